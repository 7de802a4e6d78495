"""A Python process that talks to its parent over a private channel and never outlives it."""

import contextlib
import fcntl
import json
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping
from multiprocessing.connection import Connection

_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); "
    "import importlib; from workers.tethered_process import attach; "
    "importlib.import_module(sys.argv[1]).main(attach())"
)


class TetheredProcess:
    """Runs `main(channel)` of a module, in a process group of its own, with this process's import path."""

    def __init__(self, module: str, environment: Mapping[str, str]) -> None:
        ours, theirs = socket.socketpair()
        watched, self._lifeline = os.pipe()
        path = json.dumps([os.path.abspath(folder) for folder in sys.path])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, module, str(theirs.fileno()), str(watched), path],
            stdin=subprocess.DEVNULL,
            stdout=2,  # Standard output is for results.
            pass_fds=(theirs.fileno(), watched),
            env=environment,
            start_new_session=True,
        )
        theirs.close()
        os.close(watched)
        self.channel = Connection(ours.detach())

    def kill(self) -> None:
        """End the process, and any that it started."""
        if not self.channel.closed:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.channel.close()
            os.close(self._lifeline)


def attach() -> Connection:
    """In the tethered process: the channel to the parent.

    On Linux the kernel is also asked to kill the process group when the parent's end of the lifeline
    closes, which works whatever the group is doing. Elsewhere the process ends at its next use of the channel.
    """
    channel, watched = int(sys.argv[2]), int(sys.argv[3])
    os.set_inheritable(channel, False)
    if sys.platform == "linux":
        fcntl.fcntl(watched, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(watched, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(watched, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
        with contextlib.suppress(BlockingIOError):
            os.read(watched, 1)
            sys.exit()  # The parent is gone already.
    return Connection(channel)
