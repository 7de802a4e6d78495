"""The Lagrangian subproblem of section 7.2 of Bahiense, Maculan and Sagastizábal, solved by inspection."""

import numpy as np
from numba import njit

from instances.instance import Indices, Vector


@njit(cache=True, fastmath={"reassoc", "nsz"})
def relax(tails: Indices, weights: Vector, terminals: Indices, multipliers: Vector) -> tuple[float, Vector, Vector]:
    """θ(π), the supergradient A(x, f) − b, and x. π has a row for each node and a column for each commodity."""
    commodities = multipliers.shape[1]
    residual, chosen, value = np.zeros(multipliers.shape), np.zeros(len(tails)), 0.0
    for edge in range(len(weights)):
        one, other = np.uint64(tails[2 * edge]), np.uint64(tails[2 * edge + 1])
        forward = backward = 0.0
        for k in range(commodities):
            rise = multipliers[other, k] - multipliers[one, k]
            forward += rise if rise > 0 else 0.0
            backward -= rise if rise < 0 else 0.0
        if max(forward, backward) <= weights[edge]:
            continue
        for arc, profit, tail, head in ((2 * edge, forward, one, other), (2 * edge + 1, backward, other, one)):
            if profit > weights[edge]:
                chosen[arc] = 1.0
                value += weights[edge] - profit
                for k in range(commodities):
                    flow = 1.0 if multipliers[head, k] > multipliers[tail, k] else 0.0
                    residual[tail, k] += flow
                    residual[head, k] -= flow
    for k in range(commodities):
        value += multipliers[terminals[k + 1], k] - multipliers[terminals[0], k]
        residual[terminals[0], k] -= 1.0
        residual[terminals[k + 1], k] += 1.0
    return value, residual.ravel(), chosen


@njit(cache=True)
def profits(tails: Indices, arcs: Indices, multipliers: Vector) -> Vector:
    """What all commodities together gain on each of these arcs."""
    gains = np.zeros(len(arcs))
    for place, arc in enumerate(arcs):
        for k in range(multipliers.shape[1]):
            gains[place] += max(multipliers[tails[arc ^ 1], k] - multipliers[tails[arc], k], 0.0)
    return gains
