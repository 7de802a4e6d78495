"""Passes over the columns of the relaxed rows. A matrix is the triple (starts, rows, values).

Unsigned indices spare numba its test for negative ones.
"""

from typing import TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from instances.instance import Indices, Vector

Matrix: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32], Vector]

FLAT = 1e-13
"""Along a direction without end, a slope within this share of the size of its terms counts as zero."""


@njit(cache=True)
def largest_entries(rows: NDArray[np.int32], values: Vector, height: int) -> Vector:
    largest = np.zeros(height)
    for entry, value in enumerate(values):
        if abs(value) > largest[rows[entry]]:
            largest[rows[entry]] = abs(value)
    return largest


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
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            term = values[entry] * multipliers[np.uint32(rows[entry])]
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
            for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
                usage[np.uint32(rows[entry])] += values[entry] * amount
    return cost, usage


@njit(cache=True)
def deal(
    matrix: Matrix, costs: Vector, columns: Indices, amounts: Vector, owners: Indices, parts: int, height: int
) -> tuple[Vector, Vector]:
    """`use` for each part, where `owners` has the part of every column of the model."""
    starts, rows, values = matrix
    totals, usage = np.zeros(parts), np.zeros((parts, height))
    for position, column in enumerate(columns):
        part, amount = np.uint64(owners[column]), amounts[position]
        totals[part] += costs[column] * amount
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            usage[part, np.uint32(rows[entry])] += values[entry] * amount
    return totals, usage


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


@njit(cache=True)
def settle(
    matrix: Matrix,
    costs: Vector,
    lower: Vector,
    upper: Vector,
    columns: Indices,
    multipliers: Vector,
    rounding: float,
    primal: Vector,
    total: Vector,
    weight: float,
) -> tuple[float, Vector, Indices]:
    """`price`, `cheapest_ends` and `use` in one call, which also fills `primal` and adds it to `total`.

    Returns the bound, what the columns add to the rows, and those of them that may be other than zero.
    """
    starts, rows, values = matrix
    # Most columns plainly stay at zero, and need no account of rounding. No entry exceeds 2.
    largest, kept, count = 0.0, np.empty(len(columns), np.int64), 0
    for multiplier in multipliers:
        largest = max(largest, abs(multiplier))
    for column in columns:
        first, end, cost = np.uint64(starts[column]), np.uint64(starts[column + 1]), costs[column]
        for entry in range(first, end):
            cost += values[entry] * multipliers[np.uint32(rows[entry])]
        kept[count] = column
        count += (cost <= 2 * rounding * (abs(costs[column]) + 2 * largest * (end - first))) | (lower[column] != 0)
    columns = kept[:count].copy()
    priced, sizes = price(matrix, costs, columns, multipliers)
    amounts, bound = cheapest_ends(priced, sizes, lower, upper, columns, rounding)
    for position, column in enumerate(columns):
        if amounts[position] != 0:
            primal[column] = amounts[position]
            total[column] += weight * amounts[position]
    return bound, use(matrix, costs, columns, amounts, len(multipliers))[1], columns


@njit(cache=True)
def cheapest_shares(matrix: Matrix, costs: Vector, right_side: Vector) -> Vector:
    """Spread each column's cost over its entries. Each row gets the least share among the columns that fill it."""
    starts, rows, values = matrix
    shares = np.full(len(right_side), np.inf)
    for column in range(len(costs)):
        entries = range(starts[column], starts[column + 1])
        size = 0.0
        for entry in entries:
            size += abs(values[entry])
        share = max(costs[column], 0.0) / size if size else 0.0
        for entry in entries:
            if values[entry] * right_side[rows[entry]] > 0:
                shares[rows[entry]] = min(shares[rows[entry]], share)
    return np.where(np.isinf(shares), 0.0, shares)


@njit(cache=True)
def price_of_sides(multipliers: Vector, right_side: Vector, equalities: int) -> tuple[float, float]:
    """λ · b, and the sum of its absolute terms. That is not finite unless λ is, and has the right signs."""
    total, size, signed = 0.0, 0.0, True
    for row in range(len(right_side)):
        term = multipliers[row] * right_side[row]
        total, size = total + term, size + abs(term)
        signed &= (row < equalities) | (multipliers[row] >= 0)
    return total, size if signed else np.inf


@njit(cache=True)
def nearly_hold(rows: Vector, right_side: Vector, equalities: int) -> bool:
    for row in range(len(rows)):
        if (abs(rows[row]) if row < equalities else rows[row]) > 1e-6 * (1 + abs(right_side[row])):
            return False
    return True
