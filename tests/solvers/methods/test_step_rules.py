import math

import numpy as np
import pytest

from instances import InputError, load
from solvers import minimize, solve


def distance_to_ones(x):
    return np.abs(x - 1).sum(), np.sign(x - 1)


@pytest.mark.parametrize(
    ("rule", "divisor"), [("constant", lambda k: 1), ("harmonic", float), ("sqrt", math.sqrt), ("log", math.log1p)]
)
def test_a_classic_rule_takes_its_sequence_of_steps(rule, divisor):
    result = minimize(lambda x: (-x[0], [-1]), [0], "subgradient", rule=rule, scale=2, max_iterations=5)
    assert result.solution[0] == pytest.approx(sum(2 / divisor(k) for k in range(1, 6)))
    assert (result.iterations, result.evaluations, result.stop_reason) == (5, 6, "iteration_limit")


def test_on_a_quadratic_nsbb_takes_the_barzilai_borwein_step():
    curvature, start = np.array([1.0, 4.0]), np.array([3.0, 1.0])
    params = {"safeguard": "none", "normalize": False, "first_step": 0.1, "max_iterations": 2}
    steps = minimize(lambda x: (curvature @ x**2 / 2, curvature * x), start, **params).trace["step"]
    move = -0.1 * curvature * start
    assert steps[2] == pytest.approx(move @ move / (move @ (curvature * move)))


@pytest.mark.parametrize("algorithm", ["nsbb", "polyak", "subgradient"])
def test_a_users_function_is_minimized_and_gets_no_bound(algorithm):
    result = minimize(distance_to_ones, [4.0, -2.5, 0.3], algorithm, minimum=0)
    assert result.objective == distance_to_ones(result.solution)[0] < 0.05
    assert result.lower_bound is None


def test_a_diverging_run_says_so_and_keeps_its_best_finite_point():
    result = minimize(lambda x: (x[0] ** 4, 4 * x**3), [10.0], "subgradient", rule="constant", normalize=False)
    assert (result.stop_reason, result.objective) == ("diverged", 1e4)


def test_a_time_limit_stops_the_method():
    assert solve(load("mstc:seed=1"), "nsbb", time_limit=1e-9).stop_reason == "time_limit"


@pytest.mark.parametrize("answer", [1.0, (1.0, [1, 2, 3])])
def test_a_function_with_the_wrong_answer_is_refused(answer):
    with pytest.raises(InputError, match=r"pair|shape"):
        minimize(lambda x: answer, [0, 0])
