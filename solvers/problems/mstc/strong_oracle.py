"""The oracle of `cuts=strong`: relax-and-cut and edge fixing under any dual method, and then branching."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.instance import Vector
from solvers.oracle import Evaluation
from solvers.problems.mstc.branching.relaxation import Relaxation
from solvers.problems.mstc.branching.search import Search
from solvers.problems.mstc.cuts.fixing import fix_edges
from solvers.problems.mstc.cuts.separation import separate
from solvers.problems.mstc.graph import Graph
from solvers.problems.mstc.kruskal import IN
from solvers.problems.mstc.multiplier_sets import MultiplierSet, rounded, set_arrays
from solvers.problems.mstc.oracle import MstcOracle
from solvers.rounding import add_down, margin
from solvers.run import Run

_MEMORY = 100
"""The averaged tree forgets over about this many oracle calls."""
_SEPARATION_PERIOD = 25
_SEEDS = 30
_FIRST_FIXING = 250
"""After this many calls, and whenever their number has doubled, the heuristic runs and edges are fixed."""


class StrongOracle(MstcOracle):
    """It averages its trees itself, so that methods without a primal average get cuts too."""

    relaxation_is_fixed = False

    def __init__(self, graph: Graph, heuristic_moves: int, max_nodes: int, run: Run) -> None:
        super().__init__(graph, heuristic_moves, run)
        self._max_nodes = max_nodes
        self._average = np.zeros(len(graph.weights))
        self._calls, self._next_fixing = 0, _FIRST_FIXING
        self._cuts: set[tuple[bytes, int]] = set()
        self._cut_rows = np.zeros(0, dtype=np.int64)
        self._sets: list[MultiplierSet] = []
        self._fixings: list[tuple[int, int, int]] = []
        self._branches: list[int] = []
        self._gap_at_fixing = np.inf

    def evaluate(self, multipliers: Vector) -> Evaluation:
        self._calls += 1
        if self._calls % _SEPARATION_PERIOD == 0:
            self._add_cuts()
        if self._calls == self._next_fixing:
            self._next_fixing *= 2
            with self.run.aside():
                self.repair(multipliers, None)
        evaluation = super().evaluate(multipliers)
        self._average += max(2 / (self._calls + 1), 1 / _MEMORY) * (np.asarray(evaluation.primal) - self._average)
        return evaluation

    def _pair_entries(self, subgradient: Vector) -> Vector:
        entries = subgradient.copy()
        entries[self._cut_rows] = 0.0
        return entries

    def _add_cuts(self) -> None:
        added = []
        for cut in separate(self.graph, self._average, _SEEDS, self.run.random):
            if len(cut.edges) > 2 and cut.key not in self._cuts:  # A pair joins when a tree violates it.
                self._cuts.add(cut.key)
                added.append(self.rows.append(*cut))
        self._cut_rows = np.append(self._cut_rows, np.array(added, dtype=np.int64))

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        super().repair(multipliers, primal)
        gap = self.run.objective - self.run.lower_bound
        if gap < 0.7 * self._gap_at_fixing and not self.run.gap_closed():
            self._gap_at_fixing = gap
            self._fix(rounded(np.arange(len(multipliers)), multipliers))

    def _fix(self, prices: MultiplierSet) -> None:
        graph, run, multipliers = self.graph, self.run, np.zeros(self.rows.size)
        multipliers[prices.rows] = prices.multipliers
        refund = float(multipliers @ self.rows.limits[: self.rows.size])
        budget = run.objective + refund + margin(abs(run.objective) + refund, 1)
        priced = add_down(graph.weights, self.rows.priced(np.zeros(len(graph.weights)), multipliers))
        if fixed := list(fix_edges(graph, self.states, priced, budget, lambda: run.time_left > 0)):
            self._fixings += [(graph.original[edge], state == IN, len(self._sets)) for edge, state in fixed]
            self._sets.append(prices)

    def conclude(self, multipliers: Vector) -> str | None:
        run = self.run
        run.metrics.update(
            root_bound=run.lower_bound, cuts=len(self._cuts), fixed_edges=int(np.count_nonzero(self.states)), nodes=0
        )
        if run.gap_closed(round_up=True):
            return "optimal"
        if not self._max_nodes or run.time_left <= 0 or self.stop_reason():
            return None
        relaxation = Relaxation(self, multipliers)
        search = Search(self, relaxation, relaxation.first_node(self._average))
        reason = search.explore(self._max_nodes)
        run.metrics["nodes"] = search.nodes
        if search.bound > run.lower_bound:
            run.lower_bound = search.bound
            self._keep(search, relaxation)
            run.record(search.bound)
        return reason

    def _keep(self, search: Search, relaxation: Relaxation) -> None:
        """Note the search tree, and take over the rows that its leaves use."""
        leaves: list[MultiplierSet] = []
        for node in search.preorder():
            if node.edge is None:
                self._branches.append(len(self.run.problem.instance.edges) + len(self._sets) + len(leaves))
                leaves.append(node.prices)
            else:
                self._branches.append(self.graph.original[node.edge])
        self._sets += relaxation.export(leaves, self.rows)

    def certificate(self) -> dict[str, NDArray[Any]]:
        arrays = super().certificate() | set_arrays(self._sets)
        arrays["fixings"] = np.array(self._fixings, dtype=np.int64).reshape(-1, 3)
        if self._branches:
            arrays["branches"] = np.array(self._branches, dtype=np.int64)
        return arrays
