"""A program and all that it starts, which are weighed and ended together."""

import contextlib
import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

import psutil

_CENSUS_SECONDS = 0.25
"""Finding descendants means reading all the machine's processes, so it is done less often than weighing them."""
_PR_SET_CHILD_SUBREAPER = 36
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class ProcessTree:
    """The program has a process group of its own, but `timeout`, `mpirun` and daemons leave that group.

    So on Linux this process adopts the orphans among its descendants meanwhile, and takes each new child for the
    program's. There the kernel also kills the group if this process dies. One thread at a time may use this class.
    """

    def __init__(
        self, words: Sequence[str], folder: str | Path, output: int, errors: int, environment: Mapping[str, str] | None
    ) -> None:
        self._strangers = set(psutil.Process().children()) if _has_children() else set()
        self._members: list[psutil.Process] = []
        self._counted_at = 0.0
        self._ended = False
        with contextlib.ExitStack() as cleanup:
            watched, lifeline = os.pipe()
            cleanup.callback(os.close, lifeline)
            cleanup.callback(os.close, watched)
            if _prctl:
                _prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
                cleanup.callback(_prctl, _PR_SET_CHILD_SUBREAPER, 0, 0, 0, 0)
            self.process = subprocess.Popen(
                words,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                pass_fds=(watched,),
                start_new_session=True,
            )
            self.exit_notices: list[int] = []
            """A descriptor that becomes readable when the program ends, where the system has those."""
            if sys.platform == "linux":
                with contextlib.suppress(OSError):
                    kill_group_on_hangup(watched, self.process.pid)
                with contextlib.suppress(OSError, AttributeError):
                    self.exit_notices.append(os.pidfd_open(self.process.pid))
                    cleanup.callback(os.close, self.exit_notices[0])
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._cleanup:
            self.end()

    def megabytes(self) -> float:
        if time.monotonic() - self._counted_at > _CENSUS_SECONDS:
            self._members, self._counted_at = self._census(), time.monotonic()
        return resident_megabytes(self._members)

    def send(self, number: int) -> None:
        """Signal each process once."""
        members = self._census()
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, number)
        for member in members:
            with contextlib.suppress(psutil.Error, ProcessLookupError):
                if os.getpgid(member.pid) != self.process.pid:
                    member.send_signal(number)

    def end(self) -> int:
        """Kill what is left, and return the program's exit status."""
        if not self._ended:
            self._ended = True
            if self.process.poll() is None or not _prctl:
                self.send(signal.SIGKILL)
            self.process.wait()
            # A process may start another before it dies. One that we may not kill is given up on.
            for _ in range(100):
                if not (_has_children() and (left := self._census())):
                    break
                self.send(signal.SIGKILL)
                psutil.wait_procs(left, timeout=0.05)
        return self.process.returncode

    def _census(self) -> list[psutil.Process]:
        members = [child for child in psutil.Process().children() if child not in self._strangers]
        for child in list(members):
            with contextlib.suppress(psutil.Error):
                members += child.children(recursive=True)
        return members


def kill_group_on_hangup(watched: int, group: int) -> None:
    """Have Linux kill a process group when the other end of a pipe closes, whatever the group is doing."""
    if sys.platform == "linux":
        fcntl.fcntl(watched, fcntl.F_SETOWN, -group)
        fcntl.fcntl(watched, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(watched, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)


def resident_megabytes(processes: Sequence[psutil.Process]) -> float:
    used = 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            used += process.memory_info().rss
    return used / 1e6


def _has_children() -> bool:
    """It may err towards yes. A census takes milliseconds, and this spares most calls one."""
    try:
        if sys.platform == "linux":
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True
