"""Who is best on each instance, by how much, and how many digits show it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Numbers: TypeAlias = NDArray[np.float64]

TIE = 1e-9
"""Values this close, relative to their size, are equal, unless both are whole numbers."""


class Measure(NamedTuple):
    column: str
    name: str
    sign: int
    """The factor that makes lower values better."""

    @property
    def key(self) -> str:
        """Its part in the names of files."""
        return self.column.replace("_", "-")


BOUND, OBJECTIVE = Measure("lower_bound", "lower bound", -1), Measure("objective", "objective", 1)
MEASURES = {"min": (BOUND, OBJECTIVE), "max": (BOUND._replace(name="upper bound"), OBJECTIVE._replace(name="profit"))}
"""By sense. The columns are always those of a minimization."""
SECONDS = Measure("seconds", "seconds", 1)


def gap(first: Numbers, second: Numbers) -> Numbers:
    """100 |a − b| / max(|a|, |b|), at most 100. It is 0 for a tie, and 100 if either value is missing."""
    with np.errstate(invalid="ignore", over="ignore"):
        share = np.abs(first - second) / np.maximum(np.abs(first), np.abs(second))
    whole = (np.rint(first) == first) & (np.rint(second) == second) & (np.abs(first) < 2.0**53)
    tied = np.isfinite(first) & ((first == second) | ((share <= TIE) & ~whole))
    return np.where(tied, 0.0, 100 * np.fmin(share, 1.0))


@dataclass(frozen=True, eq=False)
class Scores:
    measure: Measure
    values: Numbers
    """A row for each instance and a column for each configuration. NaN stands for no value."""

    @cached_property
    def costs(self) -> Numbers:
        """Lower is better, no value is infinite, and each value that ties with a better one is made equal to it."""
        costs = np.where(np.isnan(self.values), np.inf, self.measure.sign * self.values)
        order = np.argsort(costs, axis=1)
        rising = np.take_along_axis(costs, order, axis=1)
        for place in range(1, rising.shape[1]):
            better, this = rising[:, place - 1], rising[:, place]
            rising[:, place] = np.where(gap(better, this) == 0, better, this)
        np.put_along_axis(costs, order, rising, axis=1)
        return costs

    @cached_property
    def gaps(self) -> Numbers:
        """To the best value of the instance."""
        return gap(self.costs, self.costs.min(axis=1, keepdims=True))

    @cached_property
    def mean_ranks(self) -> Numbers:
        """Ties share the mean of their ranks. No value has the last rank, however many share it."""
        ranks = pd.DataFrame(self.costs).rank(axis="columns").to_numpy()
        return np.where(np.isinf(self.costs), self.costs.shape[1], ranks).mean(axis=0)

    @cached_property
    def order(self) -> list[int]:
        """The configurations by mean rank, then by mean gap."""
        return list(np.lexsort((self.gaps.mean(axis=0), self.mean_ranks)).tolist())


_DIGITS = 7


def number_format(values: ArrayLike) -> str:
    """One number of decimals for all values, unless that would hide the small ones or spell out the huge ones."""
    sizes = np.abs(np.asarray(values, dtype=float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size or ((sizes % 1 == 0).all() and sizes.max() < 1e15):
        return ".0f"
    decimals = int(np.clip(_DIGITS - 1 - np.floor(np.log10(np.median(sizes))), 2, 6))
    return f".{decimals}f" if sizes.min() >= 10.0 ** (2 - decimals) and sizes.max() < 1e15 else f".{_DIGITS}g"
