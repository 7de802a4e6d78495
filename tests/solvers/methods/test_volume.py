"""The volume methods on set covering, whose matrices let every quantity be recomputed from its definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize_scalar

from instances import load
from solvers import minimize, solve
from solvers.library import execute
from solvers.methods.volume import Bva, Rva, Volume
from solvers.methods.volume.state import State
from solvers.oracle import Evaluation, Oracle, OracleProblem
from solvers.run import Run

METHODS = [Volume, Rva, Bva]


class Covering(OracleProblem):
    """min ⟨c, x⟩ over 0 ≤ x ≤ 1 with Ax ≤ b or Ax = b."""

    def __init__(self, seed, inequalities=True, lazy=False):
        super().__init__(None, None)
        random = np.random.default_rng(seed)
        self.rows = -(random.random((14, 30)) < 0.3).astype(float)
        self.rows[np.arange(14), np.arange(14)] = -1
        self.limits = self.rows @ random.uniform(0.1, 0.5, 30)
        self.costs = random.uniform(-3, 9, 30)
        self.inequalities, self.lazy = inequalities, lazy

    def oracle(self, run):
        return CoveringOracle(self, run)

    def cost(self, solution):
        return float(self.costs @ solution)

    def lp_value(self):
        kind = "ub" if self.inequalities else "eq"
        return linprog(self.costs, bounds=(0, 1), **{f"A_{kind}": self.rows, f"b_{kind}": self.limits}).fun


class CoveringOracle(Oracle):
    def __init__(self, problem, run):
        super().__init__(run)
        self.problem, self.nonnegative = problem, problem.inequalities
        self.working = [] if problem.lazy else list(range(len(problem.limits)))

    def start(self):
        return np.zeros(len(self.working))

    def evaluate(self, multipliers):
        problem = self.problem
        x = (problem.costs + multipliers @ problem.rows[self.working[: len(multipliers)]] < 0).astype(float)
        self.working += [row for row in np.flatnonzero(problem.rows @ x > problem.limits) if row not in self.working]
        residual = self.residual(x)
        return Evaluation(float(problem.costs @ x + multipliers @ residual[: len(multipliers)]), residual, x)

    def residual(self, primal):
        return (self.problem.rows @ primal - self.problem.limits)[self.working]


def iterations(problem, method):
    """Iterate with random steps and weights, and yield the state after each."""
    oracle, random = problem.oracle(Run(problem)), np.random.default_rng(0)
    state = State(oracle, start := oracle.start(), oracle.evaluate(start), extragradient=method.extragradient)
    state.aim(1.0)
    for _ in range(25):
        state.observe(oracle.evaluate(state.trial))
        if method.is_serious(state):
            state.recenter()
        state.average(random.random(), random.uniform(0, 2))
        yield oracle, state


problems = st.builds(Covering, st.integers(0, 2**32)) | st.builds(
    lambda seed, lazy: Covering(seed, inequalities=lazy, lazy=lazy), st.integers(0, 2**32), st.booleans()
)


@given(problems, st.sampled_from(METHODS))
def test_lemma_1_the_direction_is_the_residual_of_the_averaged_primal(problem, method):
    for oracle, state in iterations(problem, method()):
        assert np.allclose(state.direction, oracle.residual(state.primal))
        assert state.primal_value == pytest.approx(problem.costs @ state.primal)


@given(problems)
def test_theorem_1_the_direction_is_an_epsilon_supergradient_at_p(problem):
    for oracle, state in iterations(problem, Rva()):
        assert state.epsilon >= -1e-9
        # This is (8) for every π, since θ lies below the plane ⟨c, z⟩ + ⟨w, π⟩.
        plane = state.primal_value + state.direction @ state.point
        assert plane <= oracle.evaluate(state.point).value + state.epsilon + 1e-9
        assert state.error == pytest.approx(state.direction @ (state.center - state.point) + state.epsilon, abs=1e-9)


@given(problems)
def test_bvas_error_is_the_height_of_the_aggregate_plane_over_the_center(problem):
    for _, state in iterations(problem, Bva()):
        height = problem.costs @ state.primal + state.direction @ state.center - state.value
        assert state.error == pytest.approx(height, abs=1e-9) and height >= -1e-9


@pytest.mark.parametrize("method", METHODS)
def test_the_serious_test_and_the_weight_are_the_papers(method):
    method, step, outcomes = method() if method is Volume else method(m1=0.3), 0.7, set()
    for seed in range(5):
        for oracle, state in iterations(Covering(seed, inequalities=False), method):
            state.aim(step)
            state.observe(latest := oracle.evaluate(state.trial))
            v, w, rise = latest.subgradient, state.direction, latest.value - state.value
            if method.name == "volume":
                serious, errors = rise > 0 and w @ v > 0, (0, 0)
            elif method.name == "rva":
                offset = w @ (state.center - state.point)
                serious = rise >= 0.3 * (step * w @ w + abs(offset) + state.epsilon)
                errors = v @ (state.center - state.trial), offset + state.epsilon
            else:
                serious = rise >= 0.3 * (step * w @ w + state.error)
                errors = rise + v @ (state.center - state.trial), state.error
            outcomes.add(serious)
            assert method.is_serious(state) == serious

            def objective(alpha, v=v, w=w, errors=errors):  # (29)
                return step / 2 * np.sum((alpha * v + (1 - alpha) * w) ** 2) + np.dot((alpha, 1 - alpha), errors)

            best = minimize_scalar(objective, bounds=(0, 1), method="bounded").fun
            assert objective(np.clip(method.weight(state, step), 0, 1)) <= best + 1e-9
    assert outcomes == {True, False}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("inequalities", [True, False])
def test_the_defaults_reach_the_lp_value_with_a_nearly_feasible_primal(method, inequalities):
    problem = Covering(1, inequalities)
    result, value = execute(problem, method()), problem.lp_value()
    assert value - 0.002 * abs(value) < result.lower_bound <= value + 1e-9
    assert (problem.rows @ result.arrays["averaged_primal"] - problem.limits).max() < 0.1
    assert not inequalities or result.arrays["multipliers"].min() >= 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_a_working_set_leaves_the_iterates_unchanged(method, seed):
    whole, lazy = (execute(Covering(seed, lazy=lazy), method(max_iterations=60)) for lazy in (False, True))
    assert lazy.trace["value"] == pytest.approx(whole.trace["value"])


@pytest.mark.parametrize(
    ("method", "tolerance", "reason"),
    [
        (Volume, "primal_tolerance", "primal_dual_feasible"),
        (Rva, "error_tolerance", "small_error"),
        (Bva, "error_tolerance", "small_error"),
    ],
)
def test_a_methods_own_stopping_test_needs_both_its_parts(method, tolerance, reason):
    def run(violation, other):
        return execute(Covering(1), method(violation_tolerance=violation, max_iterations=1000, **{tolerance: other}))

    result = run(0.1, 0.1)
    assert result.stop_reason == reason and result.metrics["violation"] <= 0.1
    assert run(0, 0.1).stop_reason == run(0.1, 0).stop_reason == "iteration_limit"


@pytest.mark.parametrize("method", [Rva, Bva])
def test_45_stops_at_the_first_small_expected_gain(method, monkeypatch):
    gains, is_serious = [], method.is_serious

    def noting(self, state):  # δ (34), with s‖w‖² taken as ⟨w, π − π̂⟩.
        gains.append(state.direction @ (state.trial - state.center) + self.error(state))
        return is_serious(self, state)

    monkeypatch.setattr(method, "is_serious", noting)
    execute(problem := Covering(1, inequalities=False), method(mu=2))
    limit = 1.0001 * min(gains)
    first = next(iteration for iteration, gain in enumerate(gains) if gain <= limit)
    result = execute(problem, method(mu=2, min_gain=limit))
    assert (result.stop_reason, result.iterations) == ("small_gain", first) and first > 0


@pytest.mark.parametrize("method", METHODS)
def test_leading_equalities_keep_free_multipliers(method, monkeypatch):
    monkeypatch.setattr(CoveringOracle, "leading_equalities", 7)
    problem = Covering(1)
    rows, limits = problem.rows, problem.limits
    value = linprog(problem.costs, rows[7:], limits[7:], rows[:7], limits[:7], bounds=(0, 1)).fun
    result = execute(problem, method())
    assert problem.lp_value() + 0.1 < value - 0.005 * abs(value) < result.lower_bound <= value + 1e-9
    assert result.arrays["multipliers"][:7].min() < 0 <= result.arrays["multipliers"][7:].min()


@pytest.mark.parametrize("name", ["volume", "rva", "bva"])
def test_convex_functions_without_a_primal_vector_are_minimized(name):
    result = minimize(lambda x: (np.abs(x - 1).sum(), np.sign(x - 1)), [4.0, -2.5, 0.3], name)
    assert result.objective < 1e-3 and result.lower_bound is None
    assert minimize(lambda x: (0.0, [0.0]), [1.0], name).iterations == 0
    assert minimize(lambda x: (np.nan if x[0] < 0 else x[0], [1.0]), [1.0], name).stop_reason == "diverged"
    for function in ("dem-mal", "mifflin", "lq", "maxq", "ql", "cb2", "cb3"):
        assert solve(load(function), name).stop_reason == "converged", function


def test_the_limits_stop_a_run():
    assert execute(Covering(1), Volume(), time_limit=1e-9).stop_reason == "time_limit"
    result = execute(Covering(1), Volume(max_iterations=7))
    assert (result.stop_reason, result.iterations, result.evaluations) == ("iteration_limit", 7, 8)


@pytest.mark.parametrize(("interval", "null_steps"), [(1, 10**6), (1, 5), (30, 10)])
def test_heuristics_run_after_serious_steps_and_after_too_many_null_steps(monkeypatch, interval, null_steps):
    calls = []
    monkeypatch.setattr(CoveringOracle, "repair", lambda oracle, *_: calls.append(oracle.run.iterations))
    method = Bva(max_iterations=300, heuristic_interval=interval, heuristic_null_steps=null_steps)
    serious_steps = execute(Covering(1), method).metrics["serious_steps"]
    gaps = np.diff(calls[:-1])  # The last call is that of every dual method at its end.
    assert calls[0] == 0 and interval <= gaps.min() and gaps.max() <= interval + null_steps
    assert interval > 1 or (len(gaps) == serious_steps if null_steps > 300 else len(gaps) > serious_steps)
