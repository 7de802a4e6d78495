"""The work on one node: more rows, better multipliers, and the Lagrangian bound that they give."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.mstc.branching import primal_dual
from solvers.problems.mstc.branching.node import Iterate, Node
from solvers.problems.mstc.branching.pool import AT_LEAST, EXACTLY, Pool, priced_by
from solvers.problems.mstc.branching.subtours import crowded_components
from solvers.problems.mstc.cuts.fixing import settle
from solvers.problems.mstc.cuts.separation import Cut, separate
from solvers.problems.mstc.graph import adjacency
from solvers.problems.mstc.kruskal import States, spanning_tree
from solvers.problems.mstc.multiplier_sets import MultiplierSet, rounded
from solvers.problems.mstc.oracle import MstcOracle
from solvers.problems.mstc.rows import Rows

_DUAL_STEP = 0.35
_CORE_MARGIN = 0.6
"""Both are shares of what the root's multipliers add to the weight of an average tree edge."""
_SLACK = 0.2
"""A node drops a row that has this much slack and no multiplier."""


class Relaxation:
    def __init__(self, oracle: MstcOracle, multipliers: Vector) -> None:
        self._oracle, self._graph, self._run = oracle, oracle.graph, oracle.run
        graph, self._pool = oracle.graph, Pool()
        ends = np.column_stack([graph.tails, graph.heads]).astype(np.int32)
        self._lists = start, _, incident = adjacency(graph.nodes, ends)
        self._pool.add(Cut(np.arange(len(graph.weights)), graph.nodes - 1), EXACTLY, relaxed=False)
        for edges in np.split(incident.astype(np.int64), start[1:-1]):
            self._pool.add(Cut(edges, 1), AT_LEAST, relaxed=False)
        self._permanent = self._pool.size
        self._multipliers = multipliers
        priced = oracle.rows.priced(graph.weights, multipliers)
        tree = oracle.lightest_tree(priced)
        self._level = float(np.quantile(priced[tree], 0.8))
        self._scale = max(float((priced - graph.weights)[tree].mean()), 0.02 * float(np.ptp(graph.weights))) or 1.0

    def first_node(self, primal: Vector) -> Node:
        """The root, which starts from the dual method's multipliers and averaged tree."""
        source, used = self._oracle.rows, np.flatnonzero(self._multipliers).tolist()
        rows = [self._pool.add(Cut(np.sort(source.members(row)), int(source.limits[row]))) for row in used]
        duals = np.bincount([0, *rows], np.append(-self._level, self._multipliers[used])).astype(float)
        active = np.union1d([0], np.flatnonzero(duals))
        iterate = Iterate(self._oracle.states.copy(), primal * (primal > 1e-3), active, duals[active], -math.inf)
        node = Node(-math.inf, rounded(active[1:], duals[active[1:]]), iterate)
        self._offer(node, iterate, node.prices)
        return node

    def trial(self, parent: Iterate, edge: int, state: int, steps: int) -> Iterate:
        """The parent's iterate after fixing an edge and taking some steps."""
        child = Iterate(parent.states.copy(), parent.primal.copy(), parent.rows, parent.duals.copy(), -math.inf)
        settle(self._graph, child.states, edge, state)
        self.descend(child, steps)
        return child

    def descend(self, iterate: Iterate, steps: int) -> None:
        pool, weights = self._pool, self._graph.weights
        core, first, columns, limits = primal_dual.restrict(
            *(weights, iterate.states, iterate.primal, pool.start, pool.edges, pool.limits, pool.senses),
            *(iterate.rows, iterate.duals, _CORE_MARGIN * self._scale),
        )
        primal, senses = iterate.primal[core], pool.senses[iterate.rows]
        residuals = primal_dual.descend(
            weights[core], first, columns, limits, senses, primal, iterate.duals, _DUAL_STEP * self._scale, steps
        )
        iterate.primal[core] = primal
        iterate.estimate = float(weights.dot(iterate.primal) + iterate.duals.dot(residuals))
        kept = (iterate.duals != 0) | (senses * residuals > -_SLACK)
        iterate.rows, iterate.duals = iterate.rows[kept], iterate.duals[kept]

    def add_rows(self, iterate: Iterate, seeds: int | None) -> None:
        """Take in the pool's violated rows, and unless `seeds` is None look for new ones."""
        pool = self._pool
        found = pool.violated(iterate.primal, iterate.rows[iterate.duals != 0], self._permanent)
        if seeds is not None:
            cuts = separate(self._graph, iterate.primal, seeds, self._run.random)
            found = np.append(found, np.array([*map(pool.add, cuts), *self._subtour_rows(iterate)], dtype=np.int64))
        fresh = np.zeros(pool.size, dtype=np.bool_)
        fresh[found], fresh[iterate.rows] = True, False
        found = np.flatnonzero(fresh)
        iterate.rows, iterate.duals = (
            np.concatenate([iterate.rows, found]),
            np.concatenate([iterate.duals, np.zeros(len(found))]),
        )

    def _subtour_rows(self, iterate: Iterate) -> Iterator[int]:
        graph, pool, relaxed = self._graph, self._pool, self._pool.relaxed[iterate.rows]
        priced = priced_by(graph.weights, pool.start, pool.edges, iterate.rows[relaxed], iterate.duals[relaxed])
        for tree in (self._lightest(priced, iterate.states, self._level), self.nearest_tree(iterate)):
            for inside in crowded_components(tree, graph.tails, graph.heads, *self._lists, iterate.primal):
                within, size = inside[graph.tails] & inside[graph.heads], int(inside.sum())
                if 2 * size <= graph.nodes:
                    yield pool.add(Cut(np.flatnonzero(within), size - 1), relaxed=False)
                else:  # The same row, with fewer entries.
                    yield pool.add(Cut(np.flatnonzero(~within), graph.nodes - size), AT_LEAST, relaxed=False)

    def nearest_tree(self, iterate: Iterate) -> Indices:
        return self._lightest(-iterate.primal, iterate.states, -0.05)

    def _lightest(self, weights: Vector, states: States, guess: float) -> Indices:
        return spanning_tree(self._graph.nodes, self._graph.tails, self._graph.heads, weights, states, guess)

    def evaluate(self, node: Node, iterate: Iterate) -> None:
        """Raise the node's bound to the Lagrangian value of the iterate's multipliers."""
        relaxed = self._pool.relaxed[iterate.rows]
        self._offer(node, iterate, rounded(iterate.rows[relaxed], iterate.duals[relaxed]))

    def child(self, parent: Node, iterate: Iterate) -> Node:
        node = Node(-math.inf, parent.prices, iterate)
        self.evaluate(node, iterate)
        if node.bound < parent.bound:
            self._offer(node, iterate, parent.prices)
        return node

    def _offer(self, node: Node, iterate: Iterate, prices: MultiplierSet) -> None:
        pool, multipliers = self._pool, prices.multipliers
        zeros, rows = np.zeros(len(self._graph.weights)), prices.rows.astype(np.int64)
        # Multipliers of 16 bits have exact sums.
        charges, refund = (
            priced_by(zeros, pool.start, pool.edges, rows, multipliers),
            multipliers.dot(pool.limits[rows]),
        )
        bound = self._oracle.safe_minimum(charges, np.array([refund]), iterate.states, self._level + self._scale)
        if bound > node.bound:
            node.bound, node.prices = bound, prices

    def export(self, sets: Sequence[MultiplierSet], target: Rows) -> list[MultiplierSet]:
        """Append the rows that the sets use to `target`, and return the sets with their numbers there."""
        used, number = np.zeros(self._pool.size, dtype=np.bool_), np.zeros(self._pool.size, dtype=np.int32)
        for each in sets:
            used[each.rows] = True
        for row in np.flatnonzero(used).tolist():
            number[row] = target.append(self._pool.members(row), self._pool.limits[row])
        return [each._replace(rows=number[each.rows]) for each in sets]
