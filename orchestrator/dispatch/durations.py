"""How long a task will take, by the finished tasks that are most like it."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from instances.instance import Vector
from orchestrator.planning.tasks import Recipe

_USUAL_GROWTH = 0.7
"""The power of its instance's size by which a task's time is taken to grow, until finished tasks show another."""
_STEPS = 2
"""Sizes are told apart in this many steps for each doubling."""

_Sums: TypeAlias = tuple[int, float, int]
"""A number of tasks, their seconds, and how many of them ran into their limit."""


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
    def of(cls, recipe: Recipe, size: int, *, by_parameters: bool) -> "Profile":
        limits = recipe.limits
        likeness = recipe.problem.name, recipe.algorithm.name, recipe.preparation, by_parameters and recipe.digest
        limit = min(limits.time_limit or math.inf, limits.wall_limit or math.inf)
        return cls(likeness, size, limit, limits.memory_limit or 0)


class Durations:
    def __init__(self) -> None:
        self._seen: dict[Hashable, dict[int, _Sums]] = {}
        """By likeness and size."""

    def __bool__(self) -> bool:
        return bool(self._seen)

    def copy(self) -> "Durations":
        other = Durations()
        other._seen = {likeness: dict(sizes) for likeness, sizes in self._seen.items()}
        return other

    def add(self, profile: Profile, seconds: float) -> None:
        for likeness in _ever_looser(profile):
            sizes = self._seen.setdefault(likeness, {})
            count, total, stopped = sizes.get(profile.size, (0, 0.0, 0))
            sizes[profile.size] = count + 1, total + seconds, stopped + (seconds >= 0.95 * profile.limit)

    def expected(self, profile: Profile) -> float:
        """Some task must have finished."""
        return _interpolated(next(self._seen[each] for each in _ever_looser(profile) if each in self._seen), profile)


def _ever_looser(profile: Profile) -> Iterator[Hashable]:
    return (profile.likeness[:length] for length in range(len(profile.likeness), -1, -1))


def _interpolated(seen: dict[int, _Sums], profile: Profile) -> float:
    """Each size seen gives a guess by the growth nearby, and the nearest weigh most."""
    count, seconds, stopped = np.array(list(seen.values())).T
    doublings, means = (profile.size - np.array(list(seen))) / _STEPS, seconds / count
    nearness = np.sqrt(count) / (1 + doublings**2)
    growth = _growth(-doublings, np.log2(means + 1e-3), nearness / nearness.max())
    # A task that was stopped would have taken longer, so nothing says that a smaller one ends sooner.
    guesses = means * 2 ** (growth * doublings * np.where(doublings < 0, 1 - stopped / count, 1))
    # A mean of roots, so that one hard instance does not rule the sizes around it.
    roots = np.sqrt(np.minimum(guesses, profile.limit))
    return float(np.average(roots, weights=np.sqrt(count) / (1 + (_STEPS * doublings) ** 2) ** 2) ** 2)


def _growth(sizes: Vector, times: Vector, weights: Vector) -> float:
    """The slope of a weighted line through logarithms, drawn towards the usual one where the sizes tell little."""
    centred = sizes - np.average(sizes, weights=weights)
    slope = (weights @ (centred * times) + _USUAL_GROWTH) / (weights @ centred**2 + 1)
    return float(np.clip(slope, 0, 3))
