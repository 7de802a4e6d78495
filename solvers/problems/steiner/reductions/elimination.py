"""Elimination by reduced costs: an edge goes if no tree with it is cheaper than a known tree without it."""

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.steiner.ascent import Ascent, dual_ascent, prices_of
from solvers.problems.steiner.graph import Graph
from solvers.problems.steiner.heuristics import Heuristics
from solvers.problems.steiner.reductions.work import PASS, Work

_ROOTS = 10
_REBUILDS = 100


def ascents(graph: Graph, roots: Indices, work: Work) -> list[Ascent]:
    """From the first of the roots, and from further ones while a part of the work lasts. The best comes first."""
    found: list[Ascent] = []
    most, reserve = work.share(3), work.left - work.share(6)
    for root in roots[:_ROOTS]:
        found.append(dual_ascent(graph, root, most))
        work.spend(found[-1].steps + 4 * PASS * len(graph.weights))  # The passes are those that use the ascent.
        if work.left <= reserve:
            break
    return sorted(found, key=lambda ascent: -ascent.bound)


class Elimination:
    """Dual ascents from several roots, and the trees that they suggest. In `hint`, an earlier tree is short."""

    def __init__(self, graph: Graph, hint: Vector, random: np.random.Generator, work: Work) -> None:
        self._graph, self._random, self._heuristics = graph, random, Heuristics(graph)
        found = ascents(graph, random.permutation(graph.terminals), work)
        self.prices = prices_of(graph, found)
        self.bounds = self.prices.edge_bounds(graph)
        """For each edge, a bound on the trees that hold it and have only terminals as leaves."""
        self._trees = [self._heuristics.along(hint.repeat(2), graph.terminals[0])]
        for ascent in found:
            lengths = np.where(ascent.reduced > 0, np.inf, graph.weights.repeat(2))
            if len(tree := self._heuristics.along(lengths, ascent.root)):  # It is empty after an unfinished ascent.
                self._trees.append(tree)
        self.tree = min(self._trees, key=self._cost)
        """The best tree found."""
        self.promising = np.zeros(len(graph.weights), dtype=np.bool_)
        """The edges of all trees found."""
        self.promising[np.concatenate(self._trees)] = True
        steps = 2 * PASS * len(graph.weights)
        for _ in range(min(_REBUILDS, work.share(10) // steps)):
            if self.bounds.min() >= self.cost:
                break
            self._rebuild()
            work.spend(steps)

    @property
    def cost(self) -> float:
        return self._cost(self.tree)

    def _cost(self, tree: Indices) -> float:
        return float(self._graph.weights[tree].sum())

    def _rebuild(self) -> None:
        """Build a tree from shortest paths, with random discounts on the best tree and on another one."""
        graph, random, cost = self._graph, self._random, self.cost
        factor = random.uniform(1, 1.2, len(graph.weights))
        factor[self._trees[random.integers(len(self._trees))]] = random.uniform(0.3, 1)
        factor[self.tree] = np.minimum(factor[self.tree], 1) * random.uniform(0.6, 1)
        lengths = np.where(self.bounds > cost, np.inf, factor * graph.weights)
        tree = self._heuristics.along(lengths.repeat(2), random.choice(graph.terminals))
        self.promising[tree] = True
        if len(tree) and self._cost(tree) <= cost:
            self.tree = tree
