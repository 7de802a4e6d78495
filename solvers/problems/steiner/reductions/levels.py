"""The levels of preprocessing. Each includes those before it.

1. `none`: only loops, dearer parallel edges and parts without terminals go.
2. `degree`: the degree tests.
3. `distance`: the nearest vertex, special distance and bottleneck degree tests.
4. `ascent`: one round of elimination by the reduced costs of dual ascents, and one pass of the extended test.
5. `full`: such rounds for as long as they pay, in which the extended test uses the reduced costs too.
"""

import dataclasses
import math
from typing import Literal, TypeAlias

import numpy as np

from instances.instance import Indices, Mask
from solvers.activity import doing
from solvers.problems.steiner.ascent import Prices, prices_of
from solvers.problems.steiner.graph import build_graph
from solvers.problems.steiner.reductions.bottleneck import search_in
from solvers.problems.steiner.reductions.elimination import Elimination, ascents
from solvers.problems.steiner.reductions.extension import delete_by_extension, distances_in
from solvers.problems.steiner.reductions.local_tests import ALL_TESTS, DEGREE, exhaust
from solvers.problems.steiner.reductions.network import STEPS, network_of
from solvers.problems.steiner.reductions.partial_tree import partial_tree
from solvers.problems.steiner.reductions.reduction import Reduction
from solvers.problems.steiner.reductions.voronoi import long_edges
from solvers.problems.steiner.reductions.work import PASS, Work

Level: TypeAlias = Literal["none", "degree", "distance", "ascent", "full"]

_IDLE_ROUNDS = 3
"""`full` ends after this many rounds in a row that neither remove 1% of the edges nor find a better tree."""
_PRICES = 3
"""The extended test uses the reduced costs of so many ascents."""
_ROUND = 30 * PASS
"""No round begins with fewer steps left for each edge."""


def preprocess(reduction: Reduction, level: Level, work: Work) -> tuple[Reduction, Indices | None]:
    """The reduced graph, and the best tree of the original that elimination has met."""
    reducer = Reducer(reduction, work, np.random.default_rng(0))
    if level == "degree":
        reducer.test_locally(DEGREE)
    elif level != "none":
        reducer.tidy()
    if level == "ascent":
        reducer.eliminate()
        reducer.extend()
    elif level == "full":
        reducer.repeat(recombine=True)
    if level in ("ascent", "full"):
        reducer.choose_source()
    return reducer.reduction, reducer.best


class Reducer:
    def __init__(self, reduction: Reduction, work: Work, random: np.random.Generator) -> None:
        self.reduction, self._work, self._random = reduction, work, random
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
        beyond_best = math.nextafter(self._cost(self.best) - self.reduction.fixed_cost, math.inf)
        ceiling = min(elimination.cost, beyond_best)
        spared = np.zeros(self._edges, np.bool_)
        spared[elimination.tree] = elimination.cost == ceiling
        useless = (elimination.bounds >= ceiling) & ~spared
        if extend:
            prices = Prices(*(rows[:_PRICES] for rows in elimination.prices))
            useless |= self._by_extension(np.flatnonzero(~spared), prices, ceiling)
        self._remove(useless)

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
        graph = self.reduction.graph
        union = build_graph(graph.nodes, graph.ends[edges], graph.weights[edges], graph.terminals)
        inner = Reducer(Reduction.of(union), self._work.part(5), self._random)
        inner.tidy()
        inner.repeat(recombine=False)
        if inner.best is not None:
            self._offer(edges[inner.best])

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
