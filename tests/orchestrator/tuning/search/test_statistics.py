import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from orchestrator.tuning.record import Comparison
from orchestrator.tuning.search.statistics import scores, survivors
from orchestrator.tuning.views.paired_gain import NO_DIFFERENCE, Scale

TESTS = {"friedman": None, "t-test": "none", "t-test-bonferroni": "bonferroni", "t-test-holm": "holm"}


def random_costs(random):
    """From all ties to none, and a third of them duels."""
    n, k = random.choice([2, 5, 6, 9, 20, 55]), random.choice([2, 2, 3, 4, 7, 15])
    costs = random.normal(size=(n, k)) + random.normal(size=k) * random.choice([0, 0.5, 1.5])
    costs = np.round(costs * random.choice([0.2, 1, 3, 1e6]))
    if random.random() < 0.2:
        costs[:, -1] = costs[:, 0]
    return costs


@pytest.mark.parametrize("test", TESTS)
def test_the_eliminations_are_those_of_r_irace(irace, test):
    random = np.random.default_rng(len(test))
    cases = [(random_costs(random), random.choice([0.9, 0.95, 0.99])) for _ in range(400)]
    call = "irace:::aux_friedman(m, all, which(all), level)"
    if TESTS[test]:
        call = f'irace:::aux.ttest(m, all, which(all), level, "{TESTS[test]}")'
    lines = [f'decide <- function(m, level) {{ all <- rep(TRUE, ncol(m)); cat({call}$alive + 0, "\\n") }}']
    for costs, level in cases:
        numbers = ",\n".join(",".join(f"{cost:.0f}" for cost in row) for row in costs)
        lines.append(f"decide(matrix(c({numbers}), {len(costs)}, byrow = TRUE), {level})")
    theirs = [list(map(int, line.split())) for line in irace("\n".join(lines))]
    assert [survivors(costs, test, level).astype(int).tolist() for costs, level in cases] == theirs
    assert 100 < sum(0 in alive for alive in theirs) < 350


def test_a_worked_example_of_conovers_comparison():
    costs = np.array([(1, 2, 3, 4), (2, 1, 3, 4), (1, 3, 2, 4), (1, 2, 4, 3), (1, 2, 3, 4)], dtype=float)
    assert survivors(costs, "friedman", 0.95).tolist() == [True, True, False, False]
    assert survivors(costs, "friedman", 1 - 0.0087).all() and not survivors(costs, "friedman", 1 - 0.0088).all()


@given(st.sampled_from(list(TESTS)), st.integers(2, 5), st.integers(0, 999), st.sampled_from([-1e12, 0, 1e12]))
def test_one_that_always_fails_is_dropped_and_scores_worst(test, columns, seed, offset):
    random = np.random.default_rng(seed)
    costs = offset + random.integers(0, 3, (12, columns)).astype(float)
    costs[:, failing := random.integers(columns)] = np.inf
    costs[0] = np.inf
    assert not survivors(costs, test, 0.95)[failing] and scores(costs, test).argmax() == failing


def compared(ours, theirs, maximize=False, **more):
    comparison = Comparison(instances=["x"] * len(ours), held_out=True, results={1: ours, 2: theirs}, **more)
    return Scale(comparison, maximize, 0.95, relative=False).difference(1, 2)


def test_the_interval_of_a_gain_is_that_of_a_paired_t_test():
    theirs, ours = np.random.default_rng(1).normal([[1.0], [0.0]], 1, (2, 30)).tolist()
    difference = compared(ours, theirs)
    assert (difference.low, difference.high) == pytest.approx(
        tuple(stats.ttest_rel(theirs, ours).confidence_interval())
    )
    assert (difference.finding, compared(ours, theirs, maximize=True).finding) == ("better", "worse")
    assert compared(ours, ours).finding == NO_DIFFERENCE
    assert compared(ours[:4], theirs[:4]).finding == "too few instances to tell"


def test_failed_runs_lose_and_stay_out_of_the_mean():
    difference = compared([0.0] * 3 + [None] * 9, [1.0] * 12)
    assert (difference.mean, difference.better, difference.worse, difference.finding) == (1, 3, 9, "worse")


def test_a_gain_against_a_reference_is_in_points_of_the_gap():
    difference = compared([99.0, 196.0, 5.0], [98.0, 190.0, 1.0], maximize=True, references=[100.0, 200.0, None])
    assert (difference.mean, difference.better) == (pytest.approx(2.0), 2)
