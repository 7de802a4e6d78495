import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, load
from instances.catalogue import catalogue
from instances.gap import from_arrays
from instances.loading import load_all
from solvers import WrongResultError, solve
from solvers.problems.gap import knapsack
from solvers.problems.gap.local_search import descend
from solvers.problems.gap.problem import Gap, GapOptions
from tests.reference.assignment import all_vectors, gap_costs, gap_lagrangian, randoms, small_gaps

SUBSETS = all_vectors(2, 11)
PROFITS = {
    "unrelated": lambda random, weights: random.integers(-3, 12, len(weights)).astype(float),
    "equal to the weights": lambda random, weights: weights.copy(),
    "weights plus a constant": lambda random, weights: weights + weights.max() / 10,
    "near the weights": lambda random, weights: weights * (1.3 + 0.01 * random.normal(size=len(weights))),
}


def packed(profits, weights, capacity, max_states=knapsack.MAX_STATES):
    chosen = np.empty(len(profits))
    proved = knapsack.pack(profits, weights, float(capacity), chosen, max_states)
    assert np.isin(chosen, [0, 1]).all() and weights @ chosen <= capacity
    return proved, profits @ chosen


@settings(max_examples=400)
@given(randoms, st.sampled_from(list(PROFITS)), st.sampled_from([3, 20, 10**12]))
def test_the_knapsack_agrees_with_brute_force(random, kind, heaviest):
    weights = random.integers(0, heaviest, SUBSETS.shape[1]).astype(float)
    profits, capacity = PROFITS[kind](random, weights), random.integers(0, 7 * heaviest)
    best = (SUBSETS @ profits)[SUBSETS @ weights <= capacity].max()
    assert packed(profits, weights, capacity) == (True, pytest.approx(best, rel=1e-13))


@given(randoms, st.sampled_from(list(PROFITS)))
def test_the_knapsack_agrees_with_a_table_on_many_items(random, kind):
    weights = random.integers(1, 100, 300)
    profits, table = PROFITS[kind](random, weights.astype(float)), np.zeros(random.integers(100, 9000))
    for profit, weight in zip(profits, weights, strict=True):
        table[weight:] = np.maximum(table[weight:], table[:-weight] + profit)
    assert packed(profits, weights.astype(float), len(table) - 1) == (True, pytest.approx(table[-1], rel=1e-12))


def test_capacities_too_large_for_a_table_are_solved():
    small = load("gap:type=c,machines=3,jobs=30")
    large = from_arrays(small.costs, small.weights * 1e11, small.capacities * 1e11 + 7)
    first, second = (solve(each, "surrogate", {"max_passes": 300}) for each in (small, large))
    assert second.objective == first.objective and second.lower_bound == pytest.approx(first.lower_bound, rel=1e-3)


def test_a_knapsack_that_cannot_be_proved_is_refused(monkeypatch):
    monkeypatch.setattr(knapsack, "MAX_STATES", 5000)
    weights = np.random.default_rng(0).integers(10**11, 10**12, 60).astype(float)
    assert not packed(weights, weights, weights.sum() // 2, 5000)[0]
    instance = from_arrays([-weights, 0 * weights], [weights, 0 * weights], [weights.sum() // 2, 0])
    with pytest.raises(InputError, match=r"machine 0.*coarser units"):
        solve(instance, "level", options={"start": "zero"})


@settings(max_examples=80)
@given(small_gaps(), st.sampled_from(["surrogate", "level", "incremental"]), st.booleans())
def test_bounds_and_assignments_are_true_and_an_infeasible_instance_gets_none(instance, algorithm, maximize):
    result = solve(instance, algorithm, {"max_iterations": 60}, {"maximize": maximize})
    minimized = from_arrays(-instance.costs, instance.weights, instance.capacities) if maximize else instance
    costs = gap_costs(minimized)
    if len(costs) == 0:
        assert result.solution is None and result.objective is None and "profit" not in result.metrics
        return
    assert result.stop_reason != "infeasible" and np.isclose(costs, result.objective).any()
    assert result.lower_bound == pytest.approx(gap_lagrangian(minimized, result.arrays["multipliers"]), abs=1e-9)
    assert result.lower_bound <= costs.min() + 1e-9
    if maximize:
        assert result.metrics["profit"] == pytest.approx(-result.objective)
        assert result.metrics["profit_upper_bound"] == pytest.approx(-result.lower_bound)


@pytest.mark.parametrize(
    ("weights", "capacities"),
    [([[9, 1, 1], [9, 1, 1]], [8, 8]), ([[4, 4, 4], [4, 4, 4]], [5, 5]), ([[4, 4, 4], [4, 4, 4]], [7, 7])],
    ids=["a job fits nowhere", "too little capacity", "only the bound tells"],
)
def test_infeasibility_is_proved(weights, capacities):
    result = solve(from_arrays([[1, 2, 3], [3, 1, 2]], weights, capacities), "surrogate")
    assert (result.stop_reason, result.solution) == ("infeasible", None)


@pytest.mark.parametrize("assignment", [[0, 0], [0, 2], [0, -1], [0]])
def test_a_wrong_assignment_fails_its_check(assignment):
    problem = Gap(from_arrays([[1, 2], [3, 4]], [[2, 2], [2, 2]], [3, 3]), GapOptions())
    assert problem.cost(np.array([1, 0])) == 5
    with pytest.raises(WrongResultError):
        problem.cost(np.array(assignment))


@given(randoms)
def test_the_local_search_ends_where_no_shift_or_swap_helps(random):
    (costs, weights), assignment = random.integers(1, 20, (2, 3, 8)).astype(float), random.integers(3, size=8)
    jobs = np.arange(8)
    capacities = np.bincount(assignment, weights[assignment, jobs], 3) + random.integers(0, 9, 3)
    while descend(costs, weights, capacities, assignment):
        pass
    shifts = [np.where(jobs == job, machine, assignment) for job in jobs for machine in range(3)]
    swaps = [assignment[np.where(jobs == a, b, np.where(jobs == b, a, jobs))] for a in jobs for b in jobs]
    feasible = [each for each in shifts + swaps if (np.bincount(each, weights[each, jobs], 3) <= capacities).all()]
    assert any((each == assignment).all() for each in feasible)
    assert min(costs[each, jobs].sum() for each in feasible) == costs[assignment, jobs].sum()


def test_the_same_seed_gives_the_same_numbers():
    first, second = (solve(load("gap:jobs=40"), "surrogate", {"max_passes": 50}, seed=3) for _ in range(2))
    assert first.lower_bound == second.lower_bound and first.solution.tolist() == second.solution.tolist()


def test_the_maxima_of_the_first_or_library_file_are_found(data):
    results = [solve(each, "surrogate", {"max_passes": 300}, {"maximize": True}) for each in load_all("gap1")]
    assert [each.metrics["profit"] for each in results] == [336, 327, 339, 341, 326]


@pytest.mark.parametrize("name", [name for name, e in catalogue().items() if e.problem == "gap" and e.best_known])
def test_a_short_run_brackets_the_best_known_value_closely(data, name):
    best = catalogue()[name].best_known
    result = solve(load(name), "surrogate", {"max_passes": 200, "decay_time": 10})
    assert 0.99 * best <= result.lower_bound <= best <= result.objective <= 1.02 * best
