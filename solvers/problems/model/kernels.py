"""Passes over the columns of the relaxed rows. A matrix is the triple (starts, rows, values)."""

from typing import TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from instances.instance import Indices, Vector

Matrix: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32], Vector]

FLAT = 1e-13
"""Along a direction without end, a slope within this share of the size of its terms counts as zero."""


@njit(cache=True)
def relaxed_rows(matrix: Matrix, places: Indices, factors: Vector) -> Matrix:
    """Row i goes to each of the two `places[i]` that is not −1, times the factor of that place."""
    starts, rows, values = matrix
    most = len(rows) * (2 if (places[:, 1] >= 0).any() else 1)
    new_starts, new_rows, new_values = np.zeros(len(starts), np.int32), np.empty(most, np.int32), np.empty(most)
    count = 0
    for column in range(len(starts) - 1):
        for entry in range(starts[column], starts[column + 1]):
            for side in range(2):
                place = places[rows[entry], side]
                if place >= 0:
                    new_rows[count], new_values[count] = place, values[entry] * factors[place]
                    count += 1
        new_starts[column + 1] = count
    return new_starts, new_rows[:count], new_values[:count]


@njit(cache=True)
def price(matrix: Matrix, costs: Vector, columns: Indices, multipliers: Vector) -> tuple[Vector, Vector]:
    """The costs of the columns in the Lagrangian, and for each the sum of its absolute terms."""
    starts, rows, values = matrix
    priced, sizes = np.empty(len(columns)), np.empty(len(columns))
    for position, column in enumerate(columns):
        total, size = costs[column], abs(costs[column])
        for entry in range(starts[column], starts[column + 1]):
            term = values[entry] * multipliers[rows[entry]]
            total, size = total + term, size + abs(term)
        priced[position], sizes[position] = total, size
    return priced, sizes


@njit(cache=True)
def use(matrix: Matrix, costs: Vector, columns: Indices, amounts: Vector, height: int) -> tuple[float, Vector]:
    """What so much of each of the columns costs, and what it adds to the rows."""
    starts, rows, values = matrix
    cost, usage = 0.0, np.zeros(height)
    for position, column in enumerate(columns):
        amount = amounts[position]
        if amount != 0:
            cost += costs[column] * amount
            for entry in range(starts[column], starts[column + 1]):
                usage[rows[entry]] += values[entry] * amount
    return cost, usage


@njit(cache=True)
def cheapest_ends(
    priced: Vector, sizes: Vector, lower: Vector, upper: Vector, columns: Indices, rounding: float
) -> tuple[Vector, float]:
    """The best value of each column within its bounds, and a true bound on their total, which may be −∞.

    A priced cost may be off by `rounding` times its size.
    """
    amounts = np.zeros(len(columns))
    total, error, terms, spread = 0.0, 0.0, 0, 0.0
    for position, column in enumerate(columns):
        cost, doubt, low, high = priced[position], rounding * sizes[position], lower[column], upper[column]
        amount = low if cost > 0 else high
        if cost == 0 or np.isinf(amount):
            amount = min(max(0.0, low), high)
            if abs(cost) > FLAT * sizes[position]:
                total = -np.inf
        if abs(cost) <= doubt:  # The other end may be the better one.
            error += 2 * doubt * max(abs(low) if np.isfinite(low) else 0.0, abs(high) if np.isfinite(high) else 0.0)
        if amount != 0:
            amounts[position] = amount
            total, spread, terms = total + cost * amount, spread + abs(cost * amount), terms + 1
            error += doubt * abs(amount)
    return amounts, total - error - (terms + 3) * 1.2e-16 * spread
