"""The Lagrangian function of the flow formulation (47), with the first terminal as the source."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.instance import Indices, Vector
from solvers.oracle import Evaluation, Oracle
from solvers.problems.steiner.flow import profits, relax
from solvers.problems.steiner.heuristics import Heuristics
from solvers.problems.steiner.reductions.reduction import Reduction
from solvers.rounding import sum_down
from solvers.run import Run

PLAIN_REPAIRS = 30
"""After so many repairs, half of T&MV's runs get ŷ with random factors. Where ŷ mixes several optimal trees,
the plain heuristics can give the same worse one for ever."""


class _OnReducedGraph(Oracle):
    def __init__(self, reduction: Reduction, run: Run) -> None:
        super().__init__(run)
        self._reduction, self._graph, self._fixed_cost = reduction, reduction.graph, reduction.fixed_cost
        self._heuristics = Heuristics(self._graph)
        self._repairs = 0
        self._cheapest = run.objective
        if reduction.closed:
            self._offer("reductions", np.zeros(0, dtype=np.int64))

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        """Run MSTV, MSTM and T&MV, the last from each terminal in turn."""
        if self._reduction.closed:
            return
        use = primal[::2] + primal[1::2] if primal is not None and primal.any() else None
        heuristics, terminals = self._heuristics, self._graph.terminals
        self._offer("MSTV", heuristics.mstv(use))
        self._offer("MSTM", heuristics.mstm(use))
        first = terminals[self._repairs % len(terminals)]
        if use is not None and self._repairs >= PLAIN_REPAIRS and self.run.random.random() < 0.5:
            use = use * self.run.random.uniform(0, 2, len(use))
        self._offer("T&MV", heuristics.tmv(use, first))
        self._repairs += 1

    def certificate(self) -> dict[str, NDArray[Any]]:
        """The reduced graph, with the source as its first terminal, and what became of each original edge."""
        graph, (fate, shared) = self._graph, self._reduction.fate()
        return {
            "reduced_nodes": np.array([graph.nodes]),
            "reduced_tails": graph.tails[::2].copy(),
            "reduced_heads": graph.tails[1::2].copy(),
            "reduced_weights": graph.weights,
            "reduced_terminals": graph.terminals,
            "fixed_cost": np.array([self._fixed_cost]),
            "edge_fate": fate,
            "further_fates": shared,
        }

    def _offer(self, source: str, tree: Indices) -> None:
        """`best_heuristic` names the first to find the best tree."""
        if (cost := self._fixed_cost + self._graph.weights[tree].sum()) < self._cheapest:
            self._cheapest = cost
            if self.run.offer(self._reduction.expand(tree)):
                self.run.metrics["best_heuristic"] = source


class SteinerOracle(_OnReducedGraph):
    """The multipliers are node by node, each with all its commodities. The primal vector is x, on the arcs."""

    def __init__(self, reduction: Reduction, start: Any, run: Run) -> None:
        """`start` is a sparse table of multipliers, or None for zero."""
        super().__init__(reduction, run)
        self._start, self._shape = start, (self._graph.nodes, len(self._graph.terminals) - 1)

    def start(self) -> Vector:
        return (np.zeros(self._shape) if self._start is None else self._start.toarray()).ravel()

    def evaluate(self, multipliers: Vector) -> Evaluation:
        graph = self._graph
        value, subgradient, chosen = relax(
            graph.tails, graph.weights, graph.terminals, multipliers.reshape(self._shape)
        )
        return Evaluation(value + self._fixed_cost, subgradient, chosen)

    def safe_value(self, multipliers: Vector, evaluation: Evaluation) -> float:
        """On their grid, sums of multipliers are exact, and so is each term here."""
        graph, table = self._graph, multipliers.reshape(self._shape)
        arcs = np.flatnonzero(np.asarray(evaluation.primal))
        rises = table[graph.terminals[1:], np.arange(table.shape[1])] - table[graph.terminals[0]]
        terms = [self._fixed_cost], rises, graph.weights[arcs >> 1], -profits(graph.tails, arcs, table)
        return sum_down(np.concatenate(terms))

    def stop_reason(self) -> str | None:
        return "optimal" if self._reduction.closed else None


class AscentOracle(_OnReducedGraph):
    """Where no oracle call fits: it has no multipliers, and its value is the exact bound of a dual ascent."""

    def __init__(self, reduction: Reduction, bound: float, potentials: Any, reason: str, run: Run) -> None:
        super().__init__(reduction, run)
        self._value, self._potentials, self._reason = self._fixed_cost + bound, potentials, reason

    def start(self) -> Vector:
        return np.zeros(0)

    def evaluate(self, multipliers: Vector) -> Evaluation:
        return Evaluation(self._value, np.zeros(0), np.zeros(0))

    def stop_reason(self) -> str:
        return "optimal" if self.run.gap_closed(round_up=True) else self._reason

    def conclude(self, multipliers: Vector) -> str:
        return self.stop_reason()

    def certificate(self) -> dict[str, NDArray[Any]]:
        """Also the ascent's multipliers, with the node and the commodity of each that is not zero."""
        entries = self._potentials.tocoo()
        return super().certificate() | {
            "ascent_places": np.column_stack(entries.coords),
            "ascent_multipliers": entries.data,
        }
