"""A plugin whose tasks wait at a gate, so that a test can strike at a known moment of a run."""

import os
import socket
import time
from pathlib import Path

from solvers.algorithm import Algorithm


class Gated(Algorithm):
    """A random search that starts once the file `open` in the folder `gate` holds more than `number`."""

    name = "gated"

    gate: str
    number: int = 0
    must_not_see: str = ""

    def solve(self, problem, run):
        gate = Path(self.gate)
        if self.number >= int((gate / "open").read_text()):
            (gate / f"waiting {socket.gethostname()} {os.getpid()} {os.getppid()}").touch()
        while self.number >= int((gate / "open").read_text()):
            time.sleep(0.02)
        run.metrics["sees_driver"] = bool(self.must_not_see) and Path(self.must_not_see).exists()
        for run.iterations in range(self.number % 7 + 3):
            run.offer(problem.start + run.random.normal(size=len(problem.start)) / (self.number + 1))
            run.record(run.objective)
        return "done"
