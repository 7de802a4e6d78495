"""Carrying out an order whose recipe is a user's program: in a folder of its own, which holds its files."""

import errno
import hashlib
import os
import shlex
import shutil
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from instances.errors import InputError, shorten
from solvers.outside.process import Ended, call
from solvers.outside.program import Program
from solvers.outside.reading import COUNTS, VALUES, Reading
from workers.node_files import SCRATCH, File, NodeFiles
from workers.orders import OUTPUT, Limits, Order, Outcome, storable

_PLAIN_TERMINAL = {"TERM": "dumb", "NO_COLOR": "1"}
_SHOWN_LINES, _SHOWN_CHARACTERS = 10, 800
_START_HINTS = {
    errno.ENOENT: "Check that this node has what its #! line names, and that the line has no Windows line end.",
    errno.ENOEXEC: "A script needs a #! line, and a binary must be built for this node.",
    errno.EACCES: f"If programs may not run in this node's temporary folder, name another with {SCRATCH}.",
}


@dataclass(frozen=True)
class ProgramJob:
    program: Program
    limits: Limits
    files: tuple[File, ...]
    folder: str
    """Where the spec's folder lies among the files. The program starts there."""
    installed: Mapping[str, File]
    """Words of the command that name a file of the node's own, each with the copy for a node that lacks it."""

    def run(self, order: Order, node: NodeFiles, announce: Callable[[str], None]) -> Outcome:
        start, place = time.perf_counter(), node.new_folder()
        try:
            words = self._set_up(order, node, place)
            announce("solving")
            outcome = self._call(words, place / "files" / self.folder)
        finally:
            shutil.rmtree(place, ignore_errors=True)
        outcome.columns["task_seconds"] = time.perf_counter() - start
        return outcome

    def _set_up(self, order: Order, node: NodeFiles, place: Path) -> list[str]:
        lacking = {word: file for word, file in self.installed.items() if not _is_here(word, file)}
        node.lay_out(order.files, place / "instance")
        node.lay_out(dict.fromkeys([*self.files, *lacking.values()]), place / "files")
        (place / "files" / self.folder).mkdir(parents=True, exist_ok=True)
        words = self.program.words(str(place / "instance" / order.files[0].path), order.seed, self.limits.time_limit)
        return [str(place / "files" / lacking[word].path) if word in lacking else word for word in words]

    def _call(self, words: list[str], folder: Path) -> Outcome:
        program, limits = self.program, self.limits
        reading = Reading(program.patterns, maximize=program.maximize)
        try:
            ended = call(
                words,
                folder,
                seconds=program.deadline(limits.time_limit, limits.wall_limit),
                megabytes=limits.memory_limit,
                listener=reading.add,
                merged=bool(program.patterns),
                environment=_environment(),
            )
        except OSError as error:
            cause = f"cannot start {program.command[0]}: {error.strerror}. {_START_HINTS.get(error.errno or 0, '')}"
            return Outcome.of("failed", 0.0, error=storable(cause.strip()))
        try:
            outcome = self._outcome(ended, reading)
        except InputError as error:
            outcome = Outcome.of("failed", 0.0, error=error.cause)
        if outcome.columns["status"] != "ok":
            outcome.columns["error"] = storable(f"{outcome.columns['error']} {_end_of(ended.log)}")
            outcome.columns["traceback"] = storable(f"The call was: {shorten(shlex.join(words), 2000)}")
        outcome.arrays[OUTPUT] = np.frombuffer(ended.log.encode(), np.uint8)
        return outcome

    def _outcome(self, ended: Ended, reading: Reading) -> Outcome:
        """A program that is stopped at its time keeps what it has printed. One that crashes keeps no number."""
        bound = self.program.bound
        capped = bound is not None and ended.seconds >= bound
        if ended.status and not (ended.stopped or capped):
            raise InputError(f"the program ended with {ended.how}.")
        printed = reading.columns(complete=not (ended.stopped or capped))
        own = {column: printed.pop(column) for column in (*VALUES, *COUNTS) if column in printed}
        outcome = Outcome.of("ok", 0.0, seconds=ended.seconds, **own)
        outcome.metrics = {storable(k): storable(v) if isinstance(v, str) else v for k, v in printed.items()}
        outcome.metrics |= {} if bound is None else {"bound": bound}
        outcome.trace = reading.trace.columns()
        if ended.stopped == "memory":
            cause = f"killed above the limit of {self.limits.memory_limit:g} MB."
            outcome.columns |= {"status": "out_of_memory", "error": cause}
        elif capped:
            outcome.columns["stop_reason"] = "capped"
        elif ended.stopped and not reading.has_any:
            outcome.columns |= {"status": "timeout", "error": f"killed after {ended.seconds:.3g} s, before any result."}
        elif ended.stopped:
            in_time = self.limits.time_limit is not None and ended.seconds >= self.limits.time_limit
            outcome.columns["stop_reason"] = "time_limit" if in_time else "wall_limit"
        else:
            outcome.columns["stop_reason"] = "finished"
        return outcome


def _end_of(log: str) -> str:
    end = "\n".join(log.strip().splitlines()[-_SHOWN_LINES:])[-_SHOWN_CHARACTERS:].replace("\0", "")
    return f"Its output ends:\n{end}" if end else "It printed nothing."


@lru_cache(maxsize=1)
def _environment() -> dict[str, str]:
    return dict(os.environ) | _PLAIN_TERMINAL


def _is_here(word: str, file: File) -> bool:
    """A bare name means whatever the node has installed under it. A full path must have the very content."""
    if os.sep not in word:
        return shutil.which(word) is not None
    try:
        found = os.stat(word)
        return _digest(word, (found.st_ino, found.st_size, found.st_ctime_ns)) == file.digest
    except OSError:
        return False


@lru_cache(maxsize=64)
def _digest(path: str, state: tuple[int, ...]) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
