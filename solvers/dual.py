"""The part that all dual methods share: counted oracle calls, the best point and the final bound."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from instances.instance import Vector
from solvers.algorithm import Algorithm
from solvers.oracle import Evaluation, Oracle, OracleProblem
from solvers.problem import Problem
from solvers.rounding import on_grid
from solvers.run import Run


def padded(vector: Vector, length: int) -> Vector:
    """The vector with zeros for the rows that a working set has gained."""
    return vector if len(vector) >= length else np.concatenate([vector, np.zeros(length - len(vector))])


class Dual:
    """An oracle with a memory of its best point. Only `evaluate` raises the run's lower bound."""

    def __init__(self, oracle: Oracle, run: Run) -> None:
        self.oracle = oracle
        self.run = run
        self.best_value = -math.inf
        self.best_multipliers = oracle.start()
        self.best_primal: NDArray[Any] | None = None

    def evaluate(self, multipliers: Vector) -> Evaluation:
        """One exact oracle call. The caller must not change `multipliers` afterwards."""
        evaluation = self.oracle.evaluate(multipliers)
        self.run.evaluations += 1
        if self.best_value < evaluation.value < math.inf:
            self.best_value = evaluation.value
            self.best_multipliers = multipliers
            self.best_primal = evaluation.primal
            if self.oracle.gives_bounds:
                self.run.lower_bound = evaluation.value
        return evaluation

    def record(self, value: float, **series: float) -> None:
        self.run.record(value if self.oracle.gives_bounds else -value, **series)

    def repair(self, primal: NDArray[Any] | None = None) -> None:
        """Run the problem's heuristic at the best multipliers, with their primal vector or the given one."""
        with self.run.aside():
            self.oracle.repair(self.best_multipliers, self.best_primal if primal is None else primal)

    def certify(self) -> str | None:
        """Replace the bound by one that rounding cannot have pushed up, and keep its multipliers.

        The best multipliers are cut to multiples of a power of two, so that their sums are exact, and evaluated
        once more. That costs about 1e-12 of the bound. The oracle may then raise the bound by its own means, and
        so give a new reason for stopping.
        """
        if not (self.oracle.gives_bounds and math.isfinite(self.best_value)):
            return None
        multipliers = self.best_multipliers
        if not self.oracle.values_are_proved:
            size = self.run.problem.integral + abs(self.best_value) + float(np.abs(multipliers).sum())
            with self.run.aside("check"):
                evaluation = self.oracle.evaluate(multipliers := on_grid(multipliers, size))
                self.run.lower_bound = self.oracle.safe_value(multipliers, evaluation)
            self.run.arrays["multipliers"] = padded(multipliers, len(evaluation.subgradient))
        else:
            self.run.arrays["multipliers"] = multipliers
        reason = self.oracle.conclude(multipliers)
        self.run.arrays.update(self.oracle.certificate())
        return reason

    def bears_out(self, reason: str) -> bool:
        """Whether the certified bound proves what the method concluded from values that rounding may have raised."""
        run, grain = self.run, self.run.problem.grain
        if grain and reason == "optimal":
            return run.solution is not None and grain.proves(run.problem.cost(run.solution), run.lower_bound)
        return not grain or reason != "infeasible" or self.oracle.stop_reason() == "infeasible"


class DualMethod(Algorithm):
    """A method that maximizes through an oracle, and so runs on every problem that has one."""

    requires: ClassVar[type[Problem]] = OracleProblem

    def solve(self, problem: OracleProblem, run: Run) -> str:
        dual = Dual(problem.oracle(run), run)
        with np.errstate(over="ignore", invalid="ignore"):  # A diverging run stops with that reason.
            reason = self.maximize(dual)
        if reason == "diverged":  # The oracle may know why it gave no finite value.
            reason = dual.oracle.stop_reason() or reason
        if math.isfinite(dual.best_value) and not run.gap_closed(round_up=True):
            dual.repair()
        reason = dual.certify() or reason
        return reason if dual.bears_out(reason) else "precision_limit"

    @abstractmethod
    def maximize(self, dual: Dual) -> str:
        """Iterate until a stopping test holds, and return its name."""
