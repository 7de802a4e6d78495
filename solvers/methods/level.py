"""Subgradient steps that aim at a level above the best value, as Bragin et al. state them in section 3.1.

The simple method is equations (87), (89) and (90), and the incremental one (88).
"""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np
from pydantic import Field

from instances.instance import Vector
from solvers.dual import Dual, DualMethod, padded
from solvers.problem import Problem
from solvers.separable import SeparableOracle, SeparableProblem
from solvers.step_scale import Norm, direction_norm, estimated_gap


class LevelMethod(DualMethod):
    """The level is δ above the best value. δ is halved whenever the multipliers have travelled further than B."""

    delta: float | None = Field(None, gt=0)
    """δ₀. If absent, the distance from the first value to a heuristic's cost."""
    path_bound: float | None = Field(None, gt=0)
    """B of (89). If absent, `path_steps` times δ₀ / ‖g‖ at the start."""
    path_steps: float = Field(1.0, gt=0)
    """B in lengths of a full first step, where `path_bound` is absent."""
    reset_on_ascent: bool = True
    """The distance also starts anew when the best value has risen by δ/2, as Goffin and Kiwiel have it."""
    relaxation: float = Field(1.0, gt=0, lt=2)
    """α of (87) and (88)."""
    norm: Norm = "free"
    """`full` is the paper's ‖g‖. `free` leaves out slack inequalities whose multiplier is zero."""
    max_iterations: int = Field(2000, ge=0)
    """The most passes over the relaxed problem."""

    @abstractmethod
    def move(self, dual: Dual, point: Vector, subgradient: Vector, step: float) -> tuple[Vector, float]:
        """The next multipliers for the step (87), and the distance travelled to them."""

    def maximize(self, dual: Dual) -> str:
        run, point = dual.run, dual.best_multipliers
        step = delta = path_bound = math.nan
        travelled, milestone = 0.0, -math.inf
        while True:
            evaluation = dual.evaluate(point)
            dual.record(evaluation.value, step=step, delta=delta)
            norm = direction_norm(dual, point, evaluation, self.norm)
            if reason := self._stop_reason(dual, evaluation.value, norm):
                return reason
            if run.iterations == 0:
                delta = self.delta or estimated_gap(dual, evaluation.value)
                path_bound = self.path_bound or self.path_steps * delta / norm
            if self.reset_on_ascent and dual.best_value >= milestone + delta / 2:
                travelled, milestone = 0.0, dual.best_value
            elif travelled > path_bound:
                delta, travelled, milestone = delta / 2, 0.0, dual.best_value
            step = self.relaxation * (dual.best_value + delta - evaluation.value) / norm**2
            point, distance = self.move(dual, padded(point, len(evaluation.subgradient)), evaluation.subgradient, step)
            travelled += distance  # σ of (90).
            run.iterations += 1

    def _stop_reason(self, dual: Dual, value: float, norm: float) -> str | None:
        if not math.isfinite(value + norm):
            return "diverged"
        if reason := dual.oracle.stop_reason():
            return reason
        if dual.run.gap_closed():
            return "optimal"
        return "zero_subgradient" if norm == 0 else dual.run.limit_reached(self.max_iterations)


class Level(LevelMethod):
    """Subgradient steps that aim at a level above the best value, and lower it when the multipliers oscillate."""

    name: ClassVar[str] = "level"

    def move(self, dual: Dual, point: Vector, subgradient: Vector, step: float) -> tuple[Vector, float]:
        moved = dual.oracle.project(point + step * subgradient)
        return moved, float(np.linalg.norm(moved - point))


class Incremental(LevelMethod):
    """The level method with a step after each subproblem, along that subproblem's subgradient alone."""

    name: ClassVar[str] = "incremental"
    requires: ClassVar[type[Problem]] = SeparableProblem

    path_steps: float = Field(8.0, gt=0)
    """B in lengths of a full first step, where `path_bound` is absent. The steps within a pass zigzag."""

    def move(self, dual: Dual, point: Vector, subgradient: Vector, step: float) -> tuple[Vector, float]:
        """One pass. Each of the n subproblems owns 1/n of the right side, and steps by 1/n of (87)."""
        oracle = dual.oracle
        assert isinstance(oracle, SeparableOracle)
        count, travelled = oracle.subproblems, 0.0
        share = oracle.right_side / count
        for index in range(count):
            moved = oracle.project(point + step / count * (oracle.solve_subproblem(index, point).usage - share))
            change = moved - point
            point, travelled = moved, travelled + math.sqrt(change @ change)
        return point, travelled
