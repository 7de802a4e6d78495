"""Calling a program: without a shell, with the time of each line that it prints, and within limits."""

import contextlib
import math
import os
import selectors
import signal
import subprocess
import time
import tty
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from solvers.outside.process_tree import ProcessTree
from solvers.outside.transcript import Lines, Transcript

GRACE_SECONDS = 1.0
"""A program has this long between SIGTERM and SIGKILL, in which it may print what it has."""

_POLL_SECONDS = 0.05
_CHUNK = 65536

Stop: TypeAlias = Literal["time", "memory"]


@dataclass(frozen=True)
class Ended:
    status: int
    """The exit status, or minus the number of the signal."""
    stopped: Stop | None
    """The limit at which the program was ended, if it did not end by itself."""
    seconds: float
    output: str
    """Standard output, cut as `Transcript` says. Likewise `errors`, and `log` for both in the order of arrival."""
    errors: str
    log: str

    @property
    def how(self) -> str:
        """Such as "exit status 3"."""
        code = self.status
        return f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit status {code}"


def call(
    words: Sequence[str],
    folder: str | Path,
    *,
    seconds: float | None = None,
    megabytes: float | None = None,
    listener: Callable[[float, str], None] | None = None,
    merged: bool = False,
    environment: Mapping[str, str] | None = None,
) -> Ended:
    """Run a program in a folder. When this returns or raises, nothing that the program started is left.

    `listener(seconds, line)` gets each line of standard output, and if `merged` of standard error too. The program
    then writes to a terminal, since C, Fortran and Python hold their output back from a pipe and lose it when killed.
    Raises OSError if the program cannot be started.
    """
    with ExitStack() as cleanup:
        with ExitStack() as handed_over:
            output, their_output = _channel(cleanup, handed_over, terminal=listener is not None)
            errors, their_errors = (output, their_output) if merged else _channel(cleanup, handed_over, terminal=False)
            start = time.perf_counter()
            tree = cleanup.enter_context(ProcessTree(words, folder, their_output, their_errors, environment))
        log, streams = Transcript(), {errors: Transcript(), output: Transcript()}
        lines = Lines(listener) if listener else None

        def read(descriptor: int) -> bool:
            try:
                data = os.read(descriptor, _CHUNK)
            except OSError:  # Nothing waits, or this is how a terminal says that it is closed.
                return False
            log.add(data)
            streams[descriptor].add(data)
            if lines and descriptor == output:
                lines.add(time.perf_counter() - start, data)
            return bool(data)

        deadline = math.inf if seconds is None else start + seconds
        stopped = _watch(tree, list(streams), read, deadline, megabytes)
        spent = time.perf_counter() - start
        status = tree.end()
        for descriptor in streams:
            while read(descriptor):
                pass
    if lines and status == 0:  # The last line of a killed program may break off inside a number.
        lines.add(spent, b"\n")
    return Ended(status, stopped, spent, streams[output].text(), "" if merged else streams[errors].text(), log.text())


def _channel(ours: ExitStack, theirs: ExitStack, *, terminal: bool) -> tuple[int, int]:
    """The end that is read and the end that is written. A machine that has no terminals left gives a pipe."""
    try:
        reading, writing = os.openpty() if terminal else os.pipe()
    except OSError:
        reading, writing = os.pipe()
    ours.callback(os.close, reading)
    theirs.callback(os.close, writing)
    if os.isatty(writing):
        tty.setraw(writing)
    os.set_blocking(reading, False)
    return reading, writing


def _watch(
    tree: ProcessTree, descriptors: Sequence[int], read: Callable[[int], bool], deadline: float, megabytes: float | None
) -> Stop | None:
    """Read until the program has ended or must be killed."""
    stopped: Stop | None = None
    next_weighing = time.perf_counter() + _POLL_SECONDS
    with selectors.PollSelector() if hasattr(os, "pidfd_open") else selectors.SelectSelector() as selector:
        for descriptor in (*descriptors, *tree.exit_notices):
            selector.register(descriptor, selectors.EVENT_READ)
        # A script dies of SIGTERM at once, while the solver that it started may still have its result to print.
        while tree.process.poll() is None or (stopped and set(descriptors) & set(selector.get_map())):
            moment = time.perf_counter()
            if moment >= deadline:
                if stopped:
                    break
                stopped, deadline = "time", moment + GRACE_SECONDS
                tree.send(signal.SIGTERM)
            if megabytes is not None and moment >= next_weighing:
                next_weighing = moment + _POLL_SECONDS
                if tree.megabytes() > megabytes:
                    return "memory"
            pause = min(_POLL_SECONDS, deadline - moment)
            if not selector.get_map():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    tree.process.wait(pause)
                continue
            for key, _ in selector.select(pause):
                if key.fd not in descriptors or not read(key.fd):
                    selector.unregister(key.fd)
    return stopped
