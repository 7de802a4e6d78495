"""Cuts, fixing and branching, against brute force and HiGHS."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

from instances import load
from solvers import solve
from solvers.certificates import prove_bound
from solvers.problems.mstc import Mstc
from solvers.problems.mstc.cuts.cycles import odd_cycle
from solvers.problems.mstc.cuts.fixing import fix_edges
from solvers.problems.mstc.cuts.separation import separate
from solvers.problems.mstc.cuts.support import support_of
from solvers.problems.mstc.kruskal import IN, OUT, sort_edges, spanning_tree
from solvers.problems.mstc.preprocess import preprocess
from solvers.run import Run
from tests.reference.mstc import feasible_trees, optimum, small_instances, spanning_trees

STRONG = {"cuts": "strong", "preprocess": "none"}
SEEDS = st.integers(0, 2**32)


def conflict_graph(instance):
    graph = nx.empty_graph(len(instance.edges))
    graph.add_edges_from(instance.conflicts.tolist())
    return graph


def optimum_by_highs(instance):
    """A flow from node 0 brings one unit to each other node, along the chosen edges."""
    nodes, count = instance.nodes, len(instance.edges)
    incidence = np.eye(nodes)[instance.edges[:, 0]].T - np.eye(nodes)[instance.edges[:, 1]].T
    pairs, one = np.eye(count)[instance.conflicts].sum(axis=1), np.eye(count)
    rows = [
        LinearConstraint(np.hstack([0 * incidence, incidence])[1:], 1, 1),
        LinearConstraint(np.block([[-nodes * one, one], [-nodes * one, -one]]), ub=0),
        LinearConstraint(np.hstack([pairs, 0 * pairs]), ub=1),
        LinearConstraint(np.repeat([1, 0], count), nodes - 1, nodes - 1),
    ]
    bounds = np.repeat([0, -nodes], count), np.repeat([1, nodes], count)
    cost = np.append(instance.weights, np.zeros(count))
    return milp(cost, constraints=rows, integrality=np.repeat([1, 0], count), bounds=bounds).fun


@given(SEEDS, st.sampled_from([0, 1e-13, 1e-3, 1]), st.integers(0, 600))
def test_the_bucket_sort_is_a_stable_sort(seed, noise, count):
    random = np.random.default_rng(seed)
    keys = random.choice([-1e9, 0, 12.5, 13, 1e300], count) + noise * random.normal(size=count)
    edges = np.arange(count)
    sort_edges(edges, keys)
    assert edges.tolist() == np.argsort(keys, kind="stable").tolist()


@given(small_instances(), SEEDS)
def test_kruskal_obeys_fixed_edges_whatever_its_guess(instance, seed):
    random = np.random.default_rng(seed)
    states = random.choice([0, 0, 0, IN, OUT], len(instance.edges)).astype(np.int8)
    held, banned = set(np.flatnonzero(states == IN)), set(np.flatnonzero(states == OUT))
    trees = [tree for tree in spanning_trees(instance) if held <= tree and not banned & tree]
    graph = preprocess(instance, "none").graph
    tree = spanning_tree(graph.nodes, graph.tails, graph.heads, graph.weights, states, random.uniform(-5, 25))
    if trees:
        assert frozenset(tree) in trees
        assert graph.weights[tree].sum() == min(graph.weights[list(each)].sum() for each in trees)
    else:
        assert len(tree) < instance.nodes - 1


@given(SEEDS, st.sampled_from([60, 120, 250]))
def test_each_cut_is_violated_and_its_limit_is_the_most_that_conflicts_allow(seed, conflicts):
    instance, random = load(f"mstc:nodes=10,edges=30,conflicts={conflicts},seed={seed}"), np.random.default_rng(seed)
    primal, compatible = random.uniform(0.35, 0.6, 30), nx.complement(conflict_graph(instance))
    cuts = list(separate(preprocess(instance, "none").graph, primal, 5, random))
    assert cuts
    for edges, limit in cuts:
        assert len(set(edges)) == len(edges) and primal[edges].sum() > limit
        assert nx.max_weight_clique(compatible.subgraph(edges.tolist()), None)[1] == limit


@given(SEEDS)
def test_an_odd_cycle_is_found_if_and_only_if_one_is_violated(seed):
    instance = load(f"mstc:nodes=6,edges=12,conflicts=15,seed={seed}")
    primal, conflicts = np.random.default_rng(seed).uniform(0.3, 0.5, 12), conflict_graph(instance)
    edges, *lists = support_of(preprocess(instance, "none").graph, primal)
    found = [edges[cycle].tolist() for seed in range(12) if len(cycle := odd_cycle(*lists, seed))]
    odd = [sorted(cycle) for cycle in nx.simple_cycles(conflicts) if len(cycle) % 2]
    assert all(sorted(cycle) in odd and primal[cycle].sum() > len(cycle) // 2 for cycle in found)
    assert found or all(primal[cycle].sum() <= len(cycle) // 2 + 0.03 for cycle in odd)


@given(small_instances() | small_instances(fractional=True), SEEDS, st.sampled_from([0, 3]))
def test_fixing_keeps_every_optimal_tree(instance, seed, excess):
    if (best := optimum(instance)) is None:
        return
    graph, multipliers = preprocess(instance, "none").graph, np.random.default_rng(seed).random(len(instance.conflicts))
    priced = graph.weights + np.bincount(graph.pairs.ravel(), multipliers.repeat(2), len(graph.weights))
    states = np.zeros(len(priced), dtype=np.int8)
    list(fix_edges(graph, states, priced, best + excess + multipliers.sum() + 1e-9, lambda: True))
    for tree in feasible_trees(instance):
        if instance.weights[list(tree)].sum() <= best:
            assert set(np.flatnonzero(states == IN)) <= tree and not (states[list(tree)] == OUT).any()


@given(
    small_instances() | small_instances(fractional=True),
    st.sampled_from(["volume", "nsbb"]),
    st.sampled_from([0, 3, 260]),
    st.sampled_from([0, 20]),
)
def test_branching_proves_the_optimum_or_that_there_is_no_tree(instance, algorithm, iterations, moves):
    result = solve(instance, algorithm, {"max_iterations": iterations}, STRONG | {"heuristic_moves": moves})
    best, proof = optimum(instance), prove_bound(instance, result.arrays)
    if best is None:
        assert result.stop_reason == "infeasible" and proof.infeasible
    else:
        assert result.stop_reason == "optimal" and result.objective == pytest.approx(best)
        assert best - 1 < proof.bound <= best + 1e-12
        assert result.lower_bound == pytest.approx(float(proof.bound), rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_branching_agrees_with_highs(seed):
    instance = load(f"mstc:nodes=14,edges=45,conflicts=230,seed={seed}")
    result = solve(instance, "nsbb", options=STRONG | {"heuristic_moves": 0})
    assert result.stop_reason == "optimal" and result.objective == pytest.approx(optimum_by_highs(instance))


@pytest.mark.parametrize("algorithm", ["volume", "rva", "bva", "nsbb", "subgradient", "polyak", "level"])
def test_cuts_lift_every_method_above_the_dual_optimum(algorithm):
    instance = load("mstc:nodes=25,edges=120,conflicts=1300,seed=1")
    plain = solve(instance, "volume", options={"preprocess": "none"})
    params = {"theta": 0} if algorithm == "nsbb" else {}
    result = solve(instance, algorithm, params, STRONG | {"max_nodes": 0})
    assert result.metrics["cuts"] > 0 and result.lower_bound > 1.01 * plain.lower_bound
    assert result.lower_bound == pytest.approx(float(prove_bound(instance, result.arrays).bound), rel=1e-12)


def test_the_norm_counts_each_pair_and_each_cut_once():
    instance = load("mstc:nodes=15,edges=50,conflicts=400,seed=1")
    problem = Mstc(instance, Mstc.Options(**STRONG))
    oracle, multipliers = problem.oracle(Run(problem)), np.zeros(0)
    for _ in range(60):
        evaluation = oracle.evaluate(multipliers)
        multipliers = np.append(multipliers, np.zeros(len(evaluation.subgradient) - len(multipliers)))
        multipliers = np.maximum(multipliers + 0.3 * evaluation.subgradient, 0)
    of_cuts = evaluation.subgradient[oracle.certificate()["row_sizes"] > 2]
    assert of_cuts.any()
    assert (
        evaluation.norm_squared == ((evaluation.primal[instance.conflicts].sum(1) - 1) ** 2).sum() + of_cuts @ of_cuts
    )


def test_more_nodes_give_a_higher_bound_and_a_seed_gives_the_same_again():
    instance = load("mstc:nodes=30,edges=150,conflicts=1500,seed=1")
    few, many, again = (solve(instance, "nsbb", options=STRONG | {"max_nodes": nodes}, seed=3) for nodes in (5, 41, 41))
    assert (few.metrics["nodes"], many.metrics["nodes"], many.stop_reason) == (5, 41, "node_limit")
    assert few.metrics["root_bound"] < few.lower_bound < many.lower_bound == again.lower_bound


def test_volume_ends_near_the_dual_optimum(data):
    from experiments.nsbb.mstc_tables import published

    rows = published().dropna(subset="dual_optimum")[3::20]
    options = {"preprocess": "none", "heuristic_moves": 0}
    bounds = np.array([solve(load(name), "volume", options=options).lower_bound for name in rows["instance"]])
    assert (bounds <= rows["dual_optimum"] + 5e-5).all() and (1 - bounds / rows["dual_optimum"]).mean() < 1e-3
