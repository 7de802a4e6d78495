"""Fixing edges by Lagrangian reduced costs and probing. Every optimal tree is kept."""

from collections.abc import Callable, Iterator

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.mstc.graph import Graph
from solvers.problems.mstc.kruskal import FREE, IN, OUT, States, spanning_tree
from solvers.rounding import sum_down


def settle(graph: Graph, states: States, edge: int, state: int) -> None:
    """Fix a free edge. One that is IN puts its rivals OUT."""
    states[edge] = state
    if state == IN:
        states[graph.rivals_of(edge)] = OUT


def fix_edges(
    graph: Graph, states: States, priced: Vector, budget: float, in_time: Callable[[], bool]
) -> Iterator[tuple[int, int]]:
    """Fix the edges without which, or with which, the lightest priced tree exceeds the budget, and yield them.

    Leaving an edge out raises that tree's weight by the edge's reduced cost. So does forcing one in, and then
    the probe also pays for replacing the tree's edges that conflict with it.
    """

    def lightest(trial: States, guess: float) -> Indices:
        return spanning_tree(graph.nodes, graph.tails, graph.heads, priced, trial, guess)

    tree = lightest(states, np.inf)
    guess, in_tree = float(np.quantile(priced[tree], 0.95)), set(tree.tolist())
    for edge in np.argsort(-priced, kind="stable").tolist():
        for state in (IN, OUT) if edge in in_tree else (IN,):
            if states[edge] == FREE and in_time():
                trial = states.copy()
                settle(graph, trial, edge, state)
                tree = lightest(trial, guess)
                if len(tree) < graph.nodes - 1 or (priced[tree].sum() > budget and sum_down(priced[tree]) > budget):
                    settle(graph, states, edge, -state)
                    yield edge, -state
