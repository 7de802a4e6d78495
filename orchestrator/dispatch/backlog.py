"""The tasks that wait, and how many of them travel together."""

import math
from collections import deque
from collections.abc import Iterable, Sequence

from orchestrator.planning.tasks import Task

BATCH_SECONDS = 0.25
"""Batches are filled to about this much work, by the times of the tasks that have finished."""
MAX_BATCH = 500


class Backlog:
    def __init__(self) -> None:
        self._queue: deque[Task] = deque()
        self._seconds: dict[tuple[str, str], float] = {}
        self._alone: set[str] = set()

    def __len__(self) -> int:
        return len(self._queue)

    def add(self, tasks: Iterable[Task]) -> None:
        """Those with the largest instances go first, and those of one instance together."""
        tasks = list(tasks)
        sizes = {instance: instance.size for instance in {task.instance for task in tasks}}
        self._queue.extend(sorted(tasks, key=lambda task: (-sizes[task.instance], task.instance.digest)))

    def put_back(self, tasks: Sequence[Task], *, alone: bool = False) -> None:
        self._queue.extendleft(reversed(tasks))
        if alone:
            self._alone.update(task.id for task in tasks)

    def clear(self) -> None:
        self._queue.clear()

    def observe(self, task: Task, seconds: float) -> None:
        self._seconds[_kind(task)] = 0.7 * self._seconds.get(_kind(task), seconds) + 0.3 * seconds

    def next_batch(self, slots: int) -> list[Task]:
        """At most a fair share of what is left, so that `slots` batches end at about the same time.

        Its tasks have one memory limit, which Ray reserves for it.
        """
        most = min(MAX_BATCH, math.ceil(len(self._queue) / slots))
        batch = [self._queue.popleft()]
        seconds = self._expected_seconds(batch[0])
        memory = batch[0].recipe.limits.memory_limit
        while self._queue and len(batch) < most and self._queue[0].recipe.limits.memory_limit == memory:
            seconds += self._expected_seconds(self._queue[0])
            if seconds > BATCH_SECONDS:
                break
            batch.append(self._queue.popleft())
        return batch

    def _expected_seconds(self, task: Task) -> float:
        """A task of a kind not seen yet travels alone."""
        return math.inf if task.id in self._alone else self._seconds.get(_kind(task), math.inf)


def _kind(task: Task) -> tuple[str, str]:
    return task.recipe.problem.name, task.recipe.algorithm.name
