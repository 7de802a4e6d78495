import math
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import load
from solvers import solve
from solvers.problem import WrongResultError
from solvers.problems.mstc import Mstc
from solvers.problems.mstc.preprocess import preprocess
from solvers.run import Run
from tests.reference.mstc import feasible_trees, lagrangian, optimum, small_instances, spanning_trees

LEVELS = ["none", "bridges", "edges", "pairs"]


@given(small_instances(), st.integers(0, 99))
def test_the_oracle_agrees_with_networkx_and_with_brute_force(instance, seed):
    problem = Mstc(instance, Mstc.Options(preprocess="none"))
    oracle, random, trees = problem.oracle(Run(problem)), np.random.default_rng(seed), list(spanning_trees(instance))
    multipliers = oracle.start()
    for _ in range(4):
        evaluation = oracle.evaluate(multipliers)
        rows = oracle.certificate()["row_edges"].reshape(-1, 2)[: len(multipliers)]
        values = (instance.weights[list(t)].sum() + multipliers @ (np.isin(rows, list(t)).sum(1) - 1) for t in trees)
        assert evaluation.value == pytest.approx(min(values))
        assert evaluation.value == pytest.approx(lagrangian(instance, rows, multipliers)[0])
        assert evaluation.norm_squared == ((evaluation.primal[instance.conflicts].sum(1) - 1) ** 2).sum()
        multipliers = random.uniform(0, 10, len(evaluation.subgradient))


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_working_set_gives_the_iterates_of_a_dense_reference(seed, normalize):
    whole = load(f"mstc:nodes=20,edges=60,conflicts=250,seed={seed}")
    weights = whole.weights + np.random.default_rng(seed).random(60)  # No ties, so the tree is unique.
    instance = type(whole)(name="x", nodes=20, edges=whole.edges, weights=weights, conflicts=whole.conflicts)
    params = {"max_iterations": 15, "theta": 0, "normalize": normalize}
    trace = solve(instance, "nsbb", params, {"preprocess": "none"}).trace
    point, previous, values = np.zeros(250), np.zeros(250), []
    for k in range(1, 17):
        value, chosen = lagrangian(instance, instance.conflicts, point)
        gradient, move = chosen[instance.conflicts].sum(1) - 1, point - previous
        scale, step = np.linalg.norm(gradient) if normalize else 1, 0.2
        if values:
            step = scale * (move @ move) / (1e-5 + 2 * (value - gradient @ move - values[-1]))
            step = np.clip(step, 1e-6, 10 / math.log(k + 1))
        values.append(value)
        previous, point = point, np.maximum(point + step / scale * gradient, 0)
    assert trace["value"] == pytest.approx(values, rel=1e-7)


@given(small_instances(), st.sampled_from(LEVELS))
def test_preprocessing_keeps_every_conflict_free_tree(instance, level):
    trees, graph = feasible_trees(instance), preprocess(instance, level).graph
    if graph is None:
        assert not trees
        return
    for tree in trees:
        assert tree <= set(graph.original.tolist())
        assert not np.isin(graph.original[graph.pairs], list(tree)).all(axis=1).any()


@given(
    small_instances() | small_instances(fractional=True),
    st.sampled_from(["nsbb", "polyak", "subgradient"]),
    st.sampled_from(LEVELS),
)
def test_bounds_and_trees_enclose_the_optimum(instance, algorithm, level):
    result, best = solve(instance, algorithm, options={"preprocess": level}), optimum(instance)
    if best is None:
        assert result.objective is None
    else:
        assert result.stop_reason != "infeasible"
        assert result.lower_bound <= best + 1e-9 <= result.objective + 2e-9
        assert frozenset(result.solution.tolist()) in feasible_trees(instance)


def test_a_wrong_tree_or_cost_never_becomes_a_result():
    instance = load("mstc:nodes=6,edges=12,conflicts=20,seed=1")
    problem, good = Mstc(instance, Mstc.Options()), feasible_trees(instance)
    in_conflict = next(tree for tree in spanning_trees(instance) if tree not in good)
    for edges, message in [(in_conflict, "conflict"), ([0, 0, 1, 2, 3], "not a spanning tree"), (good[0], "claimed")]:
        run = Run(problem)
        run.offer(np.array(sorted(edges)), 1.0)
        with pytest.raises(WrongResultError, match=message):
            run.result("done")


def test_probing_pairs_closes_one_benchmark_and_proves_another_infeasible(data):
    closed = solve(load("z100-500-type2-24740"), "nsbb", options={"preprocess": "pairs"})
    assert closed.objective == 12652 and closed.lower_bound > 12651
    assert solve(load("z200-600-5391"), "nsbb", options={"preprocess": "pairs"}).stop_reason == "infeasible"


def test_solving_from_python_gives_a_workers_numbers_on_long_vectors():
    script = """
from instances import load
from solvers import solve
options = {"preprocess": "none", "heuristic_moves": 0}
result = solve(load("mstc:nodes=150,edges=500,conflicts=40000"), "nsbb", {"max_iterations": 40}, options)
print(len(result.arrays["multipliers"]), result.trace["value"].tolist())"""
    free = {key: value for key, value in os.environ.items() if not key.endswith("_NUM_THREADS")}
    outputs = [
        subprocess.check_output([sys.executable, "-c", script], env=free | more, text=True)
        for more in ({}, {"OPENBLAS_NUM_THREADS": "1"})
    ]
    assert int(outputs[0].split()[0]) > 10_000 and outputs[0] == outputs[1]  # OpenBLAS splits longer vectors.
