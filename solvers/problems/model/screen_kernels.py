"""What the screens of `loose.py` do to each column and each multiplier."""

import numpy as np
from numba import njit

from instances.instance import Indices, Mask, Vector
from solvers.problems.model.kernels import Matrix


@njit(cache=True)
def screen(matrix: Matrix, costs: Vector, lower: Vector, columns: Indices, center: Vector, radius: Vector) -> Indices:
    """The columns that may be other than zero for some multipliers within `radius` of the center."""
    starts, rows, values = matrix
    safe = radius + 1e-9 * (radius + np.abs(center))  # Far more than rounding can do.
    worst = np.empty(2 * len(center))
    worst[::2], worst[1::2] = center - safe, center + safe
    kept, count = np.empty(len(columns), np.int64), 0
    for column in columns:
        least = costs[column] - 1e-9 * abs(costs[column])
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            least += values[entry] * worst[np.uint32(2 * rows[entry] + (values[entry] < 0))]
        kept[count] = column
        count += (least <= 0) | (lower[column] != 0)
    return kept[:count]


@njit(cache=True)
def row_signs(matrix: Matrix, height: int) -> Mask:
    """Which rows have a positive entry, and which a negative one."""
    _, rows, values = matrix
    signs = np.zeros((2, height), np.bool_)
    for entry in range(len(rows)):
        signs[int(values[entry] < 0), rows[entry]] = True
    return signs


@njit(cache=True)
def within(point: Vector, box: Vector) -> bool:
    inside = True
    for row in range(len(point)):
        inside &= (box[0, row] <= point[row]) & (point[row] <= box[1, row])
    return inside


@njit(cache=True)
def follow(pace: Vector, previous: Vector, point: Vector, share: float) -> None:
    """Blend the move from `previous`, which is NaN at first, into the average `pace`."""
    for row in range(len(point)):
        if not np.isnan(previous[row]):
            pace[row] += share * (abs(point[row] - previous[row]) - pace[row])
        previous[row] = point[row]
