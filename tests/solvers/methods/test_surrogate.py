"""The surrogate method and the level methods, step by step against the paper's equations."""

import numpy as np
import pytest

from instances import InputError, load
from instances.gap import from_arrays
from instances.integer_quadratic import IntegerQuadraticInstance
from solvers import minimize, multiplier_path, solve

SQUARES, ROWS, SIDES = np.tile([0.5, 0.1], 3), np.tile([[-1, 0.2], [-5, 1]], 3), np.array([-48, -250])
PAPER = {"estimate": 416.0, "norm": "full", "bound_interval": 0.01}


def example(algorithm, **params):
    return solve(load("example-3.1"), algorithm, params, {"record_path": True})


def minimizer(multipliers):
    values = np.arange(200)[:, None]
    return (SQUARES * values**2 + multipliers @ ROWS * values).argmin(axis=0)


def lagrangian(multipliers, x):
    return SQUARES @ x**2 + multipliers @ (ROWS @ x - SIDES)


def test_example_3_1_converges_to_the_optimal_multipliers():
    result = example("surrogate")
    assert result.arrays["multipliers"] == pytest.approx([0, 3.3], abs=1e-6)
    assert result.lower_bound == pytest.approx(417, abs=1e-6) and result.objective == 417


@pytest.mark.parametrize(("batch", "condition"), [(1, "strict"), (3, "strict"), (3, "weak"), (6, "strict")])
def test_the_iterates_are_those_of_section_2_4(batch, condition):
    multipliers = np.zeros(2)
    x, path, solves = minimizer(multipliers), [multipliers], 0
    length = 416 / np.linalg.norm(SIDES)  # c⁰‖g‖ by (76).
    for k in range(1, 41):
        direction = ROWS @ x - SIDES
        multipliers = np.maximum(multipliers + length * direction / np.linalg.norm(direction), 0)
        path.append(multipliers)
        length *= 1 - 1 / (12 * max(k, 2) ** (1 - 1 / max(k, 2) ** 0.3))
        before = lagrangian(multipliers, x)
        for solved in range(1, 7):
            x[solves % 6] = minimizer(multipliers)[solves % 6]
            solves += 1
            if solved >= batch and (condition == "weak" or lagrangian(multipliers, x) < before):
                break
    params = {"subproblems": batch, "condition": condition, "decay_time": 12, "decay_exponent": 0.3}
    result = example("surrogate", **PAPER, **params, max_iterations=40)
    assert result.arrays["path"] == pytest.approx(np.array(path))
    assert result.metrics["passes"] == pytest.approx(solves / 6)
    assert result.trace["surrogate_value"][-1] == pytest.approx(lagrangian(multipliers, x))


@pytest.mark.parametrize("stop", [2, 3, 30])
def test_a_surrogate_value_above_the_optimum_is_not_reported_as_a_bound(stop):
    result = example("surrogate", subproblems=1, max_iterations=stop)
    assert result.trace["surrogate_value"].max() > 417 + 50
    assert result.trace["lower_bound"].max() <= 417 and np.nanmax(result.trace["value"]) <= 417
    multipliers = result.arrays["multipliers"]
    assert result.lower_bound == pytest.approx(lagrangian(multipliers, minimizer(multipliers)))


def test_a_zero_surrogate_subgradient_gives_a_solution_and_does_not_stop_the_method():
    """The dear first machine takes the job, since the cheap one has not been asked yet (footnote 3)."""
    instance, options = from_arrays([[5], [1]], [[1], [1]], [1, 1]), {"start": "zero", "heuristic": False}
    early = solve(instance, "surrogate", {"estimate": 8, "max_iterations": 1}, options)
    assert (early.stop_reason, early.objective, early.lower_bound) == ("iteration_limit", 5, 0)
    result = solve(instance, "surrogate", {"estimate": 8, "bound_interval": 0.5}, options | {"record_path": True})
    assert result.arrays["path"][:3, 0].tolist() == [0, -8, -8]
    assert (result.stop_reason, result.objective, result.lower_bound) == ("optimal", 1, 1)


def test_a_zero_subgradient_of_a_full_solution_stops_the_method():
    for algorithm in ("surrogate", "level"):
        assert minimize(lambda x: (abs(x[0]), np.sign(x)), [0], algorithm).stop_reason == "zero_subgradient"


@pytest.mark.parametrize("reset", [True, False])
@pytest.mark.parametrize("algorithm", ["level", "incremental"])
def test_the_iterates_are_those_of_equations_87_to_90(algorithm, reset):
    multipliers, delta, travelled, best, milestone, path = np.zeros(2), 300.0, 0.0, -np.inf, -np.inf, []
    for _ in range(41):
        path.append(multipliers)
        value, subgradient = lagrangian(multipliers, minimizer(multipliers)), ROWS @ minimizer(multipliers) - SIDES
        best = max(best, value)
        if reset and best >= milestone + delta / 2:
            travelled, milestone = 0.0, best
        elif travelled > 1.5:
            delta, travelled, milestone = delta / 2, 0.0, best
        step = 0.9 * (best + delta - value) / (subgradient @ subgradient)
        for i in range(6 if algorithm == "incremental" else 1):
            own = (ROWS[:, i] * minimizer(multipliers)[i] - SIDES / 6) / 6
            moved = np.maximum(multipliers + step * (own if algorithm == "incremental" else subgradient), 0)
            multipliers, travelled = moved, travelled + np.linalg.norm(moved - multipliers)
    params = {"delta": 300, "path_bound": 1.5, "relaxation": 0.9, "reset_on_ascent": reset}
    result = example(algorithm, **params, norm="full", max_iterations=40)
    assert delta < 300 / 4 and result.trace["delta"][-1] < 300 / 4
    assert result.arrays["path"] == pytest.approx(np.array(path))


def test_a_long_path_is_thinned_and_ends_at_the_last_iterate(monkeypatch):
    monkeypatch.setattr(multiplier_path, "COMPLETE_UNTIL", 100)
    for iterations in (500, 501):
        result = example("level", max_iterations=iterations)
        numbers, last = result.arrays["path_evaluations"], result.arrays["path"][-1]
        assert numbers[0] == 0 and numbers[-1] == iterations and len(numbers) < 150
        assert lagrangian(last, minimizer(last)) == pytest.approx(result.trace["value"][-1], abs=1e-9)


@pytest.mark.parametrize("reference", ["mstc:seed=1", "qap:size=4", "maxq"])
def test_the_incremental_method_is_refused_where_nothing_separates(reference):
    with pytest.raises(InputError, match="separates into subproblems"):
        solve(load(reference), "incremental")


@pytest.mark.parametrize("algorithm", ["surrogate", "level", "incremental"])
def test_a_time_limit_stops_the_method(algorithm):
    assert solve(load("gap:seed=1"), algorithm, time_limit=1e-9).stop_reason == "time_limit"


@pytest.mark.parametrize("matrix", [[[1.0], [1.0]], [[2.0], [-2.0]]])
def test_an_infeasible_integer_quadratic_program_gets_no_solution(matrix):
    arrays = {"squares": np.ones(1), "matrix": np.array(matrix), "right_side": np.array([1.0, -1.0])}
    result = solve(IntegerQuadraticInstance(name="none", **arrays), "level", {"max_iterations": 50})
    assert result.solution is None
