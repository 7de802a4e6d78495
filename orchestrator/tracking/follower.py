"""The mirror's process: it follows an output folder until the driver says that the folder is complete.

After any error it asks MLflow afresh what is there, since the request that failed may have been carried out.
"""

import contextlib
import os
import threading
import time
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path

from mlflow.exceptions import MlflowException

from orchestrator.cluster.privacy import without_credentials
from orchestrator.store import Archive, Manifest
from orchestrator.tracking.client import open_client
from orchestrator.tracking.entry import Entries, Entry
from orchestrator.tracking.pacing import Pacer
from orchestrator.tracking.runs import Runs

NICENESS = 12
_POLL_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 60.0
_RETRY_SECONDS = 5.0
"""At the end of a run, a tracker that makes no progress is tried for this long."""


def main(channel: Connection) -> None:
    """Receives the arguments of `Mirror`, then `finish`. Sends `trouble` or `alive`, at last `done` or `error`."""
    for stream in (1, 2):  # MLflow prints and logs addresses with their credentials.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    with contextlib.suppress(EOFError, ConnectionError):
        follower = _Follower(channel, *channel.recv())
        if not channel.poll():
            with contextlib.suppress(Exception):  # The slow start is best done while Ray starts too.
                open_client(follower.tracker)
        following = threading.Thread(target=follower.follow, daemon=True)
        following.start()
        channel.recv()
        follower.finishing.set()
        following.join()
        channel.send(follower.complete())


class _Follower:
    def __init__(self, channel: Connection, folder: Path, tracker: str, entries: Entries) -> None:
        self.tracker = tracker
        self.finishing = threading.Event()
        self._channel, self._folder, self._entries = channel, folder, entries
        self._progress_at = time.monotonic()
        self._refusal: Exception | None = None

    def follow(self) -> None:
        os.nice(NICENESS)  # Tasks are timed, so they come first. On Linux this lowers only this thread.
        failures = 0
        while not self.finishing.wait(min(_POLL_SECONDS * (2**failures - 1), _LONGEST_PAUSE_SECONDS)):
            tried_at = time.monotonic()
            try:
                self._follow()
            except Exception as error:
                failures = 1 if self._progress_at > tried_at else min(failures + 1, 10)
                if failures == 2:  # One alone may be a part that has just been merged.
                    self._channel.send(("trouble", self._cause(error)))

    def complete(self) -> tuple[str, str]:
        self._progress_at = time.monotonic()
        while True:
            try:
                self._complete()
                return ("error", self._cause(self._refusal)) if self._refusal else ("done", "")
            except Exception as error:
                if time.monotonic() - self._progress_at > _RETRY_SECONDS:
                    return "error", self._cause(error)
                time.sleep(1)

    def _follow(self) -> None:
        runs, archive = self._open()
        new, pacer = archive.task_ids, Pacer(self.finishing)
        while True:
            for entry in self._entries(archive, new, False):
                pacer.give_way()
                if self.finishing.is_set():
                    return
                self._write(runs, entry)
            if self.finishing.wait(_POLL_SECONDS):
                return
            new = list(dict.fromkeys(archive.refresh()))

    def _complete(self) -> None:
        self._refusal = None
        runs, archive = self._open()
        for count, entry in enumerate(self._entries(archive, archive.task_ids, True), 1):
            if self._write(runs, entry):
                self._channel.send(("alive", count))
        statuses = Counter(row["status"] for row in archive.rows())
        runs.close_parent(self._folder, {"tasks": statuses.total(), "tasks_failed": statuses.total() - statuses["ok"]})

    def _open(self) -> tuple[Runs, Archive]:
        return Runs(*open_client(self.tracker), Manifest.read(self._folder)), Archive(self._folder)

    def _write(self, runs: Runs, entry: Entry) -> bool:
        """An entry that MLflow will never take does not hold up the others."""
        try:
            written = runs.write(entry)
        except MlflowException as error:
            if error.error_code != "INVALID_PARAMETER_VALUE":
                raise
            self._refusal, written = error, False
        if written:
            self._progress_at = time.monotonic()
        return written

    def _cause(self, error: Exception) -> str:
        return without_credentials(str(error), self.tracker).strip().partition("\n")[0][:400] or type(error).__name__
