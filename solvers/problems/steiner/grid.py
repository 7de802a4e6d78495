"""Weights on which sums are exact, at any scale.

Rounded down to multiples of a power of two, the weights give bounds that also hold for the instance as read. The power
is so small that a tree costs less than 2⁵² of it, and whole weights stay as they are if a tree costs less than 2⁵².
Every sum that matters is then exact. A larger one may be rounded, but stays above the cost of that tree.
"""

import math

import numpy as np

from instances.steiner import SteinerInstance
from solvers.problems.steiner.graph import Graph, build_graph
from solvers.problems.steiner.heuristics import Heuristics


def rounded_down(instance: SteinerInstance) -> tuple[Graph, float]:
    """The graph and the fixed cost."""
    graph = build_graph(instance.nodes, instance.edges, instance.weights, instance.terminals)
    costs = np.append(instance.weights, instance.fixed_cost)
    if (costs % 1).any() or costs.sum() >= 2.0**52:
        tree = Heuristics(graph).along(graph.weights.repeat(2), graph.terminals[0])
        exponent = math.frexp(math.fsum([costs[-1], *costs[tree]]) or math.ulp(0.0))[1]
        costs -= np.fmod(costs, max(math.ldexp(1.0, exponent - 52), math.ulp(0.0)))
    return graph._replace(weights=costs[:-1].copy()), float(costs[-1])
