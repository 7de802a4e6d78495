"""Each reduction alone against brute force, on graphs with many ties, and the bound on their work."""

import math

import numpy as np
import pytest

from instances import load
from solvers.problems.steiner.ascent import prices_of
from solvers.problems.steiner.grid import rounded_down
from solvers.problems.steiner.heuristics import Heuristics
from solvers.problems.steiner.reductions import levels, local_tests
from solvers.problems.steiner.reductions.bottleneck import search_in
from solvers.problems.steiner.reductions.elimination import Elimination
from solvers.problems.steiner.reductions.extension import delete_by_extension, distances_in
from solvers.problems.steiner.reductions.network import WAITING, network_of
from solvers.problems.steiner.reductions.partial_tree import partial_tree
from solvers.problems.steiner.reductions.reducer import Reducer
from solvers.problems.steiner.reductions.reduction import Reduction
from solvers.problems.steiner.reductions.voronoi import long_edges
from solvers.problems.steiner.reductions.work import Work
from tests.reference.steiner import optimum, optimum_by_subsets, random_grid, random_instance, tree_cost

PLENTY = 10**9


def value(reduction):
    graph = reduction.graph
    return reduction.fixed_cost + optimum_by_subsets(graph.ends, graph.weights, graph.terminals)


def edges(reduction):
    return len(reduction.graph.weights)


@pytest.fixture(scope="module")
def solved():
    """Instances, their graphs before any test, and their optima."""
    instances = [make(seed) for make in (random_instance, random_grid) for seed in range(100)]
    triples = [
        (each, Reduction.of(*rounded_down(each)), optimum_by_subsets(each.edges, each.weights, each.terminals))
        for each in instances
    ]
    assert all(optimum(each.edges, each.weights, each.terminals) == best for each, _, best in triples[:30])
    return [triple for triple in triples if not triple[1].closed]


@pytest.mark.parametrize("test", ["DEGREE", "NEAREST_VERTEX", "SPECIAL_DISTANCE", "BOTTLENECK_DEGREE", "ALL_TESTS"])
def test_each_local_test_alone_keeps_the_optimum_and_maps_trees_back(solved, test):
    applied = 0
    for instance, before, best in solved:
        network = network_of(before.graph)
        local_tests.exhaust(network, search_in(before.graph.nodes), getattr(local_tests, test), PLENTY)
        after = before.after(network)
        assert value(after) == best
        tree = np.zeros(0, np.int64) if after.closed else Heuristics(after.graph).mstv(None)
        assert tree_cost(instance, after.expand(tree)) <= after.fixed_cost + after.graph.weights[tree].sum()
        applied += edges(after) < edges(before)
    assert applied > 50


@pytest.mark.parametrize("degree", [3, 4])
def test_the_bottleneck_test_at_one_node_keeps_the_optimum(solved, degree):
    outcomes = []
    for _, before, best in solved[::2]:
        graph = before.graph
        for node in np.flatnonzero((np.diff(graph.start) == degree) & ~graph.is_terminal):
            network = network_of(graph)
            network.queue[0], network.counts[WAITING] = node, 1
            local_tests.exhaust(network, search_in(graph.nodes), local_tests.BOTTLENECK_DEGREE, 1)
            outcomes.append(network.degree[node] == 0)
            assert not outcomes[-1] or value(before.after(network)) == best
    assert 30 < sum(outcomes) < len(outcomes) - 30


def test_the_long_edges_can_go_together(solved):
    gone = 0
    for _, before, best in solved:
        long = long_edges(before.graph)
        assert value(before.without(long)) == best
        gone += long.sum()
    assert gone > 500


def extended(graph, tested, prices, ceiling):
    network, rooms = network_of(graph), (search_in(graph.nodes), distances_in(graph.nodes), partial_tree())
    delete_by_extension(network, *rooms, tested, prices, ceiling, PLENTY)
    return ~network.present[: len(graph.weights)]


def test_the_extended_test_keeps_the_optimum_where_the_others_are_done(solved):
    gone = 0
    grids = [load(f"steiner:width=11,height=10,terminals=6,hole_size=2,seed={seed}") for seed in range(25)]
    larger = [(each, Reduction.of(*rounded_down(each))) for each in grids]
    for _, before, best in solved[::2] + [(*pair, value(pair[1])) for pair in larger]:
        (reducer := Reducer(before, Work(PLENTY), np.random.default_rng(0))).tidy()
        for each in (before, reducer.reduction):
            useless = extended(each.graph, np.arange(edges(each)), prices_of(each.graph, []), math.inf)
            assert value(each.without(useless)) == best
        gone += useless.sum()
    assert gone > 100


@pytest.mark.parametrize("steps", [1000, PLENTY])
def test_reduced_costs_keep_every_tree_below_the_ceiling(solved, steps):
    plain = further = 0
    for _, before, best in solved:
        graph = before.graph
        elimination = Elimination(graph, graph.weights, np.random.default_rng(0), Work(steps))
        dear = elimination.bounds > best
        assert value(before.without(dear)) == best
        useless = extended(graph, np.arange(edges(before)), elimination.prices, best + 0.5)
        assert value(before.without(useless | dear)) == best
        plain, further = plain + dear.sum(), further + (useless & ~dear).sum()
    assert plain > 500 and further > 200


@pytest.mark.parametrize("extend", [False, True])
def test_elimination_keeps_the_optimum_even_with_a_poor_tree(solved, monkeypatch, extend):
    class Poor(Elimination):
        def __init__(self, graph, *rest):
            super().__init__(graph, *rest)
            self.tree = Heuristics(graph).mstv(None)

    monkeypatch.setattr(Reducer, "tidy", lambda _: None)
    for instance, before, best in solved[::2]:
        reducer = Reducer(before, Work(10**5), np.random.default_rng(0))
        for kind in (Poor, Elimination, Poor):
            monkeypatch.setattr("solvers.problems.steiner.reductions.reducer.Elimination", kind)
            reducer.eliminate(extend=extend)
            assert value(reducer.reduction) == best <= tree_cost(instance, reducer.best)


@pytest.mark.parametrize("steps", [600_000, PLENTY])
def test_branching_keeps_the_optimum_and_closes_a_graph_if_the_work_lasts(solved, monkeypatch, steps):
    monkeypatch.setattr(Reducer, "repeat", lambda reducer, **_: reducer._work.spend(50_000))  # It would leave nothing.
    closed = []
    for _, before, best in solved[::4]:
        if not before.graph.is_terminal.all():
            (reducer := Reducer(before, Work(steps), np.random.default_rng(0))).branch()
            assert value(reducer.reduction) == best
            closed.append(reducer.reduction.closed)
    assert any(closed) and all(closed) == (steps == PLENTY)


def test_a_cutoff_keeps_the_optimum_below_it(solved):
    for _, before, best in solved[::4]:
        (reducer := Reducer(before, Work(PLENTY), np.random.default_rng(0), cutoff=best + 1)).eliminate(extend=True)
        assert value(reducer.reduction) == best


@pytest.mark.parametrize("steps", [0, 300_000, 3_000_000])
def test_the_work_keeps_to_its_bound_and_the_result_to_the_work(steps):
    before = Reduction.of(*rounded_down(load("steiner:width=40,height=40,terminals=200,holes=20")))
    (first, _), (second, _) = (levels.preprocess(before, "full", work := Work(steps)) for _ in range(2))
    assert steps - work.left <= steps + 800 * edges(before)  # A few passes over the edges are always made.
    assert (first.graph.ends == second.graph.ends).all() and 0 < edges(first) < edges(before)
