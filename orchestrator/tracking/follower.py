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

from orchestrator.cluster.privacy import without_credentials
from orchestrator.store import Archive, Manifest
from orchestrator.tracking.entry import Entries
from orchestrator.tracking.pacing import Pacer
from orchestrator.tracking.runs import Runs
from orchestrator.tracking.trackers import open_tracker
from orchestrator.tracking.trackers.tracker import Tracker

NICENESS = 12
_POLL_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 60.0
_RETRY_SECONDS = 5.0
"""At the end of a run, a tracker that makes no progress is tried for this long."""


def main(channel: Connection) -> None:
    """Receives the arguments of `Mirror`, then `finish`.

    Sends `notice`, `trouble` or `alive`, and at last `done` or `error`.
    """
    for stream in (1, 2):  # MLflow prints and logs addresses with their credentials.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    with contextlib.suppress(EOFError, ConnectionError):
        follower = _Follower(channel, *channel.recv())
        if not channel.poll():
            with contextlib.suppress(Exception):  # The slow start is best done while Ray starts too.
                follower.open_tracker()
        following = threading.Thread(target=follower.follow, daemon=True)
        following.start()
        channel.recv()
        follower.finishing.set()
        following.join()
        channel.send(follower.complete())


class _Follower:
    def __init__(self, channel: Connection, folder: Path, address: str, entries: Entries) -> None:
        self.finishing = threading.Event()
        self._channel, self._folder, self._address, self._entries = channel, folder, address, entries
        self._progress_at = time.monotonic()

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
                refusal = self._complete()
                return ("error", self._cause(refusal)) if refusal else ("done", "")
            except Exception as error:
                if time.monotonic() - self._progress_at > _RETRY_SECONDS:
                    return "error", self._cause(error)
                time.sleep(1)

    def open_tracker(self) -> Tracker:
        return open_tracker(self._address, lambda text: self._channel.send(("notice", text)))

    def _follow(self) -> None:
        runs, archive = self._open()
        new, pacer = archive.task_ids, Pacer(self.finishing)
        while True:
            for _ in runs.write(pacer.paced(self._entries(archive, new, False))):
                self._progress_at = time.monotonic()
            if self.finishing.wait(_POLL_SECONDS):
                return
            new = list(dict.fromkeys(archive.refresh()))

    def _complete(self) -> Exception | None:
        """Returns why MLflow refused a run, if it did."""
        runs, archive = self._open()
        told_at = 0.0
        for count, _ in enumerate(runs.write(self._entries(archive, archive.task_ids, True)), 1):
            self._progress_at = time.monotonic()
            if self._progress_at - told_at > _POLL_SECONDS:
                told_at = self._progress_at
                self._channel.send(("alive", count))
        statuses = Counter(row["status"] for row in archive.rows())
        counts = {"tasks": statuses.total(), "tasks_failed": statuses.total() - statuses["ok"]}
        runs.close(self._folder, self._address, counts)
        return runs.tracker.refusal

    def _open(self) -> tuple[Runs, Archive]:
        return Runs(self.open_tracker(), Manifest.read(self._folder)), Archive(self._folder)

    def _cause(self, error: Exception) -> str:
        return without_credentials(str(error), self._address).strip().partition("\n")[0][:400] or type(error).__name__
