"""How long tasks will take, by a ridge regression on the logarithms of the times so far.

A task's time is a product of factors: for its problem, its method, each of its settings, its instance, and a power of
the instance's size. So a hard instance or a long reference run is put down to itself, and not to all that are like it.
"""

import json
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from instances.instance import Instance, Vector
from orchestrator.planning.tasks import Recipe, Task

_USUAL_GROWTH = 0.7
"""The power of its instance's size by which a task's time is taken to grow, until finished tasks show another."""
_STEPS = 2
"""Sizes are told apart in this many steps for each doubling."""
_MOST_CELLS = 5000
"""Beyond that, instances are told apart only by their sizes, and then tasks not by their parameters either."""
_SHORT_SECONDS = 0.01
"""Differences below this tell nothing about longer tasks."""
_SCATTER = 0.3
"""Of the logarithm of a time, around the product of its factors."""

_Pair: TypeAlias = tuple[Recipe, Instance]
_Factor: TypeAlias = tuple[Hashable, float]
"""Its name, and how large its logarithm is likely to be."""


def size_step(size: int) -> int:
    return round(_STEPS * math.log2(size + 1))


class _Cell(NamedTuple):
    """What its tasks share."""

    recipe: Hashable
    instance: Hashable


class Durations:
    """Tasks that differ only in their seeds share a cell. All arrays have one entry for each cell."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        from scipy.sparse import csr_array

        cells, by_settings = _cells(tasks)
        samples = {cell: pair for pair, cell in cells.items()}
        numbers = {cell: number for number, cell in enumerate(samples)}
        self._numbers = {pair: numbers[cell] for pair, cell in cells.items()}
        limits = [recipe.limits for recipe, _ in samples.values()]
        self.limits = np.array([min(each.time_limit or math.inf, each.wall_limit or math.inf) for each in limits])
        self.megabytes = [each.memory_limit or 0 for each in limits]
        self._counts, self._seconds = np.zeros(len(samples)), np.zeros(len(samples))
        sizes = np.log([instance.size + 1.0 for _, instance in samples.values()])
        self._sizes = sizes - sizes.sum() / max(len(sizes), 1)

        columns: dict[Hashable, int] = {}
        settings = cache(lambda recipe: list(_settings(recipe)) if by_settings else [])
        entries = [
            (spread, number, columns.setdefault(name, len(columns)))
            for number, (cell, (recipe, _)) in enumerate(samples.items())
            for name, spread in (*_factors(recipe, cell.instance, self._sizes[number]), *settings(recipe))
        ]
        spreads, *places = np.array(entries).reshape(-1, 3).T
        self._design = csr_array((spreads, tuple(np.array(places, np.int64))), shape=(len(samples), len(columns)))

    def __bool__(self) -> bool:
        return bool(self._counts.any())

    def cell(self, task: Task) -> int:
        return self._numbers[task.recipe, task.instance]

    def add(self, task: Task, seconds: float) -> None:
        self._counts[cell := self.cell(task)] += 1
        self._seconds[cell] += seconds

    def expected(self, guesses: Iterable[tuple[int, float]] = ()) -> Vector:
        """The seconds of one task. `guesses` are cells and times that count as seen. Some task must have finished."""
        from scipy.sparse.linalg import lsqr

        counts, seconds = self._counts.copy(), self._seconds.copy()
        for cell, guess in guesses:
            counts[cell] += 1
            seconds[cell] += guess
        seen = np.flatnonzero(counts)
        means, usual = seconds[seen] / counts[seen], _USUAL_GROWTH * self._sizes
        rest, weights = np.log(means + _SHORT_SECONDS) - usual[seen], 1 / (_SCATTER * np.sqrt(1 + 1 / counts[seen]))
        known = self._design[seen] * weights[:, None]
        factors = lsqr(known.tocsr(), (rest - rest.mean()) * weights, damp=1.0, atol=1e-4, btol=1e-4)[0]
        expected = (np.exp(self._design @ factors + rest.mean() + usual) - _SHORT_SECONDS).clip(0, self.limits)
        expected[seen] = means
        return np.asarray(expected)


def _cells(tasks: Sequence[Task]) -> tuple[dict[_Pair, _Cell], bool]:
    """The finest cells that are few enough, and whether they tell parameters apart."""
    pairs, step = dict.fromkeys((task.recipe, task.instance) for task in tasks), cache(lambda of: size_step(of.size))
    for place in (lambda instance: instance.digest, step):
        cells = {(recipe, instance): _Cell(recipe.digest, place(instance)) for recipe, instance in pairs}
        if len(set(cells.values())) <= _MOST_CELLS:
            return cells, True
    kind = cache(lambda recipe: (recipe.preparation, recipe.algorithm.name, recipe.limits))
    return {(recipe, instance): _Cell(kind(recipe), step(instance)) for recipe, instance in pairs}, False


def _factors(recipe: Recipe, instance: Hashable, size: float) -> Iterator[_Factor]:
    problem = recipe.problem.name
    method = problem, recipe.algorithm.name
    yield ("problem", problem), 2.0
    yield ("method", method), 1.0
    yield ("options", recipe.preparation), 0.5
    yield ("instance", instance), 1.0
    yield ("prepared", instance, recipe.preparation), 0.6
    yield ("growth", problem), 0.2 * size
    yield ("growth", method), 0.1 * size


def _settings(recipe: Recipe) -> Iterator[_Factor]:
    yield ("recipe", recipe.digest), 0.5
    params = json.loads(recipe.params_json)
    for key, value in params.items():
        yield ("setting", recipe.problem.name, recipe.algorithm.name, key, repr(value)), 0.5 / len(params) ** 0.5
