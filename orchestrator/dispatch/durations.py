"""How long a task will take, by the finished tasks that are most like it."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from orchestrator.planning.tasks import Task

_GROWTH = 0.7
"""The power of its instance's size by which a task's time is taken to grow, between and beyond the sizes seen."""
_STEPS = 2
"""Sizes are told apart in this many steps for each doubling."""


def size_step(size: int) -> int:
    return round(_STEPS * math.log2(size + 1))


class Profile(NamedTuple):
    """What is known of a task before it runs. Many tasks share one."""

    likeness: tuple[Hashable, ...]
    """Ever closer: the problem, the method, the problem's options, the parameters."""
    size: int
    """In steps."""
    limit: float
    """Seconds; infinite without a limit."""
    memory: float
    """Megabytes to reserve."""

    @classmethod
    def of(cls, task: Task, size: int, *, by_parameters: bool) -> "Profile":
        recipe, limits = task.recipe, task.recipe.limits
        likeness = recipe.problem.name, recipe.algorithm.name, recipe.preparation, by_parameters and recipe.digest
        limit = min(limits.time_limit or math.inf, limits.wall_limit or math.inf)
        return cls(likeness, size_step(size), limit, limits.memory_limit or 0)


class Durations:
    def __init__(self) -> None:
        self._seen: dict[Hashable, dict[int, list[float]]] = defaultdict(lambda: defaultdict(lambda: [0, 0.0, 0]))
        """By likeness and size: the number of tasks, their seconds, and how many of them ran into their limit."""

    def copy(self) -> "Durations":
        other = Durations()
        for likeness, sizes in self._seen.items():
            other._seen[likeness].update((size, list(sums)) for size, sums in sizes.items())
        return other

    def add(self, profile: Profile, seconds: float) -> None:
        for likeness in _ever_looser(profile):
            sums = self._seen[likeness][profile.size]
            sums[0] += 1
            sums[1] += seconds
            sums[2] += seconds >= 0.95 * profile.limit

    def expected(self, profile: Profile) -> float | None:
        """A mean, since means add up. None while nothing has finished."""
        for likeness in _ever_looser(profile):
            if likeness in self._seen:
                return _interpolated(self._seen[likeness], profile)
        return None


def _ever_looser(profile: Profile) -> Iterator[Hashable]:
    return (profile.likeness[:length] for length in range(len(profile.likeness), -1, -1))


def _interpolated(seen: dict[int, list[float]], profile: Profile) -> float:
    total = weights = 0.0
    for size, (count, seconds, stopped) in seen.items():
        doublings = (profile.size - size) / _STEPS
        weight = math.sqrt(count) / (1 + doublings**2) ** 2
        # A task that was stopped would have taken longer, so nothing says that a smaller one ends sooner.
        factor = 2 ** (_GROWTH * doublings * (1 - stopped / count if doublings < 0 else 1))
        total += weight * min(factor * seconds / count, max(profile.limit, seconds / count if stopped else 0))
        weights += weight
    return total / weights
