"""The algorithm of section 2.4."""

import math
from typing import ClassVar, Literal

from pydantic import Field

from instances.instance import Vector
from solvers.dual import Dual, DualMethod, padded
from solvers.methods.surrogate.relaxed import Improved, Interleaved, Relaxed
from solvers.oracle import ImprovingOracle
from solvers.separable import SeparableOracle
from solvers.step_scale import Norm, direction_norm, estimated_gap


class Surrogate(DualMethod):
    """Ever shorter steps along surrogate subgradients, for which the relaxed problem is only partly solved."""

    name: ClassVar[str] = "surrogate"

    decay_time: float = Field(25.0, ge=1)
    """M of (67): the larger, the slower the steps shrink."""
    decay_exponent: float = Field(0.06, gt=0, lt=1)
    """r of (67): the larger, the sooner the shrinking slows down."""
    estimate: float | None = None
    """q̂ of (76), which sets the first step. If absent or not above the first value, a heuristic's cost."""
    subproblems: int = Field(1, ge=1)
    """How many subproblems of a separable problem are solved for each update."""
    condition: Literal["strict", "weak"] = "strict"
    """`strict` solves further subproblems until (12) holds. `weak` accepts equality, as in (59)."""
    norm: Norm = "free"
    """`full` is the paper's ‖g‖. `free` leaves out slack inequalities whose multiplier is zero."""
    bound_interval: float = Field(5.0, gt=0)
    """Passes between the exact evaluations that give the bound. The first and last points are evaluated too."""
    max_iterations: int = Field(1_000_000, ge=0)
    """The most updates of the multipliers."""
    max_passes: int = Field(2000, ge=0)
    """The most effort, in solutions of the whole relaxed problem, without those for the bound."""
    theta: float = Field(1e-7, ge=0)
    """Stop when the steps have shrunk to this share of the first."""

    def contraction(self, k: int) -> float:
        """α_k of (67), which starts at k = 2."""
        k = max(k, 2)
        return 1 - 1 / (self.decay_time * float(k ** (1 - k**-self.decay_exponent)))

    def maximize(self, dual: Dual) -> str:
        run, point = dual.run, dual.best_multipliers
        relaxed = self._relaxed(dual, point)
        share, first_length, step, moves, checks = 1.0, math.nan, math.nan, 0, 0
        while True:
            current = relaxed.current
            norm = direction_norm(dual, point, current, self.norm)
            reason = self._stop_reason(dual, relaxed, norm, share)
            value, due = current.value, math.floor(relaxed.passes / self.bound_interval + 1e-9)
            if not relaxed.evaluated:
                value = dual.evaluate(point).value if reason or due > checks else math.nan
            checks = due
            run.metrics["passes"] = relaxed.passes
            dual.record(value, step=step, surrogate_value=current.value, passes=relaxed.passes)
            if reason := reason or self._finished(dual):
                return reason
            # A zero surrogate subgradient shows only that x is feasible (footnote 3): λ stays and the search goes on.
            if norm > 0:
                if moves == 0:
                    first_length = self._first_gap(dual, current.value) / norm
                else:
                    share *= self.contraction(moves)
                step = share * first_length / norm  # (76) for the first move, and (20) in its form (22) after it.
                point = dual.oracle.project(padded(point, len(current.subgradient)) + step * current.subgradient)
                moves += 1
            run.iterations += 1
            relaxed.update(point)

    def _relaxed(self, dual: Dual, point: Vector) -> Relaxed:
        oracle = dual.oracle
        if isinstance(oracle, SeparableOracle) and self.subproblems < oracle.subproblems:
            return Interleaved(dual, point, oracle, self.subproblems, self.condition == "strict")
        return Improved(dual, point, oracle) if isinstance(oracle, ImprovingOracle) else Relaxed(dual, point)

    def _first_gap(self, dual: Dual, value: float) -> float:
        if self.estimate is not None:
            estimate = self.estimate if dual.oracle.gives_bounds else -self.estimate
            if estimate > value:
                return estimate - value
        return estimated_gap(dual, value)

    def _stop_reason(self, dual: Dual, relaxed: Relaxed, norm: float, share: float) -> str | None:
        if not math.isfinite(relaxed.current.value + norm):
            return "diverged"
        if reason := self._finished(dual):
            return reason
        if norm == 0 and relaxed.minimal:
            return "zero_subgradient"
        if share < self.theta:
            return "small_step"
        return "pass_limit" if relaxed.passes >= self.max_passes else dual.run.limit_reached(self.max_iterations)

    def _finished(self, dual: Dual) -> str | None:
        return dual.oracle.stop_reason() or ("optimal" if dual.run.gap_closed() else None)
