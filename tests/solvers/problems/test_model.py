"""The Lagrangian of a model, against brute force."""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, load
from instances.model import from_arrays
from solvers import Run, solve
from solvers.certificates.model import check
from solvers.problems.model import Model, loose
from solvers.problems.model.blocks import Block, Knapsack, Selection, specialized
from solvers.problems.model.oracle import ModelOptions
from solvers.problems.model.program import Program
from tests.reference.model import dual_optimum, lp_bound, optimum
from tests.support.models import as_row, assignment_model, random_model, rescaled

SEEDS = st.integers(0, 10**6)
COST_UNITS = st.sampled_from([1.0, 1e-9, 1e-3, 1e3, 1e9])
NO_HEURISTIC = {"heuristic_variables": 0}
ASSIGNMENT = assignment_model(load("gap:type=d,machines=3,jobs=12"))


@settings(max_examples=120, derandomize=True, deadline=None)
@given(SEEDS, COST_UNITS, st.sampled_from([1.0, 1e-7, 1e4]), st.sampled_from(["lp", "shares", "zero"]))
def test_the_proved_dual_optimum_lies_between_the_lp_bound_and_the_optimum(seed, unit, row_unit, start):
    model = random_model(seed)
    relaxed, dual, best = lp_bound(model), dual_optimum(model), optimum(model)
    scaled = rescaled(model, unit, row_unit)
    result = solve(scaled, "bundle", options={"start": start})
    if dual == -math.inf:
        assert (result.stop_reason, result.lower_bound) == ("unbounded", None)
        return
    lower, upper = result.lower_bound / unit, result.metrics["dual_upper_bound"] / unit
    assert result.stop_reason == "dual_optimal"
    assert lower <= dual + 1e-11 and dual <= upper + 1e-9 and upper - lower <= 1e-6 * abs(dual) + 1e-7
    assert relaxed <= upper + 1e-9 and lower <= best + 1e-11
    assert result.objective / unit == pytest.approx(best, rel=1e-4, abs=1e-7)
    if model.maximize:
        assert (result.metrics["profit"], result.metrics["profit_upper_bound"]) == (
            -result.objective,
            -result.lower_bound,
        )
    assert not check(scaled, *as_row(result)).unchecked


@settings(max_examples=60, derandomize=True, deadline=None)
@given(SEEDS, COST_UNITS, st.sampled_from(["volume", "surrogate", "incremental", "level", "nsbb", "polyak"]))
def test_no_method_passes_the_dual_optimum_or_misjudges_feasibility(seed, unit, method):
    model = random_model(seed, feasible=False)
    result = solve(rescaled(model, unit), method, {"max_iterations": 10}, NO_HEURISTIC | {"start": "zero"})
    dual = dual_optimum(model)
    if math.isfinite(dual):
        assert result.lower_bound / unit <= dual + 1e-11 and result.stop_reason not in ("infeasible", "unbounded")
    elif dual < 0:
        assert result.lower_bound is None


@settings(max_examples=150, derandomize=True, deadline=None)
@given(SEEDS)
def test_a_block_of_one_row_has_the_minimum_of_all_its_points(seed):
    random = np.random.default_rng(seed)
    is_selection, side = random.random() < 0.3, random.integers(-20, 40) / 10
    weights = np.full(4, random.choice([-2, 0.5, 1])) if is_selection else random.choice([-0.7, -2, 0.1, 0.3, 1, 3], 4)
    lower, upper = (np.zeros(4), np.ones(4)) if is_selection else (random.integers(-2, 1, 4), random.integers(1, 4, 4))
    sides = [(-math.inf, side), (side, math.inf), (side, side + 1.2)][random.integers(3 if is_selection else 2)]
    model = from_arrays(np.zeros(4), [weights], *sides, lower=lower, upper=upper, integer=True)
    block, costs = specialized(Block(Program.of(model), np.arange(4)[None], 1e-15)), random.normal(size=4)
    points = np.array(list(itertools.product(*map(np.arange, lower, upper + 1))))
    points = points[(sides[0] - 1e-9 <= points @ weights) & (points @ weights <= sides[1] + 1e-9)]
    minimum = block.minimize(costs, np.abs(costs), math.inf)
    if not len(points):
        assert minimum.failure == "infeasible"
        return
    assert isinstance(block, Knapsack | Selection) and (points == minimum.point).all(axis=1).any()
    assert (points @ costs).min() - 1e-12 <= minimum.bound <= (points @ costs).min()


def test_identical_blocks_are_solved_once():
    own = np.kron(np.eye(3), [[3, 4, 5, -8]])
    model = from_arrays(
        [0, 0, 0, 1] * 3,
        np.vstack([np.tile(np.eye(3, 4), 3), own]),
        [1, 1, 1, -math.inf, -math.inf, -math.inf],
        [1, 1, 1, 0, 0, 0],
        upper=1,
        integer=True,
        row_blocks=[-1, -1, -1, 0, 1, 2],
    )
    result = solve(model, "bundle")
    assert (result.metrics["blocks"], result.metrics["distinct_blocks"], result.objective) == (3, 1, 2)
    assert result.lower_bound == pytest.approx(dual_optimum(model))


@pytest.mark.parametrize("method", ["bundle", "volume", "nsbb", "surrogate"])
@pytest.mark.parametrize("slope", [1.0, 1e-9])
def test_an_unbounded_block_gives_no_bound(method, slope):
    model = from_arrays([-slope, 0, 1], [[1, -1, 0], [0, 0, 1]], [0, 1], [0.5, 2], integer=True, row_blocks=[0, -1])
    result = solve(model, method)
    assert (result.stop_reason, result.lower_bound) == ("unbounded", None)


@pytest.mark.parametrize("start", ["lp", "zero"])
@pytest.mark.parametrize(("relaxed_side", "block_side"), [(1, 1), (3, 2)])
def test_a_model_without_solutions_is_called_infeasible(start, relaxed_side, block_side):
    sides = [relaxed_side, block_side]
    model = from_arrays([1, 1], [[1, 1], [2, 2]], sides, sides, upper=1, integer=True, row_blocks=[-1, 0])
    result = solve(model, "bundle", options={"start": start})
    assert result.stop_reason == "infeasible" and check(model, *as_row(result)).trusted


def test_a_penalty_far_above_the_other_costs_leaves_the_bound_true():
    model = assignment_model(load("gap:type=d,machines=3,jobs=12"), penalty=1e13)
    result, plain = solve(model, "bundle"), solve(ASSIGNMENT, "bundle")
    assert result.stop_reason == "dual_optimal"
    assert plain.lower_bound * (1 - 1e-6) <= result.lower_bound <= plain.metrics["dual_upper_bound"]


@pytest.mark.parametrize(("constant", "bound"), [(1e12, math.inf), (0.0, 1e8)])
def test_a_huge_constant_or_bound_does_not_end_the_search_early(constant, bound):
    model = assignment_model(load("gap:type=d,machines=3,jobs=12"), penalty=90)
    changed = dataclasses.replace(model, constant=constant, upper=model.upper.clip(max=bound))
    plain, result = (solve(each, "bundle", options=NO_HEURISTIC) for each in (model, changed))
    assert result.stop_reason == "dual_optimal"
    assert result.lower_bound - constant == pytest.approx(plain.lower_bound, abs=0.1)


def test_the_lp_start_has_at_least_the_lp_bound():
    model = random_model(5, endless=False)
    assert solve(model, "nsbb", {"max_iterations": 0}, {"start": "lp"}).lower_bound >= lp_bound(model) - 1e-9
    result = solve(ASSIGNMENT, "bundle", options={"relax": "*", "start": "lp"})
    assert (result.stop_reason, result.evaluations) == ("dual_optimal", 1)
    assert result.lower_bound == pytest.approx(lp_bound(ASSIGNMENT))


def test_a_run_out_of_time_still_has_a_true_bound():
    model = next(
        m for m in map(random_model, itertools.count()) if len(m.costs) > 7 and np.isfinite([m.lower, m.upper]).all()
    )
    result = solve(model, "bundle", time_limit=1e-9)
    assert result.stop_reason == "time_limit" and result.lower_bound <= dual_optimum(model)


@pytest.mark.parametrize(
    ("pattern", "rows", "blocks"),
    [("job_*", 12, 3), ("capacity[*]", 3, 12), ("capacity[0], job_?", 11, 1), ("*", 15, 0)],
)
def test_a_pattern_overrides_the_decomposition(pattern, rows, blocks):
    metrics = Model(ASSIGNMENT, ModelOptions(relax=pattern)).metrics
    assert (metrics["relaxed_rows"], metrics["blocks"]) == (rows, blocks)


def test_without_rows_to_relax_the_message_lists_their_families():
    with pytest.raises(InputError, match=r"no row .* matches 'task\*'.* job_\* \(12\), capacity\[\* \(3\)"):
        solve(ASSIGNMENT, "bundle", options={"relax": "task*"})
    with pytest.raises(InputError, match=r"relax=PATTERN.*model\.dec.*row\* \(1\)"):
        solve(from_arrays([1], [[1]], 1), "volume")


def test_screening_columns_changes_no_digit(monkeypatch):
    random = np.random.default_rng(0)
    matrix = random.choice([0, 1, 3, -1], (12, 3000), p=[0.75, 0.15, 0.05, 0.05])
    matrix[:6] = np.abs(matrix[:6])
    lower = -1.0 * (random.random(3000) < 0.002)
    model = from_arrays(
        random.uniform(1, 99, 3000), matrix, 4, [4, 6, math.inf] * 4, lower=lower, upper=1, row_blocks=-1
    )
    problem = Model(model, ModelOptions())
    screened = problem.oracle(Run(problem))
    monkeypatch.setattr(loose, "SCREEN_FROM", math.inf)
    plain, point = problem.oracle(Run(problem)), screened.start()
    for step in range(300):
        point = plain.project(point + random.normal(size=len(point)) * (5 if step % 70 == 0 else 0.1))
        first, second = screened.evaluate(point), plain.evaluate(point)
        assert first.value == second.value and np.array_equal(first.primal, second.primal)
    assert len(screened._loose._candidates(point)) < 1500


@pytest.mark.parametrize(
    ("name", "dual"),
    [("p12502.mps", 408.214286), ("gap42.mps", -646.4), ("TEST0055.lp", 10.984), ("retail3.mps", 508.299755)],
)
def test_public_models_reach_their_dual_optimum(data, name, dual):
    if not (path := data / "model" / name).exists():
        pytest.skip("the data folder has no models")
    result = solve(load(path), "bundle", options=NO_HEURISTIC)
    assert result.stop_reason == "dual_optimal" and result.lower_bound == pytest.approx(dual, rel=1e-6)
