"""The bundle method, its master problem, and what it may claim."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from instances import load
from instances.academic import FAMILY
from solvers import Evaluation, Oracle, OracleProblem, minimize, solve
from solvers.proximal import WALL, proximal_step
from tests.reference.assignment import gap_packings, hull_optimum
from tests.reference.proximal import by_daqp, value
from tests.support.models import assignment_model

GAP = load("gap:type=d,machines=3,jobs=12")
GAP_DUAL = hull_optimum(gap_packings(GAP), np.ones(12))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_the_master_problem_agrees_with_daqp(seed):
    random = np.random.default_rng(seed)
    count, width, planes = random.integers(1, 4), random.integers(1, 7), random.integers(4, 25)
    models = np.append(np.arange(count), random.integers(WALL, count, planes - count))
    slopes, heights = random.integers(-2, 3, (planes, width)) * 1.0, random.integers(0, 4, planes) * 1.0
    low, high = random.choice([0, -1, -np.inf], width), random.choice([0.5, np.inf, np.inf], width)
    shift, step, weights = random.normal(size=width), 10.0 ** random.integers(-2, 3), 1.0 * (np.arange(planes) < count)
    move = proximal_step(slopes, heights, models, shift, low, high, step, weights, 0.0)
    reference = by_daqp(slopes, heights, models, shift, low, high, step)
    assert ((heights + slopes @ move)[models == WALL] >= -1e-9).all() and (low <= move).all() and (move <= high).all()
    ours, theirs = (value(slopes, heights, models, shift, step, each) for each in (move, reference))
    assert ours == pytest.approx(theirs, abs=1e-6)


@pytest.mark.parametrize("name", FAMILY.built_in)
def test_it_solves_the_academic_functions(name):
    function = load(name)
    result = solve(function, "bundle", options={"tolerance": 0})
    assert abs(result.objective - function.minimum) < 1e-6 and "dual_upper_bound" not in result.metrics


def test_a_function_without_a_minimum_is_not_called_solved():
    assert minimize(lambda x: (x[0], [1.0]), [0.0], "bundle", max_iterations=50).stop_reason == "iteration_limit"


@pytest.mark.parametrize("unit", [1e-3, 1.0, 1e3])
@pytest.mark.parametrize("start", ["lp", "zero"])
def test_the_unit_of_costs_plays_no_part(unit, start):
    result = solve(assignment_model(GAP, scale=unit), "bundle", options={"start": start, "heuristic_variables": 0})
    assert result.stop_reason == "dual_optimal" and result.evaluations < 30
    assert result.lower_bound == pytest.approx(unit * GAP_DUAL, rel=1e-6)


def test_the_recovered_solution_is_feasible_and_costs_the_upper_bound():
    result = solve(GAP, "bundle", options={"heuristic": False})
    average = result.arrays["averaged_primal"]
    assert average.sum(axis=0) == pytest.approx(np.ones(12))
    assert (average * GAP.costs).sum() == pytest.approx(result.metrics["dual_upper_bound"]) == GAP_DUAL


@pytest.mark.parametrize("passes", range(8))
def test_an_unfinished_run_claims_only_what_holds(passes):
    result = solve(GAP, "bundle", {"max_iterations": passes}, {"heuristic": False, "start": "zero"})
    assert result.stop_reason == "iteration_limit"
    assert result.lower_bound <= GAP_DUAL <= result.metrics.get("dual_upper_bound", np.inf) + 1e-9


def test_a_small_bundle_keeps_its_size_and_still_converges():
    result = solve(GAP, "bundle", {"max_planes": 9, "max_iterations": 300}, {"heuristic": False})
    assert np.nanmax(result.trace["planes"]) <= 9 and GAP_DUAL * (1 - 1e-3) < result.lower_bound <= GAP_DUAL


def test_cuts_leave_no_dual_optimum_to_prove():
    instance = load("mstc:nodes=15,edges=40,conflicts=150,seed=1")
    plain, strong = solve(instance, "bundle"), solve(instance, "bundle", options={"cuts": "strong"})
    assert plain.stop_reason == "dual_optimal" and strong.lower_bound >= plain.lower_bound * (1 - 1e-6)
    assert strong.stop_reason != "dual_optimal" and "dual_upper_bound" not in strong.metrics


class Lowest(Oracle):
    """The least of some planes, as a user might write it: with no primal vector, and its own valid multipliers."""

    random = np.random.default_rng(1)
    slopes, heights = random.normal(size=(30, 5)), random.uniform(5, 9, 30)

    def start(self):
        return np.full(5, 0.2)

    def evaluate(self, multipliers):
        assert np.allclose(self.project(multipliers.copy()), multipliers)
        values = self.heights + self.slopes @ multipliers
        return Evaluation(values.min(), self.slopes[values.argmin()].copy())


class Boxed(Lowest):
    def project(self, multipliers):
        return multipliers.clip([0, 0, -np.inf, 0.1, 0.1], [np.inf, np.inf, np.inf, 0.25, 0.25])


class Branching(Lowest):
    def conclude(self, multipliers):
        self.run.lower_bound += 1


class OnAPlane(Lowest):
    def project(self, multipliers):
        return multipliers + (1 - multipliers.sum()) / 5


def problem_with(oracle):
    class Mine(OracleProblem):
        name = "mine"

        def oracle(self, run):
            return oracle(run)

        def cost(self, solution):
            raise NotImplementedError

    return Mine


def test_a_bound_above_the_planes_is_not_called_the_dual_optimum():
    result = solve(GAP, "bundle", problem=problem_with(Branching))
    assert result.stop_reason == "small_gain" and "dual_upper_bound" not in result.metrics


@pytest.mark.parametrize(
    ("oracle", "limits", "reason"),
    [
        (Lowest, {"bounds": (None, None)}, "dual_optimal"),
        (
            Boxed,
            {"bounds": [(0, None), (0, None), (None, None), (0.1, 0.25), (0.1, 0.25), (None, None)]},
            "dual_optimal",
        ),
        (OnAPlane, {"bounds": (None, None), "A_eq": [[1, 1, 1, 1, 1, 0]], "b_eq": [1]}, "small_gain"),
    ],
)
def test_it_keeps_to_the_multipliers_that_a_users_oracle_allows(oracle, limits, reason):
    best = -linprog([0, 0, 0, 0, 0, -1], np.column_stack([-Lowest.slopes, np.ones(30)]), Lowest.heights, **limits).fun
    result = solve(GAP, "bundle", problem=problem_with(oracle))
    assert result.stop_reason == reason and result.lower_bound == pytest.approx(best, rel=1e-6)
