"""Levels, bounds and trees, against brute force, networkx and HiGHS."""

import dataclasses

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.steiner_lp import conservation, flow_program
from instances import load
from solvers import solve
from solvers.problem import WrongResultError
from solvers.problems.steiner.ascent import ascent_multipliers, dual_ascent
from solvers.problems.steiner.flow import relax
from solvers.problems.steiner.heuristics import Heuristics
from solvers.problems.steiner.paths import shortest_paths
from solvers.problems.steiner.problem import Steiner, SteinerOptions
from tests.reference.steiner import instance_of, instance_optimum, optimum, random_instance, small_instances, tree_cost

LEVELS = ["none", "degree", "distance", "ascent", "full"]
UNAIDED = {"preprocess": "none", "start": "zero"}
METHODS = ["volume", "rva", "bva"]


@pytest.fixture(scope="module")
def solved():
    instances = [random_instance(seed, whole=seed % 3 > 0) for seed in range(80)]
    return [(instance, instance_optimum(instance)) for instance in instances]


def reduced(instance, level="none"):
    return Steiner(instance, SteinerOptions(preprocess=level)).reduction


def reduced_optimum(reduction):
    return reduction.fixed_cost + optimum(reduction.graph.ends, reduction.graph.weights, reduction.graph.terminals)


def lp_value(reduction):
    highs = flow_program(reduction.graph, reduction.fixed_cost)
    highs.setOptionValue("threads", 0)  # Other tests of this process may have started HiGHS with its default.
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    return highs.getObjectiveValue()


def grid(seed):
    return load(f"steiner:width=8,height=7,holes=4,hole_size=2,terminals=6,seed={seed}")


@pytest.mark.parametrize("level", LEVELS)
def test_each_level_keeps_the_optimum_and_maps_trees_back(solved, level):
    for instance, best in solved:
        assert reduced_optimum(reduced(instance, level)) == pytest.approx(best)
        result = solve(instance, "volume", {"max_iterations": 10}, {"preprocess": level})
        assert result.lower_bound - 1e-9 <= best <= tree_cost(instance, result.solution) + 1e-9
        assert result.objective == tree_cost(instance, result.solution)


@pytest.mark.parametrize("seed", range(4))
def test_on_larger_grids_all_levels_agree_with_highs(seed):
    instance = load(f"steiner:width=13,height=11,holes=8,terminals=9,seed={seed}")
    value = lp_value(reduced(instance, "degree"))
    for level in LEVELS[2:]:
        result = solve(instance, "volume", {"max_iterations": 20_000}, {"preprocess": level})
        assert result.stop_reason == "optimal" and result.objective == pytest.approx(value)


@given(small_instances)
def test_the_oracle_is_the_lagrangian_of_the_explicit_matrices(instance):
    graph = reduced(instance).graph
    if graph.nodes > 1:
        rows, supply = conservation(graph)
        multipliers = np.random.default_rng(0).integers(-6, 7, len(supply)).astype(float)
        prices = (rows.T @ multipliers).reshape(len(graph.tails), -1)
        chosen = graph.weights.repeat(2) + np.minimum(prices, 0).sum(axis=1) < 0
        residual = rows @ (chosen[:, None] & (prices < 0)).ravel() - supply
        value, subgradient, x = relax(graph.tails, graph.weights, graph.terminals, multipliers.reshape(graph.nodes, -1))
        assert value == pytest.approx(graph.weights.repeat(2) @ chosen + multipliers @ residual)
        assert (subgradient == residual).all() and (x == chosen).all()


@given(small_instances, st.sampled_from([10, 40, 10**6]))
def test_the_ascents_multipliers_give_its_bound_wherever_it_is_stopped(instance, steps):
    graph = reduced(instance).graph
    ascent, (bound, multipliers) = dual_ascent(graph, graph.terminals[0], steps), ascent_multipliers(graph, steps)
    assert relax(graph.tails, graph.weights, graph.terminals, multipliers.toarray())[0] == bound == ascent.bound
    assert ascent.steps <= steps + 2 * len(graph.tails)
    assert (ascent.reduced >= 0).all() and bound <= instance_optimum(instance) + 1e-9


def pruned(tree, terminals):
    while leaves := [node for node, degree in tree.degree if degree < 2 and node not in terminals]:
        tree.remove_nodes_from(leaves)
    return tree


@pytest.mark.parametrize("seed", range(8))
def test_the_heuristics_follow_section_7_3(seed):
    random, instance = np.random.default_rng(seed), grid(seed)
    graph = reduced(dataclasses.replace(instance, weights=random.uniform(1, 9, len(instance.edges)))).graph
    use, terminals, plain = random.random(len(graph.weights)) ** 6, set(graph.terminals.tolist()), nx.Graph()
    for edge, (ends, cost, y) in enumerate(zip(graph.ends.tolist(), graph.weights, use, strict=True)):
        plain.add_edge(*ends, edge=edge, weight=cost, use=y, unused=-y, priced=(1 - y) * cost)

    def spanning(nodes, weight="weight"):
        return pruned(nx.minimum_spanning_tree(plain.subgraph(nodes), weight), terminals)

    first = int(graph.terminals[0])
    levels = ([v for v in plain if v in terminals or plain.degree(v, "use") >= b / 10] for b in range(10, -1, -1))
    parts = (nx.node_connected_component(plain.subgraph(nodes), first) for nodes in levels)
    grown = {first}
    while terminals - grown:
        lengths, paths = nx.multi_source_dijkstra(plain, grown, weight="priced")
        grown |= set(paths[min(terminals - grown, key=lengths.get)])
    heuristics = Heuristics(graph)
    for ours, nodes in [
        (heuristics.mstv(use), spanning(plain, "unused")),
        (heuristics.mstm(use), spanning(next(part for part in parts if part >= terminals), "priced")),
        (heuristics.tmv(use, first), grown),
    ]:
        assert set(ours) == {edge for *_, edge in spanning(nodes).edges(data="edge")}
    lengths = nx.multi_source_dijkstra_path_length(plain, terminals)
    assert dict(enumerate(shortest_paths(graph, graph.weights.repeat(2), graph.terminals)[0])) == pytest.approx(lengths)


def with_a_gap():
    """Each of three inner nodes serves two of three terminals: the optimum is 10 and the LP value 9."""
    edges = [(0, inner, 2) for inner in (1, 2, 3)] + [(1 + i, 4 + (i + j) % 3, 2) for i in range(3) for j in range(2)]
    return instance_of(7, edges, [0, 4, 5, 6])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("instance", [grid(1), grid(2), with_a_gap()], ids=["grid-1", "grid-2", "gap"])
def test_bounds_approach_the_lp_value(method, instance):
    value = lp_value(reduced(instance))
    params = {"integer_gap": False, "max_iterations": 4000, "heuristic_interval": 50}
    assert value * 0.995 < solve(instance, method, params, UNAIDED).lower_bound <= value + 1e-7


@pytest.mark.parametrize("method", ["nsbb", "subgradient", "polyak"])
@pytest.mark.parametrize("scale", [1, 1000])
def test_the_step_rules_near_the_lp_value_at_any_scale(method, scale):
    instance = dataclasses.replace(grid(1), weights=scale * grid(1).weights)
    value = lp_value(reduced(instance))
    for options, share in ((UNAIDED, 0.85), ({"preprocess": "none"}, 0.95)):
        assert share * value < solve(instance, method, {"max_iterations": 4000}, options).lower_bound <= value + 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_a_volume_method_starts_from_zero_but_keeps_the_ascents_bound(method):
    graph = reduced(grid(1)).graph
    result = solve(grid(1), method, {"max_iterations": 0}, {"preprocess": "none"})
    assert (result.trace["value"][0], result.lower_bound) == (0, dual_ascent(graph, graph.terminals[0], 10**9).bound)


def test_a_gap_below_one_ends_a_run_only_if_all_weights_are_whole():
    whole, options = grid(1), UNAIDED
    result = solve(whole, "volume", options=options)
    assert result.stop_reason == "optimal" and 0 < result.objective - result.lower_bound < 1
    small = solve(dataclasses.replace(whole, weights=whole.weights / 1000), "volume", {"max_iterations": 50}, options)
    assert small.objective < 1 and small.stop_reason == "iteration_limit"


@pytest.mark.parametrize("level", ["none", "full"])
@pytest.mark.parametrize("method", [*METHODS, "nsbb", "polyak", "subgradient"])
@pytest.mark.parametrize(
    ("edges", "terminals", "best"),
    [
        ([], [1], 0),
        ([(0, 1, 3), (1, 2, 4)], [1], 0),
        ([(0, 1, 3), (1, 2, 4), (0, 2, 9)], [0, 2], 7),
        ([(0, 1, 5), (1, 0, 2), (1, 1, 0), (1, 2, 0), (2, 1, 0)], [0, 1, 2], 2),
        ([(0, 1, 0), (1, 2, 0), (0, 2, 0)], [0, 2], 0),
    ],
)
def test_degenerate_graphs_just_work(edges, terminals, best, method, level):
    result = solve(instance_of(3, edges, terminals), method, options={"preprocess": level})
    assert best - 1 < result.lower_bound <= best == result.objective


@pytest.mark.parametrize("solution", [[], [0], [0, 1, 2], [0, 1, 1], [0, 1, 3], [0, 3, 3], [0, -3], [0, 4]])
def test_what_is_no_steiner_tree_is_refused(solution):
    problem = Steiner(instance_of(5, [(0, 1, 1), (1, 2, 1), (0, 2, 1), (3, 4, 1)], [0, 2]), SteinerOptions())
    assert problem.cost(np.array([0, 1])) == 2
    with pytest.raises(WrongResultError):
        problem.cost(np.array(solution, dtype=np.int64))
