"""The Lagrangian function (3.7) of Carrabs, Gaudioso and Miglionico, on a working set of conflict rows."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.instance import Indices, Vector
from solvers.oracle import Evaluation, Oracle
from solvers.problems.mstc.graph import Graph
from solvers.problems.mstc.heuristic import search_tree
from solvers.problems.mstc.kruskal import States, spanning_tree
from solvers.problems.mstc.rows import Rows, add_violated_pairs
from solvers.rounding import add_down, ceiling, sum_down
from solvers.run import Run


class MstcOracle(Oracle):
    """A row joins the working set when a tree first violates it. The primal vector marks the tree's edges."""

    nonnegative = True

    def __init__(self, graph: Graph, heuristic_moves: int, run: Run) -> None:
        super().__init__(run)
        self.graph = graph
        self.rows = Rows(len(graph.pairs))
        self.states = np.zeros(len(graph.weights), dtype=np.int8)
        self._heuristic_moves = heuristic_moves
        self._waiting = np.ones(len(graph.pairs), dtype=np.bool_)
        self._guess = np.inf
        self.ceiling = ceiling(graph.weights[self.lightest_tree(-graph.weights)])
        """No spanning tree costs this much, so a higher bound proves that none is free of conflicts."""

    def start(self) -> Vector:
        return np.zeros(0)

    def lightest_tree(self, weights: Vector, guess: float = np.inf) -> Indices:
        return spanning_tree(self.graph.nodes, self.graph.tails, self.graph.heads, weights, self.states, guess)

    def evaluate(self, multipliers: Vector) -> Evaluation:
        graph, rows = self.graph, self.rows
        priced = rows.priced(graph.weights, multipliers)
        tree = self.lightest_tree(priced, self._guess)
        if len(tree):
            self._guess = priced[tree[-1 - len(tree) // 16]]
        chosen, rows.size, violated, touched = add_violated_pairs(
            *(tree, graph.pair_start, graph.pairs, graph.rival_start, self._waiting),
            *(rows.start, rows.edges, rows.limits, rows.size),
        )
        subgradient = rows.residual(chosen)
        weight = float(graph.weights.dot(chosen))
        if not violated and weight < self.run.objective:
            self.offer(tree)
        # A pair's entry is 0 if the tree holds one of its two edges, and ±1 otherwise.
        nonzero = len(graph.pairs) - (touched - 2 * violated)
        value = weight + float(multipliers.dot(subgradient[: len(multipliers)]))
        of_pairs = self._pair_entries(subgradient)
        return Evaluation(value, subgradient, chosen, nonzero - float(of_pairs.dot(of_pairs)))

    def safe_value(self, multipliers: Vector, evaluation: Evaluation) -> float:
        prices = self.rows.priced(np.zeros(len(self.graph.weights)), multipliers)
        refunds = np.repeat(multipliers, self.rows.limits[: len(multipliers)].astype(np.int64))
        return self.safe_minimum(prices, refunds, self.states, self._guess)

    def safe_minimum(self, prices: Vector, refunds: Vector, states: States, guess: float) -> float:
        """The lightest tree under these exact prices, less the exact refunds, with every sum rounded down."""
        graph, priced = self.graph, add_down(self.graph.weights, prices)
        tree = spanning_tree(graph.nodes, graph.tails, graph.heads, priced, states, guess)
        return sum_down(np.concatenate([priced[tree], -refunds])) if len(tree) == graph.nodes - 1 else math.inf

    def _pair_entries(self, subgradient: Vector) -> Vector:
        """The subgradient with zeros for any rows that are not pairs."""
        return subgradient

    def residual(self, primal: Vector) -> Vector:
        return self.rows.residual(primal)

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        self.search_from(self.lightest_tree(self.rows.priced(self.graph.weights, multipliers)))

    def search_from(self, start: Indices, effort: int = 1) -> None:
        """Run the heuristic from a spanning tree, for `effort` times its usual number of moves."""
        if self._heuristic_moves:
            tree = search_tree(self.graph, start, effort * self._heuristic_moves, self.run)
            if tree is not None:
                self.offer(tree)

    def offer(self, tree: Indices) -> None:
        """Pass a conflict-free tree on to the run."""
        self.run.offer(np.sort(self.graph.original[tree]), math.fsum(self.graph.weights[tree]))

    def stop_reason(self) -> str | None:
        return "infeasible" if self.run.lower_bound > self.ceiling else None

    def certificate(self) -> dict[str, NDArray[Any]]:
        arrays = self.rows.arrays()
        return arrays | {"row_edges": self.graph.original[arrays["row_edges"]]}
