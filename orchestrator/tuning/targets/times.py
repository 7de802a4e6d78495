"""Tuning for time: the time in a row, and the tasks of an algorithm that is to reach a value or keep to a bound."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from instances.instance import Instance
from orchestrator import plugins
from orchestrator.planning.tasks import Recipe, Row, fingerprint
from solvers.algorithm import Algorithm
from solvers.outside.timed import Column, Timed


def time_in(row: Row, *columns: str) -> float | None:
    """The first of these columns that holds a time."""
    times = (row.get(column) for column in columns)
    return next((float(time) for time in times if isinstance(time, int | float) and 0 <= time < math.inf), None)


@dataclass(frozen=True)
class Reach:
    column: Column
    values: Mapping[str, float]
    """By the name of the instance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedRecipe(Recipe):
    """Its rows name the algorithm and its parameters as those of any other run do."""

    timed: Timed

    @classmethod
    def of(cls, plain: Recipe, instance: Instance, reach: Reach | None, bound: float | None) -> Self:
        assert isinstance(plain.algorithm, Algorithm)
        column, value = (reach.column, reach.values[instance.name]) if reach else (None, 0.0)
        timed = Timed(algorithm=plain.algorithm, bound=bound, column=column, value=value)
        limits = dataclasses.replace(plain.limits, time_limit=bound or plain.limits.time_limit)
        return cls(plain.problem, plain.options, plain.algorithm, limits, timed=timed)

    @cached_property
    def digest(self) -> str:
        return fingerprint(super().digest, self.timed.bound, self.timed.column, self.timed.value)

    @cached_property
    def pickled(self) -> bytes:
        return plugins.dumps((self.problem, self.options, self.timed))
