"""The one rule for rounding: how much a sum may be off, and which gap proves a solution optimal.

Methods iterate in plain double precision. What a run reports is then made safe, in one of two ways: sums are rounded
down, which loses nothing where they are exact, or a `margin` is taken off, which follows the size of what was summed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from instances.instance import Instance, Vector

UNIT = 2.0**-53
"""The most by which one operation is off, as a share of its result."""
CLOSED = 1e-12
"""A gap below this share of the cost counts as closed, unless the costs are known to be finer than that."""

_SOLVER_LARGEST = 2.0**20
_SOLVER_TOLERANCE = 1e-7
_MAX_DECIMALS = 22
"""Up to here a power of ten is exact."""


def margin(size: float, terms: int) -> float:
    """The most by which a sum of so many products is off, in any order, if their absolute values add up to `size`."""
    return 1.01 * (terms + 2) * UNIT * size


def lowered(value: float, error: float, *, whole: bool = False) -> float:
    """A true bound from a value that may be too high by `error`. A `whole` optimum is not below its ceiling."""
    low = sum_down(np.array([value, -error])) if math.isfinite(value - error) else -math.inf
    return min(value, float(math.ceil(low))) if whole and math.isfinite(low) else low


def add_down(first: Vector, second: Vector) -> Vector:
    """Each sum, or where it is not exact the number just below. The error comes from Knuth's two-sum."""
    total = first + second
    part = total - first
    inexact = (first - (total - part)) + (second - part) < 0
    return np.nextafter(total, -np.inf, out=total, where=inexact)


def sum_down(terms: Vector) -> float:
    """The exact sum of finite terms, rounded down."""
    listed = terms.tolist()
    total = math.fsum(listed)
    return math.nextafter(total, -math.inf) if math.fsum([*listed, -total]) < 0 else total


def exact_dot(first: Vector, second: Vector) -> float:
    """The sum of the products, rounded only once. Halves of 26 bits multiply exactly (Veltkamp's split)."""
    halves = [(high := 134217729.0 * each - (134217729.0 * each - each), each - high) for each in (first, second)]
    products = np.concatenate([(one * other).ravel() for one in halves[0] for other in halves[1]])
    return math.fsum(products[products != 0].tolist())


def on_grid(values: Vector, size: float) -> Vector:
    """The nearest multiples of a power of two, so coarse that their sums are exact up to 32 times `size`."""
    grid = math.ldexp(1.0, max(math.frexp(size)[1] - 48, -1000))
    return np.round(values / grid) * grid


def ceiling(dearest: Vector) -> float:
    """A value above the sum of these terms, and so far above that rounding seldom lifts a bound past it."""
    return math.fsum(dearest) + 1e-6 * (math.fsum(np.abs(dearest)) or 1.0)


def solver_scale(largest: float) -> float:
    """The power of two by which to multiply costs for HiGHS, whose tolerances are absolute."""
    return math.ldexp(_SOLVER_LARGEST, -max(math.frexp(largest)[1], -900))


def solver_margin(largest: float, scale: float, reach: float) -> float:
    """The most by which a bound of HiGHS may be too high, in the units of the costs before they were scaled.

    `largest` is the largest absolute cost, and `reach` the sum of the ranges of the variables. Each reduced cost may
    have the wrong sign by the dual tolerance, and branches are cut off within ten times that.
    """
    return _SOLVER_TOLERANCE * (reach + 20) / scale + margin(largest * reach, 64)


def is_ordinary(costs: Vector) -> bool:
    """Whole, and so small that their sums stay exact beside multipliers with many binary places."""
    return bool((costs % 1 == 0).all() and np.abs(costs).max(initial=0) <= _SOLVER_LARGEST)


@lru_cache(maxsize=16)
def revisions(instance: Instance, costs: Callable[[Any], Vector]) -> tuple[str, ...]:
    """For `Problem.revisions`: results stored without this module's care are true only where costs are ordinary."""
    return () if is_ordinary(costs(instance)) else ("safe rounding",)


@dataclass(frozen=True)
class Grain:
    """How finely the costs of solutions can differ. The default knows nothing of them."""

    step: float = 0.0
    """A solution that is cheaper at all is cheaper by this much."""
    unit: float = 0.0
    """A power of two of which every cost is a multiple."""
    tolerance: float = math.inf
    """For costs that use all their digits, and so have no useful step: a gap that is nothing beside their spacing."""

    @classmethod
    def of(cls, costs: Vector, terms: int) -> Self:
        """For solutions that cost the sum of at most `terms` of these finite numbers."""
        sizes = np.unique(np.abs(costs))
        sizes = sizes[sizes > 0]
        if not len(broken := sizes[sizes % 1 != 0]):
            return cls(1.0, 1.0, 0.0)
        fractions, exponents = np.frexp(broken)
        digits = np.ldexp(fractions, 53).astype(np.int64)
        unit = float(np.ldexp((digits & -digits).astype(np.float64), exponents - 53).min())
        for decimals in range(1, _MAX_DECIMALS + 1):
            power = 10.0**decimals
            if broken[-1] * power > 2.0**50:  # From here on any number would pass for a decimal.
                break
            if (np.rint(broken * power) / power == broken).all():
                # A decimal is read as the nearest double, which moves the costs of both solutions a little.
                return cls(max(1 / power - 2 * margin(broken[-1], terms), unit), unit, 0.0)
        return cls(unit, unit, 1e-6 * spacing(costs))

    def proves(self, objective: float, bound: float) -> bool:
        """Whether no solution is cheaper than one whose cost, rounded once, is `objective`."""
        inexact = math.ulp(objective) / 2 if math.ulp(objective) > self.unit else 0.0
        gap = objective - bound
        return gap + inexact < self.step or (self.tolerance > 0 and gap + inexact <= self._negligible(objective))

    def may_prove(self, objective: float, value: float) -> bool:
        """The same for a value that has not been made safe yet, with room for its rounding."""
        noise = max(1e-6 * self.step, margin(abs(objective), 64)) if not self.tolerance else 0.0
        return value >= objective or self.proves(objective, value - noise)

    def _negligible(self, objective: float) -> float:
        return min(CLOSED * abs(objective), self.tolerance)


def spacing(values: Vector) -> float:
    """The least size, or if less a small distance between neighbours: the lowest tenth, which no chance pair sets."""
    if not values.any():
        return 1.0
    distances = np.diff(np.unique(np.append(values, 0.0)))
    return float(min(np.quantile(distances, 0.1, method="lower"), np.abs(values[values != 0]).min()))
