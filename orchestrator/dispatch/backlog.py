"""The tasks that wait, in which order they go, and how many of them travel together."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence

from instances.instance import Instance
from orchestrator.dispatch.durations import size_step
from orchestrator.planning.tasks import Recipe, Task

BATCH_SECONDS = 0.25
"""Batches are filled to about this much work, by the times of the tasks that have finished."""
MAX_BATCH = 500
SCOUTS_SHARE = 0.15
"""Of all tasks' sizes. With more, a large task could start so late that the run waits for it alone."""


class Backlog:
    def __init__(self) -> None:
        self._queue: deque[Task] = deque()
        self._steps: dict[Instance, int] = {}
        self._seconds: dict[Hashable, dict[int, float]] = defaultdict(dict)
        """By kind and size."""
        self._alone: set[str] = set()

    def __len__(self) -> int:
        return len(self._queue)

    def add(self, tasks: Iterable[Task], *, scouts: bool = False) -> None:
        """Those with the largest instances go first, and those of one instance together.

        With `scouts`, a few samples go ahead of that, so that the time left can be told early.
        """
        tasks = list(tasks)
        sizes = {instance: instance.size for instance in {task.instance for task in tasks}}
        self._steps |= {instance: size_step(size) for instance, size in sizes.items()}
        tasks.sort(key=lambda task: (-sizes[task.instance], task.instance.digest))
        self._queue.extend(dict.fromkeys([*_scouts(tasks, sizes), *tasks]) if scouts else tasks)

    def put_back(self, tasks: Sequence[Task], *, alone: bool = False) -> None:
        self._queue.extendleft(reversed(tasks))
        if alone:
            self._alone.update(task.id for task in tasks)

    def clear(self) -> None:
        self._queue.clear()

    def observe(self, task: Task, seconds: float) -> None:
        seen, step = self._seconds[_kind(task)], self._steps[task.instance]
        seen[step] = 0.7 * seen.get(step, seconds) + 0.3 * seconds

    def next_batch(self, slots: int) -> list[Task]:
        """At most a fair share of what is left, so that `slots` batches end at about the same time.

        Its tasks have one memory limit, which Ray reserves for it.
        """
        most = min(MAX_BATCH, math.ceil(len(self._queue) / slots))
        batch = [self._queue.popleft()]
        seconds, memory = self._expected_seconds(batch[0]), batch[0].recipe.limits.memory_limit
        while self._queue and len(batch) < most and self._queue[0].recipe.limits.memory_limit == memory:
            seconds += self._expected_seconds(self._queue[0])
            if seconds > BATCH_SECONDS:
                break
            batch.append(self._queue.popleft())
        return batch

    def _expected_seconds(self, task: Task) -> float:
        """A task travels alone until one of its kind has finished on an instance at least as large."""
        seen, step = self._seconds[_kind(task)], self._steps[task.instance]
        if task.id in self._alone:
            return math.inf
        return seen.get(step if step in seen else min((each for each in seen if each > step), default=-1), math.inf)


def _scouts(largest_first: Sequence[Task], sizes: dict[Instance, int]) -> list[Task]:
    """The largest task of each problem, then from the smallest up one task of each recipe and each instance."""
    problems: dict[str, Task] = {}
    choices: dict[Instance, dict[Recipe, Task]] = defaultdict(dict)
    for task in largest_first:
        problems.setdefault(task.recipe.problem.name, task)
        choices[task.instance].setdefault(task.recipe, task)
    scouts, room = list(problems.values()), SCOUTS_SHARE * sum(sizes[task.instance] for task in largest_first)
    uses = Counter(task.recipe for task in scouts)
    for instance, tasks in reversed(choices.items()):
        for recipe in [each for each in tasks if not uses[each]] or [min(tasks, key=uses.__getitem__)]:
            if (room := room - sizes[instance]) < 0:
                return scouts
            uses[recipe] += 1
            scouts.append(tasks[recipe])
    return scouts


def _kind(task: Task) -> Hashable:
    return task.recipe.preparation, task.recipe.algorithm.name
