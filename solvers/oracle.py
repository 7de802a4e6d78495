"""What a dual method sees of a problem: a concave function to maximize."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from instances.instance import Vector
from solvers.problem import Problem
from solvers.run import Run


@dataclass(slots=True)
class Evaluation:
    value: float
    subgradient: Vector
    """Longer than the multipliers if the oracle has added rows to its working set."""
    primal: NDArray[Any] | None = None
    """The minimizer of the Lagrangian as a vector, for methods that average it."""
    hidden_norm_squared: float = 0.0
    """The part of ‖g‖² that lies in rows outside the working set."""

    @property
    def norm_squared(self) -> float:
        return float(self.subgradient @ self.subgradient) + self.hidden_norm_squared


class Oracle(ABC):
    """The state of one run on a problem. It offers the feasible solutions that it meets to its `run`.

    An oracle may expose only a working set of its inequality rows and append those that become
    violated. The others have a zero multiplier and no positive subgradient entry, so a projected step
    leaves them at zero. Multipliers that are too short count as padded with zeros.
    """

    nonnegative: bool = False
    """The relaxed rows are inequalities."""
    leading_equalities: int = 0
    """With `nonnegative`: so many rows at the front are equalities all the same, and their multipliers are free."""
    gives_bounds: bool = True
    """Values are lower bounds for the instance as read. If not, they are a negated objective."""
    values_are_proved: bool = False
    """Each value already allows for rounding, so the best point need not be evaluated again."""
    relaxation_is_fixed: bool = True
    """No cut or fixing strengthens the relaxation during the run. Only then can its dual optimum be proved."""

    def __init__(self, run: Run) -> None:
        self.run = run

    @abstractmethod
    def start(self) -> Vector:
        """The first multipliers."""

    @abstractmethod
    def evaluate(self, multipliers: Vector) -> Evaluation:
        """The exact value, offsets of preprocessing included, and a subgradient, in arrays of their own."""

    def safe_value(self, multipliers: Vector, evaluation: Evaluation) -> float:
        """The value of the evaluation just made, lowered so far that rounding cannot have made it a false bound."""
        return evaluation.value

    def project(self, multipliers: Vector) -> Vector:
        """The nearest valid multipliers. The argument may be overwritten."""
        if self.nonnegative:
            signed = multipliers[self.leading_equalities :]
            np.maximum(signed, 0.0, out=signed)
        return multipliers

    def residual(self, primal: NDArray[Any]) -> Vector | None:
        """The working set's rows at a possibly fractional primal vector, as A z − b.

        An oracle whose working set grows must give it, so that a method can average the new rows too.
        """
        return None

    def target(self) -> float | None:
        """A value that the maximum does not exceed, if one is known."""
        return self.run.objective if self.run.solution is not None else None

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:  # noqa: B027
        """Run the problem's heuristic, guided by multipliers and a possibly fractional primal vector."""

    def stop_reason(self) -> str | None:
        """A stopping test of the problem's own, on the last evaluation."""
        return None

    def conclude(self, multipliers: Vector) -> str | None:
        """Go on from the method's final multipliers, as by branching. Returns a new reason for stopping, if any."""
        return None

    def certificate(self) -> dict[str, NDArray[Any]]:
        """What a reader needs besides the multipliers to recompute the bound, such as the rows' names."""
        return {}


class OracleProblem(Problem):
    offers: ClassVar[str] = "a subgradient oracle"

    typical_cost: float = 0.0
    """The size of a cost coefficient, if known, for a first step that does not depend on the unit of costs."""
    negligible_cost: float = 0.0
    """Two values this close count as equal, also near zero, where no relative test can hold."""
    constant_cost: float = 0.0
    """What every solution costs alike. It does not widen a relative tolerance."""

    @abstractmethod
    def oracle(self, run: Run) -> Oracle: ...


class ImprovingOracle(Oracle):
    @abstractmethod
    def improve(self, multipliers: Vector, primal: Vector) -> Evaluation | None:
        """A relaxed solution whose Lagrangian is strictly below that of `primal`, or None if none was found.

        This is condition (12) of Bragin et al. The value is a surrogate value, and so no bound.
        """
