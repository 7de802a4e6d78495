"""The time left in a run."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from orchestrator.dispatch.durations import Durations, Profile, size_step
from orchestrator.planning.tasks import Recipe, Task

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
        self._steps = {instance: size_step(instance.size) for instance in {task.instance for task in tasks}}
        self._by_parameters = len({task.recipe for task in tasks}) <= _MOST_RECIPES
        self._profiles: dict[tuple[Recipe, int], Profile] = {}
        self._places = places
        self._unfinished = Counter(map(self._profile, missing))
        self._durations = Durations()
        for task, seconds in stored:
            self._durations.add(self._profile(task), seconds)
        self._running: dict[Task, float] = {}
        """The first task of each running batch, and when that began."""
        self._now = 0.0
        self._finished, self._overhead_seconds = 0, 0.0

    def note(self, now: float, finished: Sequence[tuple[Task, float]], sent: Iterable[Sequence[Task]]) -> None:
        """The tasks that have just finished, with their seconds, and the batches that Ray has, oldest first.

        Ray does not tell when a batch begins, but it takes them in order.
        """
        for task, seconds in finished:
            self._unfinished[profile := self._profile(task)] -= 1
            self._durations.add(profile, seconds)
            self._overhead_seconds += now - self._running.get(task, now) - seconds
        self._finished += len(finished)
        before, self._running, self._now = self._running, {}, now
        places, taken = cache(self._places), 0.0
        for batch in sent:
            taken += 1 / places(batch[0].recipe.limits.memory_limit or 0)
            if taken > 1 + 1e-9:
                break
            self._running[batch[0]] = before.get(batch[0], now)

    def seconds_left(self) -> float | None:
        """None while no task has finished."""
        if not self._durations:
            return None
        expected, informed = cache(self._durations.expected), self._durations.copy()
        parts: list[tuple[Profile, float, int]] = []
        for task, began in self._running.items():
            profile, age = self._profile(task), self._now - began
            parts.append((profile, rest := _rest(expected(profile), age, profile.limit), 1))
            if age > expected(profile):  # That it takes so long tells of its like too.
                informed.add(profile, age + rest)
        overhead = min(max(self._overhead_seconds / max(self._finished, 1), 0.0), _MOST_OVERHEAD_SECONDS)
        waiting = self._unfinished - Counter(map(self._profile, self._running))
        parts += [(profile, informed.expected(profile) + overhead, count) for profile, count in waiting.items()]
        spread = sum(count * seconds / self._places(profile.memory) for profile, seconds, count in parts)
        return max([spread, *(seconds for _, seconds, _ in parts)])

    def _profile(self, task: Task) -> Profile:
        if (key := (task.recipe, self._steps[task.instance])) not in self._profiles:
            self._profiles[key] = Profile.of(*key, by_parameters=self._by_parameters)
        return self._profiles[key]


def _rest(expected: float, age: float, limit: float) -> float:
    """A task that has outlasted its forecast is given half of its age again, or a tenth once it is near its limit."""
    return min(max(expected - age, age / 2), max(limit - age, age / 10))
