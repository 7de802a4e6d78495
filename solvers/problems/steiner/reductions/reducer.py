"""The order in which the reductions are tried, and the best tree that they meet."""

import dataclasses
import math

import numpy as np

from instances.instance import Indices, Mask
from instances.steiner.instance import unreached_terminal
from solvers.activity import doing
from solvers.problems.steiner.ascent import Prices, prices_of
from solvers.problems.steiner.graph import build_graph
from solvers.problems.steiner.heuristics import Heuristics
from solvers.problems.steiner.reductions.bottleneck import search_in
from solvers.problems.steiner.reductions.elimination import Elimination, ascents
from solvers.problems.steiner.reductions.extension import delete_by_extension, distances_in
from solvers.problems.steiner.reductions.local_tests import ALL_TESTS, exhaust
from solvers.problems.steiner.reductions.network import STEPS, network_of
from solvers.problems.steiner.reductions.partial_tree import partial_tree
from solvers.problems.steiner.reductions.reduction import Reduction
from solvers.problems.steiner.reductions.voronoi import long_edges
from solvers.problems.steiner.reductions.work import PASS, Work

_IDLE_ROUNDS = 3
"""`full` ends after this many rounds in a row that neither remove 1% of the edges nor find a better tree."""
_PRICES = 3
"""The extended test uses the reduced costs of so many ascents."""
_ROUND = 30 * PASS
"""No round begins with fewer steps left for each edge."""
_OVERHEAD = 500_000
"""What a round is charged whatever the size of the graph, for its many short calls."""
_SMALL = 300
"""Branching is tried on graphs with at most so many edges."""


class Reducer:
    def __init__(self, reduction: Reduction, work: Work, random: np.random.Generator, cutoff: float = math.inf) -> None:
        """If no tree is cheaper than `cutoff`, some tree is kept, but it need not be an optimal one."""
        self.reduction, self._work, self._random, self._cutoff = reduction, work, random, cutoff
        self.best: Indices | None = None
        """The best tree so far, in the original graph."""

    def test_locally(self, tests: int) -> None:
        graph = self.reduction.graph
        exhaust(network := network_of(graph), search_in(graph.nodes), tests, self._work.share(5))
        self._work.spend(network.counts[STEPS] + 2 * PASS * self._edges)
        self.reduction = self.reduction.after(network)

    def tidy(self) -> None:
        """All tests that need no bound and no extension, again while they remove a twentieth of the edges."""
        while not self.reduction.closed:
            self._say("testing distances")
            edges = self._edges
            if (long := long_edges(self.reduction.graph)).any():
                self.reduction = self.reduction.without(long)
            self.test_locally(ALL_TESTS)
            if self._edges > 0.95 * edges:
                break
        if self.reduction.closed:
            self._offer(np.zeros(0, dtype=np.int64))

    def extend(self) -> None:
        """One pass of the extended test, without bounds."""
        if not self.reduction.closed:
            useless = self._by_extension(np.arange(self._edges), prices_of(self.reduction.graph, []), math.inf)
            self._remove(useless)

    def repeat(self, *, recombine: bool) -> None:
        """The first round is cheap, and leaves a smaller graph to the costly parts of the later ones."""
        idle = rounds = 0
        while not self.reduction.closed and idle < _IDLE_ROUNDS and self._work.left > _ROUND * self._edges:
            edges, cost = self._edges, self._cost(self.best)
            self.eliminate(extend=rounds > 0, recombine=recombine and rounds > 0)
            idle = 0 if self._edges <= 0.99 * edges or self._cost(self.best) < cost else idle + 1
            self._work.spend(_OVERHEAD)
            rounds += 1

    def eliminate(self, *, extend: bool = False, recombine: bool = False) -> None:
        """One round. `recombine` seeks a better tree among the edges of those found."""
        if self.reduction.closed:
            return
        self._say("eliminating by dual ascent")
        graph = self.reduction.graph
        elimination = Elimination(graph, self.reduction.weights_beyond(self.best), self._random, self._work)
        self._offer(elimination.tree)
        if recombine:
            self._recombine(np.flatnonzero(elimination.promising))
        # A tie with a tree is enough only if that tree stays, and the graph may have lost the best one to another tie.
        fixed = self.reduction.fixed_cost
        ceiling = min(elimination.cost, math.nextafter(self._cost(self.best) - fixed, math.inf), self._cutoff - fixed)
        spared = np.zeros(self._edges, np.bool_)
        spared[elimination.tree] = True
        useless = (elimination.bounds >= ceiling) & ~spared
        if extend:
            prices = Prices(*(rows[:_PRICES] for rows in elimination.prices))
            useless |= self._by_extension(np.flatnonzero(~spared), prices, ceiling)
        self._remove(useless)

    def branch(self) -> None:
        """Solve a small graph once with a node and once without it. If both close, only the best tree is left."""
        graph = self.reduction.graph
        if graph.is_terminal.all() or self._edges > _SMALL or self._work.left < _OVERHEAD:
            return
        best = Heuristics(graph).along(self.reduction.weights_beyond(self.best).repeat(2), graph.terminals[0])
        # The node at which that tree branches most, and among those the one with the most edges.
        branches = np.bincount(graph.ends[best].ravel(), minlength=graph.nodes)
        node = np.lexsort((np.diff(graph.start), branches, ~graph.is_terminal))[-1]
        for edges, terminals in (
            (np.arange(self._edges), np.union1d(graph.terminals, node)),
            (np.flatnonzero((graph.ends != node).all(axis=1)), graph.terminals),
        ):
            if unreached_terminal(graph.nodes, graph.ends[edges], terminals) is None:
                cutoff = min(graph.weights[best].sum(), self._cutoff - self.reduction.fixed_cost)
                inner = self._on(edges, terminals, self._work, cutoff)
                inner.branch()
                if inner.best is None or not inner.reduction.closed:
                    return
                best = min(best, edges[inner.best], key=lambda tree: graph.weights[tree].sum())
        self._remove(~np.isin(np.arange(self._edges), best))

    def choose_source(self) -> None:
        """Make the terminal with the highest dual ascent bound the first."""
        self._say("choosing the source")
        graph = self.reduction.graph
        first = graph.terminals.searchsorted(ascents(graph, graph.terminals, self._work)[0].root)
        graph = graph._replace(terminals=np.roll(graph.terminals, -first))
        self.reduction = dataclasses.replace(self.reduction, graph=graph)

    def _remove(self, edges: Mask) -> None:
        self.reduction = self.reduction.without(edges)
        self.tidy()

    def _by_extension(self, edges: Indices, prices: Prices, ceiling: float) -> Mask:
        """The likeliest to go are tested first, which makes the others easier."""
        self._say("extending trees")
        graph = self.reduction.graph
        edges = edges[np.lexsort((-graph.weights[edges], -prices.edge_bounds(graph)[edges]))]
        network, rooms = network_of(graph), (search_in(graph.nodes), distances_in(graph.nodes), partial_tree())
        delete_by_extension(network, *rooms, edges, prices, ceiling, self._work.share(5))
        self._work.spend(network.counts[STEPS])
        return ~network.present[: self._edges]

    def _recombine(self, edges: Indices) -> None:
        inner = self._on(edges, self.reduction.graph.terminals, self._work.part(5))
        if inner.best is not None:
            self._offer(edges[inner.best])

    def _on(self, edges: Indices, terminals: Indices, work: Work, cutoff: float = math.inf) -> "Reducer":
        """Reduce a part of the graph as an instance of its own."""
        graph = self.reduction.graph
        part = build_graph(graph.nodes, graph.ends[edges], graph.weights[edges], terminals)
        inner = Reducer(Reduction.of(part), work, self._random, cutoff)
        inner.tidy()
        inner.repeat(recombine=False)
        return inner

    def _offer(self, tree: Indices) -> None:
        if self._cost(found := self.reduction.expand(tree)) <= self._cost(self.best):
            self.best = found

    def _cost(self, solution: Indices | None) -> float:
        weights = self.reduction.original.weights
        return math.inf if solution is None else self.reduction.offset + math.fsum(weights[solution])

    def _say(self, stage: str) -> None:
        doing(f"reducing the graph, which has {self._edges:,} edges left: {stage}")

    @property
    def _edges(self) -> int:
        return len(self.reduction.graph.weights)
