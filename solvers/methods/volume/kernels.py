"""The two passes over the multipliers that an iteration of a volume method needs."""

import numpy as np
from numba import njit

from instances.instance import Vector

_REORDER = {"reassoc", "contract", "nsz"}  # Lets sums use vector instructions, and keeps NaN and infinity.


@njit(cache=True, fastmath=_REORDER)
def products(
    center: Vector, trial: Vector, direction: Vector, subgradient: Vector, first_signed: int, weight: float
) -> tuple[float, float, float, float, float]:
    """⟨w, π − π̂⟩, ⟨v, π − π̂⟩, ⟨v, π⟩, ⟨w, v − w⟩ and ‖v − w‖².

    The last two leave out the rows whose multiplier would stay at zero if v got this `weight`. Only the multipliers
    from `first_signed` on have a sign constraint.
    """
    gain = slope = price = cross = spread = 0.0
    for row in range(len(trial)):
        move, old, new = trial[row] - center[row], direction[row], subgradient[row]
        gain += old * move
        slope += new * move
        price += new * trial[row]
        change = new - old
        if (row >= first_signed) & (trial[row] <= 0) & (old + weight * change <= 0):
            change = 0.0
        cross += old * change
        spread += change * change
    return gain, slope, price, cross, spread


@njit(cache=True, fastmath=_REORDER)
def advance(
    center: Vector, direction: Vector, subgradient: Vector, first_signed: int, weight: float, step: float
) -> tuple[Vector, float]:
    """Update w by (15). Returns π̂ + s w (12), and ‖w‖² without the rows that a sign constraint blocks."""
    trial = np.empty(len(center))
    norm_squared = 0.0
    for row in range(len(center)):
        entry = direction[row] + weight * (subgradient[row] - direction[row])
        direction[row] = entry
        trial[row] = center[row] + step * entry
        if (row >= first_signed) & (center[row] <= 0) & (entry <= 0):
            entry = 0.0
        norm_squared += entry * entry
    return trial, norm_squared


@njit(cache=True, fastmath=_REORDER)
def blend(average: Vector, latest: Vector, weight: float) -> None:
    """Update z by (14)."""
    for index in range(len(average)):
        average[index] += weight * (latest[index] - average[index])


@njit(cache=True, fastmath=_REORDER)
def move_point(point: Vector, trial: Vector, direction: Vector, subgradient: Vector, weight: float) -> float:
    """Update p by (18). Returns the ⟨v − w, p − π⟩ of (20), taken before the update."""
    product = 0.0
    for row in range(len(point)):
        offset = point[row] - trial[row]
        product += (subgradient[row] - direction[row]) * offset
        point[row] -= weight * offset
    return product
