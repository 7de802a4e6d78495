import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, load
from instances.qap import QapInstance
from solvers import Run, WrongResultError, solve
from solvers.problems.qap import milp
from solvers.problems.qap.heuristic import exchange_changes
from solvers.problems.qap.problem import Qap, QapOptions
from tests.reference.assignment import qap_cost, qap_placements, random_qap, randoms

sizes, least_entries = st.integers(1, 4), st.sampled_from([0, -9])


def oracle_of(instance, **options):
    problem = Qap(instance, QapOptions(flows="first", **options))
    return problem.oracle(Run(problem))


def dual_value(instance, multipliers):
    costs, counts = qap_placements(instance)
    return (costs + (counts - 1) @ multipliers).min()


@pytest.mark.parametrize(("forest", "kind"), [(True, "auto"), (False, "auto"), (False, "milp")])
@settings(max_examples=25)
@given(randoms, sizes, least_entries)
def test_the_exact_oracles_agree_with_brute_force(forest, kind, random, size, least):
    instance = random_qap(random, size, forest, least)
    oracle = oracle_of(instance, oracle=kind)
    for multipliers in random.normal(0, 30, (2, size)):
        evaluation, best = oracle.evaluate(multipliers), dual_value(instance, multipliers)
        attained = qap_cost(instance, evaluation.primal.argmax(axis=1)) + multipliers @ evaluation.subgradient
        assert best - 1e-4 <= evaluation.value <= best + 1e-9 and attained == pytest.approx(best)
        assert evaluation.subgradient.tolist() == (evaluation.primal.sum(axis=0) - 1).tolist()


def test_forests_and_zero_diagonals_need_no_milp_and_a_milp_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(milp, "MAX_PRODUCTS", 0)
    random = np.random.default_rng(1)
    for instance in (random_qap(random, 4, forest=True), load("qap:size=4,flows=dense")):
        multipliers = random.normal(0, 30, 4)
        assert oracle_of(instance).evaluate(multipliers).value == pytest.approx(dual_value(instance, multipliers))
    with pytest.raises(InputError, match="the MILP would have 96 products"):
        solve(random_qap(random, 4, forest=False, least=1), "level")


@pytest.mark.parametrize("kind", ["auto", "milp"])
@settings(max_examples=15)
@given(randoms, sizes, least_entries)
def test_each_improvement_is_strict_and_those_of_highs_end_at_the_minimum(kind, random, size, least):
    instance, multipliers = random_qap(random, size, kind == "auto", least), random.normal(0, 30, size)
    oracle, primal = oracle_of(instance, oracle=kind), np.eye(size)[random.integers(size, size=size)]
    oracle.evaluate(oracle.start())

    def lagrangian(placement):
        return qap_cost(instance, placement) + multipliers[placement].sum() - multipliers.sum()

    while better := oracle.improve(multipliers, primal):
        assert better.value == pytest.approx(lagrangian(better.primal.argmax(axis=1)))
        assert better.value < lagrangian(primal.argmax(axis=1))
        primal = better.primal
    end = primal.argmax(axis=1)
    moved = (np.where(np.arange(size) == i, location, end) for i in range(size) for location in range(size))
    least_value = dual_value(instance, multipliers) if kind == "milp" else min(map(lagrangian, moved))
    assert lagrangian(end) == pytest.approx(least_value)


@pytest.mark.parametrize(
    ("options", "time_limit", "reason"),
    [({"milp_time_limit": 1e-9}, None, "milp_time_limit"), ({}, 1e-9, "time_limit")],
)
def test_a_milp_that_is_cut_short_gives_a_proved_bound_and_not_its_incumbent(options, time_limit, reason):
    instance = random_qap(np.random.default_rng(5), 5, forest=False)
    result = solve(instance, "level", options={"flows": "first", "random_start": 9, **options}, time_limit=time_limit)
    assert (result.stop_reason, result.iterations) == (reason, 0)
    assert result.lower_bound < dual_value(instance, result.arrays["multipliers"])


def test_the_closing_check_keeps_a_proved_bound_when_no_time_is_left():
    instance = random_qap(np.random.default_rng(5), 4, forest=False)
    oracle, multipliers = oracle_of(instance), np.arange(4.0)
    proved = oracle.evaluate(multipliers).value
    oracle.run.time_limit = 0
    assert oracle.evaluate(multipliers + 1e-12 * multipliers).value == pytest.approx(proved)
    assert oracle.evaluate(-9 * multipliers).value <= dual_value(instance, -9 * multipliers)


@given(randoms)
def test_the_change_of_an_exchange_is_that_of_the_cost(random):
    instance, permutation = random_qap(random, 5, forest=False, least=-9), random.permutation(5)
    changes = exchange_changes(instance.first, instance.second, permutation)
    for pair in map(list, itertools.combinations(range(5), 2)):
        exchanged = permutation.copy()
        exchanged[pair] = permutation[pair[::-1]]
        assert changes[*pair] == qap_cost(instance, exchanged) - qap_cost(instance, permutation)


@pytest.mark.parametrize("size", [1, 2, 5])
@pytest.mark.parametrize("tree_first", [True, False])
def test_the_solution_is_the_best_permutation_whichever_matrix_is_the_tree(size, tree_first):
    instance = random_qap(np.random.default_rng(size), size, forest=True, least=1)
    if not tree_first:
        instance = QapInstance(name="exchanged", first=instance.second, second=instance.first)
    result = solve(instance, "surrogate", {"max_passes": 50}, {"heuristic_moves": 200})
    best = min(qap_cost(instance, each) for each in itertools.permutations(range(size)))
    assert result.lower_bound <= result.objective == qap_cost(instance, result.solution) == best
    assert result.arrays["flow_matrix"].tolist() == [size > 2 and not tree_first]


def test_a_placement_that_is_no_permutation_fails_its_check():
    with pytest.raises(WrongResultError):
        Qap(load("qap:size=3"), QapOptions()).cost(np.array([0, 0, 1]))


@pytest.mark.parametrize(("name", "optimum"), [("chr12a", 9552), ("had12", 1652), ("nug12", 578), ("bur26a", 5426670)])
def test_the_repair_comes_near_the_optima_of_qaplib(data, name, optimum):
    result = solve(load(name), "surrogate", {"max_passes": 20})
    assert 0 <= result.lower_bound < optimum <= result.objective <= 1.01 * optimum
