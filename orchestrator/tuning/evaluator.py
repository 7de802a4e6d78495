"""Runs of configurations as tasks of a session. What the store has is not computed again."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from instances.instance import Instance
from orchestrator.planning.tasks import Row, Task
from orchestrator.session import Session
from orchestrator.tuning.scenario import Target
from orchestrator.tuning.search.ledger import Configuration


class Job(NamedTuple):
    configuration: Configuration
    instance: Instance
    seed: int
    bound: float | None


class Evaluator:
    """A stored failure counts as a result, or else a resumed tuning could take another course."""

    def __init__(self, session: Session, target: Target, retry_failed: bool, tick: Callable[[int], None]) -> None:
        self.tasks: dict[str, Task] = {}
        """All that this tuning has used."""
        self.times: dict[int, list[float]] = defaultdict(list)
        """When the runs of each configuration began and ended."""
        self.width: int | None = None
        """The most runs at once."""
        self.waited: Callable[[float, int, int], None] = lambda seconds, runs, cores: None
        self._session, self._target, self._retry_failed, self._tick = session, target, retry_failed, tick
        self._owners: dict[str, int] = {}
        self._held: deque[Task] = deque()
        self._unfinished: set[str] = set()

    def start(self, jobs: Sequence[Job], group: str) -> list[str]:
        """Returns the ids of their tasks, without waiting for them."""
        ids, before = [], len(self._unfinished)
        for configuration, instance, seed, bound in jobs:
            recipe = self._target.recipe(configuration, instance, bound)
            task = Task(recipe, instance, seed, f"configuration {configuration.id}", group)
            ids.append(task.id)
            if self.tasks.setdefault(task.id, task) is task:
                self._owners[task.id], row = configuration.id, self._session.store.row(task.id)
                if row is None or (self._retry_failed and row["status"] != "ok"):
                    self._held.append(task)
                    self._unfinished.add(task.id)
        self._tick(len(jobs) - len(self._unfinished) + before)
        return ids

    def rows(self, ids: Sequence[str]) -> list[Row]:
        """Wait for these tasks. Others that were started go on."""
        if self._unfinished:
            self._collect(0)
        while not self._unfinished.isdisjoint(ids):
            self._collect(0.25)
        if self._held:
            self._collect(0)  # The workers must have enough to do while the search thinks.
        rows = [self._session.store.row(task_id) or {} for task_id in ids]
        for task_id, row in zip(ids, rows, strict=True):
            self.times[self._owners[task_id]] += [row["finished_at"] - row["task_seconds"], row["finished_at"]]
        return rows

    def _collect(self, timeout: float) -> None:
        session, held = self._session, self._held
        # On a cluster that is no wider itself, queueing everything spares the workers a wait for the driver.
        most = self.width if self.width and session.cores > self.width else math.inf
        room = min(most - len(self._unfinished) + len(held), len(held))
        session.submit([held.popleft() for _ in range(int(room))])
        since, runs = time.monotonic(), len(self._unfinished)
        rows = session.collect(timeout)
        self.waited(min(time.monotonic() - since, timeout), runs, session.cores)
        self._unfinished -= {row["task_id"] for row in rows}
        self._tick(len(rows))
