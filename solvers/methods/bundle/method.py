"""The iteration of the bundle method, and the search for a proof."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from instances.instance import Vector
from solvers.dual import Dual, DualMethod, padded
from solvers.methods.bundle.cutting_model import CuttingModel, Step
from solvers.methods.bundle.proximity import Proximity
from solvers.oracle import Evaluation, OracleProblem
from solvers.run import Run
from solvers.separable import SeparableOracle
from solvers.step_scale import direction_norm

_SERIOUS = 0.1
"""The center moves if a step brings this share of the gain that the planes promised."""
_ACCURACY = 1e-3
_WIDER_LOOKS = 6
"""Before it stops without a proof, the method looks so many times ten times as far."""
_MAX_NUMBERS = 20_000_000
"""The planes and their solutions hold no more numbers than this, which is 160 MB."""
_MAX_NEW_LIMITS = 50


class Bundle(DualMethod):
    """A proximal bundle method, which can prove that its bound is the best one. It needs no tuning."""

    name: ClassVar[str] = "bundle"

    tolerance: float = Field(1e-6, gt=0, lt=1)
    """Stop when the upper bound on the dual optimum is within this share of the bound."""
    max_iterations: int = Field(2000, ge=0)
    """The most passes over the relaxed problem after the first."""
    max_planes: int = Field(1000, ge=2)
    """The most planes to keep, but at least two for each subproblem. Beyond that, planes are averaged."""
    patience: int = Field(50, ge=1)
    """A plane is dropped after so many iterations without a weight."""

    def solve(self, problem: OracleProblem, run: Run) -> str:
        """The final numbers decide: the last heuristic may lower the upper bound, and rounding margins the bound."""
        reason = super().solve(problem, run)
        if "dual_upper_bound" not in run.metrics:
            return reason
        upper, lower = min(float(run.metrics.pop("dual_upper_bound")), run.objective), run.lower_bound
        allowance = self.allowance(problem, lower)
        if upper < lower - allowance:  # The oracle went beyond its planes, as by branching, so they prove nothing.
            return "small_gain" if reason == "dual_optimal" else reason
        if upper < math.inf:
            run.metrics["dual_upper_bound"] = min(max(upper, lower), run.objective)
        if upper - lower <= allowance < math.inf:
            return "dual_optimal"
        return "precision_limit" if reason == "dual_optimal" else reason

    def allowance(self, problem: OracleProblem, bound: float) -> float:
        """The largest gap at which the two bounds meet."""
        return self.tolerance * min(abs(bound), abs(bound - problem.constant_cost)) + problem.negligible_cost

    def maximize(self, dual: Dual) -> str:
        start = dual.best_multipliers
        first = dual.evaluate(start)
        dual.record(first.value)
        if reason := _failure(dual, first):
            return reason
        search = _Search(self, dual, start, first)
        while not (reason := search.iterate()):
            pass
        search.conclude()
        return reason


class _Search:
    def __init__(self, method: Bundle, dual: Dual, start: Vector, first: Evaluation) -> None:
        self._method, self._dual, self._run, oracle = method, dual, dual.run, dual.oracle
        assert isinstance(dual.run.problem, OracleProblem)
        self._problem = dual.run.problem
        self._model = CuttingModel(oracle, len(start))
        self._center, self._value = start, self._model.add(start, first)
        """The value is that of the planes, which the oracle's margins do not blur."""
        self._first_value = self._value
        norm = direction_norm(dual, start, first, "free")
        if isinstance(oracle, SeparableOracle):  # A variable at a huge bound says nothing of the function's scale.
            norm = min(norm, 1e3 * (1 + float(np.linalg.norm(oracle.right_side))))
        self._proximity = Proximity(first.value, norm, self._problem.typical_cost)
        self._upper = math.inf
        self._primal: Vector | None = None
        self._choice_size = 0 if first.primal is None else np.size(first.primal) // self._model.count
        self._serious_steps = 0

    def iterate(self) -> str | None:
        dual, run, model = self._dual, self._run, self._model
        if run.gap_closed() and dual.oracle.gives_bounds and not model.is_exact:
            return "optimal"
        step = self._promising_step()
        if self._is_proved():
            return "dual_optimal" if dual.oracle.gives_bounds else "small_gain"
        if step is None:
            return "precision_limit" if self._upper <= self._value + self._allowance() else "small_gain"
        if reason := run.limit_reached(self._method.max_iterations):
            return reason
        most = min(self._method.max_planes, _MAX_NUMBERS // (len(step.point) + self._choice_size + 1))
        model.planes.age(self._method.patience, max(most - model.count, model.count))
        evaluation = dual.evaluate(step.point)
        run.iterations += 1
        dual.record(evaluation.value, step=self._proximity.length, planes=len(model.planes.costs))
        if reason := _failure(dual, evaluation):
            return reason
        value = model.add(step.point, evaluation)
        if not dual.oracle.relaxation_is_fixed:
            model.forget_below(step.point, value)
        gain, promised = value - self._value, step.value - self._value
        move = padded(step.point, len(evaluation.subgradient)) - padded(self._center, len(evaluation.subgradient))
        if serious := gain >= _SERIOUS * promised:
            self._center, self._value = step.point, value
            self._serious_steps += 1
        error = gain - float(evaluation.subgradient @ move)
        self._proximity.update(gain / promised, error / promised, serious=serious)
        return None

    def conclude(self) -> None:
        """A last look for a feasible average, and the average for the heuristic."""
        dual, run, model = self._dual, self._run, self._model
        run.metrics["serious_steps"] = self._serious_steps
        if not dual.oracle.gives_bounds:
            return
        if not self._is_proved() and run.time_left > 0:
            self._seek_proof(self._center, 1e3 * self._proximity.length)
        primal = self._primal if self._primal is not None else model.primal(model.planes.weights)
        if primal is not None:
            dual.best_primal = run.arrays["averaged_primal"] = primal
        if model.is_exact:
            run.metrics["dual_upper_bound"] = self._upper

    def _promising_step(self) -> Step | None:
        """A step that promises a gain beyond the tolerance. Where there is none nearby, there may be a proof."""
        for _ in range(_WIDER_LOOKS + 1):
            step = self._step()
            self._consider(self._model.planes.weights)
            if self._is_proved() or step.value - self._value > self._least_gain():
                return step
            self._seek_proof(step.point, 10 * self._proximity.length)
            if self._is_proved():
                return step
            self._proximity.widen()
        return None

    def _step(self) -> Step:
        for _ in range(_MAX_NEW_LIMITS):
            step = self._model.step(self._center, self._proximity.length, _ACCURACY)
            point, learned = self._model.admit(step.point)
            if not learned:
                break
        return Step(point, step.value)

    def _seek_proof(self, point: Vector, length: float) -> None:
        """Climb the planes without the oracle. At their top the step is zero, and so the average is feasible."""
        weights = self._model.planes.weights.copy()
        for _ in range(3):
            point = self._model.step(point, length, 0.0, weights).point
            if self._consider(weights):
                return

    def _consider(self, weights: Vector) -> bool:
        """Keep the average if it is feasible and the cheapest so far. Returns whether it is feasible."""
        upper = self._model.upper_bound(weights, self._center) if self._model.is_exact else math.inf
        if upper < self._upper:
            self._upper, self._primal = upper, self._model.primal(weights)
        return upper < math.inf

    def _is_proved(self) -> bool:
        dual = self._dual
        upper = min(self._upper, self._run.objective) if dual.oracle.gives_bounds else self._upper
        return self._model.is_exact and upper - dual.best_value <= self._allowance()

    def _allowance(self) -> float:
        return self._method.allowance(self._problem, self._dual.best_value)

    def _least_gain(self) -> float:
        """Near a maximum of zero, the way from the first value stands in for the size of the function."""
        share = 0.1 if self._dual.oracle.gives_bounds else 0.01
        return share * (self._allowance() + 1e-6 * self._method.tolerance * (self._value - self._first_value))


def _failure(dual: Dual, evaluation: Evaluation) -> str | None:
    return dual.oracle.stop_reason() or (
        None if math.isfinite(evaluation.value + evaluation.norm_squared) else "diverged"
    )
