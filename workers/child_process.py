"""A supervisor's handle on the process in which tasks run."""

import contextlib
import os
import signal
import subprocess

from workers.memory import MemoryGauge
from workers.tethered_process import TetheredProcess

REAL_HOME = "DUALRACE_HOME_OF_USER"
"""Set where Ray was given another home folder, so that tasks get the user's back."""

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS")


class ChildProcess(TetheredProcess):
    def __init__(self) -> None:
        environment = dict.fromkeys(_THREADS, "1") | dict(os.environ)
        if home := environment.pop(REAL_HOME, None):
            environment["HOME"] = home
        super().__init__("workers.child", environment)
        self.memory = MemoryGauge(self.process.pid)

    def death(self) -> tuple[str, str]:
        """The status and the cause, once the channel has closed."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        self.kill()
        code = self.process.returncode
        if code == -signal.SIGKILL and self.memory.system_has_killed():
            return "out_of_memory", "the system killed the task's process for lack of memory"
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit status {code}"
        return "failed", f"the task's process crashed with {how}"
