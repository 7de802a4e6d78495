"""The time left in a run."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from orchestrator.dispatch.durations import Durations, Profile
from orchestrator.planning.tasks import Task

_MOST_RECIPES = 200
"""In a wider grid, tasks are not told apart by their parameters, which keeps a forecast cheap."""
_MOST_OVERHEAD_SECONDS = 0.01
"""For each task. What goes beyond is starting and compiling, which do not recur."""


class Forecast:
    """`places(megabytes)` is how many tasks with that memory limit can run at once. All times are the caller's."""

    def __init__(
        self, missing: Sequence[Task], stored: Sequence[tuple[Task, float]], places: Callable[[float], int]
    ) -> None:
        tasks = [*missing, *(task for task, _ in stored)]
        self._sizes = {instance: instance.size for instance in {task.instance for task in tasks}}
        self._by_parameters = len({task.recipe for task in tasks}) <= _MOST_RECIPES
        self._profiles: dict[tuple[object, object], Profile] = {}
        self._places = places
        self._unfinished = Counter(map(self._profile, missing))
        self._durations = Durations()
        for task, seconds in stored:
            self._durations.add(self._profile(task), seconds)
        self._running: dict[Task, float] = {}
        """The first task of each running batch, and when that began."""
        self._now = 0.0
        self._finished, self._unexplained = 0, 0.0

    def note(self, now: float, finished: Sequence[tuple[Task, float]], sent: Iterable[Sequence[Task]]) -> None:
        """The tasks that have just finished, with their seconds, and the batches that Ray has, oldest first.

        Ray does not tell when a batch begins, but it takes them in order.
        """
        for task, seconds in finished:
            self._unfinished[profile := self._profile(task)] -= 1
            self._durations.add(profile, seconds)
            self._unexplained += now - self._running.get(task, now) - seconds
        self._finished += len(finished)
        before, self._running, self._now, free = self._running, {}, now, 1.0
        for first, *_ in sent:
            if (free := free - 1 / self._places(self._profile(first).memory)) < -1e-9:
                break
            self._running[first] = before.get(first, now)

    def seconds_left(self) -> float | None:
        """None while no task has finished."""
        running = [(self._profile(task), self._now - began) for task, began in self._running.items()]
        if self._durations.expected(next(iter(self._unfinished))) is None:
            return None
        durations = self._durations.copy()
        rests = [
            (profile, _rest(self._durations.expected(profile) or 0.0, age, profile.limit), age)
            for profile, age in running
        ]
        for profile, rest, age in rests:
            if age > (self._durations.expected(profile) or 0.0):  # That it takes so long tells of its like too.
                durations.add(profile, age + rest)
        overhead = min(max(self._unexplained / max(self._finished, 1), 0.0), _MOST_OVERHEAD_SECONDS)
        waiting = self._unfinished - Counter(profile for profile, _ in running)
        parts = [
            (profile, (durations.expected(profile) or 0.0) + overhead, count) for profile, count in waiting.items()
        ]
        parts += [(profile, rest, 1) for profile, rest, _ in rests]
        spread = sum(count * seconds / self._places(profile.memory) for profile, seconds, count in parts)
        return max([spread, *(seconds for _, seconds, _ in parts)])

    def _profile(self, task: Task) -> Profile:
        if (key := (task.recipe, task.instance)) not in self._profiles:
            self._profiles[key] = Profile.of(task, self._sizes[task.instance], by_parameters=self._by_parameters)
        return self._profiles[key]


def _rest(expected: float, age: float, limit: float) -> float:
    """A task that has outlasted its forecast is given half of its age again."""
    return min(max(expected - age, age / 2), max(limit - age, 0.1 * age if limit < math.inf else 0.0))
