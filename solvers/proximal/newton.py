"""One Newton step on the weights of the active planes, with its line search."""

import numpy as np
from numba import njit

from instances.instance import Indices, Mask, Vector

_RIDGE = 1e-13
_SUMS = {"reassoc", "contract"}  # Lets sums use vector instructions, and keeps NaN and infinity.


@njit(cache=True)
def direction(
    slopes: Vector,
    active: Indices,
    anchors: Indices,
    weights: Vector,
    excess: Vector,
    lengths: Vector,
    move: Vector,
    aggregate: Vector,
    step: float,
) -> Vector:
    """Newton's change of the weights, up to a factor. Planes that would enter with a negative weight stay out."""
    free, width = np.empty(len(move), np.int64), 0
    for row in range(len(move)):
        free[width] = row
        width += move[row] == step * aggregate[row]
    size = len(active)
    rows, gradient, sizes = np.empty((size, width)), np.empty(size), np.empty(size)
    for place, plane in enumerate(active):
        anchor, has_anchor = anchors[place], anchors[place] >= 0
        for column in range(width):
            rows[place, column] = slopes[plane, free[column]] - has_anchor * slopes[anchor, free[column]]
        gradient[place] = excess[plane] - has_anchor * excess[anchor]
        sizes[place] = max(lengths[plane] ** 2 + has_anchor * lengths[anchor] ** 2, 1e-60)
    hessian, is_in, change = np.empty((size, size)), np.ones(size, np.bool_), np.zeros(len(weights))
    for place in range(size):
        for other in range(place + 1):
            hessian[place, other] = dot(rows[place], rows[other])
    while True:
        steps, largest, is_blocked = _newton(hessian, gradient, sizes, is_in), 0.0, False
        for place, plane in enumerate(active):
            largest = max(largest, abs(steps[place]))
            if is_in[place] and weights[plane] == 0 and not steps[place] > 0:
                is_in[place], is_blocked = False, True
        if not is_blocked:
            break
    for place, plane in enumerate(active):
        if 0 < largest < np.inf:
            change[plane] = steps[place] / largest
            change[anchors[place]] -= change[plane] * (anchors[place] >= 0)
    return change


@njit(cache=True)
def _newton(hessian: Vector, gradient: Vector, sizes: Vector, is_in: Mask) -> Vector:
    """By Cholesky. A ridge turns a singular system into a long step along its null space, until a weight is 0."""
    size = len(gradient)
    factor, steps = np.zeros((size, size)), np.zeros(size)
    for row in range(size):
        if is_in[row]:
            for column in range(row):
                if is_in[column]:
                    known = dot(factor[row, :column], factor[column, :column])
                    factor[row, column] = (hessian[row, column] - known) / factor[column, column]
            pivot = hessian[row, row] - dot(factor[row, :row], factor[row, :row])
            factor[row, row] = np.sqrt(abs(pivot) + _RIDGE * sizes[row])
            steps[row] = (-gradient[row] - dot(factor[row, :row], steps[:row])) / factor[row, row]
    for row in range(size - 1, -1, -1):
        if is_in[row]:
            steps[row] /= factor[row, row]
            for column in range(row):
                steps[column] -= factor[row, column] * steps[row]
    return steps


@njit(cache=True)
def line_minimum(
    slope: float, aggregate: Vector, rate: Vector, low: Vector, high: Vector, step: float, room: float
) -> float:
    """Where the derivative, which starts at `slope`, reaches zero, but at most `room`.

    It is piecewise linear: an entry of d bends it while that is within its bounds. Newton's method, kept within a
    bracket, ends once it is on the right piece.
    """
    left, right, length, start = 0.0, room, 0.0, slope
    for _ in range(100 if start < 0 else 0):
        slope, curvature, corner = start, 0.0, np.inf
        for row in range(len(rate)):
            origin, speed = step * aggregate[row], step * rate[row]
            if speed != 0:
                first, second = (low[row] - origin) / speed, (high[row] - origin) / speed
                enters, leaves = max(min(first, second), 0.0), max(first, second)
                slope += speed * rate[row] * max(min(length, leaves) - enters, 0.0)
                curvature += speed * rate[row] * (enters <= length < leaves)
                if length < enters < leaves:
                    corner = min(corner, enters)
        if abs(slope) <= -1e-12 * start or (slope < 0 and length == room):
            break
        left, right = (length, right) if slope < 0 else (left, length)
        length = length - slope / curvature if curvature > 0 else corner if slope < 0 else left
        if length >= room == right and slope < 0:
            length = room
        elif not left < length < right:
            length = (left + right) / 2
        if length == np.inf:
            break
    return length


@njit(cache=True, fastmath=_SUMS)
def dot(first: Vector, second: Vector) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@njit(cache=True, fastmath=_SUMS)
def combine(slopes: Vector, weights: Vector, total: Vector) -> None:
    total[:] = 0.0
    for plane, weight in enumerate(weights):
        if weight != 0:
            for row in range(len(total)):
                total[row] += weight * slopes[plane, row]
