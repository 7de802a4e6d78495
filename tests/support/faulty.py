"""An algorithm that misbehaves on request."""

import ctypes
import math
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import ClassVar

import numpy as np

from instances import load
from orchestrator.planning.tasks import Recipe, Task
from solvers.algorithm import Algorithm
from solvers.problems.academic import Academic
from workers.orders import Limits


class Faulty(Algorithm):
    name: ClassVar[str] = "faulty"

    fault: str = "none"
    unless: str = ""
    """A file whose existence mends the fault."""
    note: str = ""

    def solve(self, problem, run):
        fault = "none" if self.unless and Path(self.unless).exists() else self.fault
        if fault == "raise":
            raise RuntimeError("on purpose")
        if fault == "crash":
            os._exit(3)
        if fault == "hang":
            ctypes.PyDLL(None).sleep(600)  # In native code, holding the interpreter's lock.
        if fault == "swell":
            self._swell()
        if fault == "segfault":
            ctypes.string_at(0)
        if fault == "delegate":
            subprocess.run([sys.executable, "-c", "import time; block = b'x' * 600_000_000; time.sleep(600)"])
        if fault == "exhaust":  # What the kernel does; `note` stands in for its counters.
            counters = Path(self.note)
            counters.write_text(f"oom_kill {int(counters.read_text().split()[1]) + 1}")
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "kill worker":
            os.kill(os.getppid(), signal.SIGKILL)
            ctypes.PyDLL(None).sleep(600)
        if fault == "garble":
            raise RuntimeError("\udce9" * 100_000)
        if fault == "overflow":
            run.metrics |= {"above": math.inf, "below": -math.inf, "undefined": math.nan}
            run.lower_bound = math.inf
            return "diverged"
        run.metrics["process"] = os.getpid()
        run.offer(problem.start + run.random.random(len(problem.start)))
        run.record(run.objective)
        return "done"

    @staticmethod
    def _swell():
        block = np.ones(80_000_000)
        ctypes.PyDLL(None).sleep(600)
        return block


def faulty_task(fault="none", seed=0, limits=Limits(), **params):
    return Task(Recipe(Academic, Academic.Options(), Faulty(fault=fault, **params), limits), load("lq"), seed)
