"""Which planes have a weight, and the test of optimality."""

import numpy as np
from numba import njit

from instances.instance import Indices, Mask, Vector
from solvers.proximal.newton import combine, direction, dot, line_minimum

WALL = -1
_NOISE = 2e-15
_MAX_WORK = 2e10
"""Multiplications after which a step is taken as it stands, so that a run gets to look at its time limit."""


@njit(cache=True)
def proximal_step(
    slopes: Vector,
    heights: Vector,
    models: Indices,
    shift: Vector,
    low: Vector,
    high: Vector,
    step: float,
    weights: Vector,
    accuracy: float,
) -> Vector:
    """d for t = `step`. It improves valid `weights` in place, and may miss the share `accuracy` of the gain."""
    planes, width = slopes.shape
    lengths, excess, wrong = np.empty(planes), np.empty(planes), np.empty(planes, np.bool_)
    count = 0
    for plane in range(planes):
        lengths[plane], count = np.sqrt(dot(slopes[plane], slopes[plane])), max(count, models[plane] + 1)
    aggregate, move, settled, work = np.empty(width), np.empty(width), False, 0.0
    for rounds_left in range(50 + 10 * planes, -1, -1):
        # These have an entry for each model, and a last one that `WALL` indexes.
        totals, levels, typical = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
        for plane in range(planes):
            totals[models[plane]] += weights[plane]
        for plane in range(planes):
            weights[plane] /= 1.0 if models[plane] == WALL else totals[models[plane]]
        combine(slopes, weights, aggregate)
        for row in range(width):
            aggregate[row] -= shift[row]
            move[row] = min(max(step * aggregate[row], low[row]), high[row])
        for plane in range(planes):
            excess[plane] = heights[plane] + dot(slopes[plane], move)
            if models[plane] != WALL:
                levels[models[plane]] += weights[plane] * excess[plane]
                typical[models[plane]] += weights[plane] * lengths[plane]
        # The aggregate is a sum that cancels, and t magnifies what rounding leaves of it.
        blur = _NOISE * step * (dot(weights, lengths) + np.sqrt(dot(shift, shift)))
        slack = accuracy * abs(dot(weights, heights) + dot(aggregate, move)) / max(count, 1)
        is_optimal = is_balanced = True
        for plane in range(planes):
            model = models[plane]
            noise = blur * (lengths[plane] + typical[model]) + _NOISE * (abs(heights[plane]) + abs(excess[plane]))
            excess[plane] -= levels[model]
            distance = abs(excess[plane]) if weights[plane] > 0 else -excess[plane]
            wrong[plane] = distance > noise + slack * (model != WALL)
            is_optimal &= not wrong[plane]
            is_balanced &= not (wrong[plane] and weights[plane] > 0)
        if is_optimal or not rounds_left or work > _MAX_WORK:
            break
        active, anchors = _active_planes(models, count, weights, excess, lengths, wrong, is_balanced or settled)
        change = direction(slopes, active, anchors, weights, excess, lengths, move, aggregate, step)
        room, work = np.inf, work + (planes + len(active) ** 2 / 2) * width + len(active) ** 3 / 6
        for plane in range(planes):
            if change[plane] < 0:
                room = min(room, weights[plane] / -change[plane])
        rate = np.empty(width)
        combine(slopes, change, rate)
        length = line_minimum(dot(change, excess), aggregate, rate, low, high, step, room)
        if not 0 < length < np.inf:  # Without end, the walls leave no point.
            break
        for plane in range(planes):
            is_spent = weights[plane] <= -change[plane] * length * (1 + 1e-14)
            weights[plane] = 0.0 if is_spent else weights[plane] + length * change[plane]
        settled = length < room
    return move


@njit(cache=True)
def _active_planes(
    models: Indices, count: int, weights: Vector, excess: Vector, lengths: Vector, wrong: Mask, may_enter: bool
) -> tuple[Indices, Indices]:
    """The planes whose weights may change, and for each the heaviest of its model, which makes up for it, or −1.

    They are those with a weight, and the most violated of each model and of the walls.
    """
    heaviest, entering, worst = np.full(count + 1, -1), np.full(count + 1, -1), np.zeros(count + 1)
    for plane, model in enumerate(models):
        if weights[plane] > 0:
            if model != WALL and (heaviest[model] < 0 or weights[plane] > weights[heaviest[model]]):
                heaviest[model] = plane
        elif may_enter and wrong[plane]:
            violation = -excess[plane] / (lengths[plane] if model == WALL and lengths[plane] > 0 else 1.0)
            if violation > worst[model]:
                entering[model], worst[model] = plane, violation
    active, anchors, size = np.empty(len(models), np.int64), np.empty(len(models), np.int64), 0
    for plane, model in enumerate(models):
        if (weights[plane] > 0 and plane != heaviest[model]) or plane == entering[model]:
            active[size], anchors[size] = plane, heaviest[model]
            size += 1
    return active[:size], anchors[:size]
