"""Separable integer quadratic programs with all rows relaxed, as in equations (77) to (80) of Bragin et al."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from instances.instance import Vector
from instances.integer_quadratic import IntegerQuadraticInstance
from instances.parameters import Parameters
from solvers.multiplier_path import MultiplierPath, PathOptions
from solvers.oracle import Evaluation
from solvers.problem import WrongResultError
from solvers.rounding import Grain, exact_dot, lowered, margin, spacing
from solvers.run import Run
from solvers.separable import Piece, SeparableOracle, SeparableProblem

TOLERANCE = 1e-9
"""A row may be exceeded by this much, since coefficients such as 0.2 are not exact."""

_REPAIR_MOVES = 10_000


class IntegerQuadraticOptions(PathOptions):
    random_start: float = Field(0.0, ge=0)
    """The first multipliers are drawn between 0 and this."""


class IntegerQuadratic(SeparableProblem):
    """A sum of squares of whole numbers under linear inequalities. A solution is x."""

    name: ClassVar[str] = "integer-quadratic"
    version: ClassVar[int | str] = 2
    Options: ClassVar[type[Parameters]] = IntegerQuadraticOptions
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "nsbb": {"first_step": 0.01, "t_max": 0.1, "theta": 1e-9},
        "polyak": {"theta": 1e-9},
        "subgradient": {"normalize": True, "theta": 1e-9},
        "surrogate": {"subproblems": 3},
    }

    def __init__(self, instance: IntegerQuadraticInstance, options: IntegerQuadraticOptions) -> None:
        super().__init__(instance, options)
        self.infeasible = bool(((instance.matrix >= 0).all(axis=1) & (instance.right_side < -TOLERANCE)).any())
        self.grain = Grain(tolerance=1e-6 * spacing(instance.squares))

    def oracle(self, run: Run) -> SeparableOracle:
        return _Oracle(self.instance, self.options, run)

    def cost(self, solution: Vector) -> float:
        if (solution < 0).any() or (solution % 1 != 0).any() or _violation(self.instance, solution) != 0:
            raise WrongResultError("x is not a feasible vector of whole numbers")
        return exact_dot(self.instance.squares, solution**2)


def _violation(instance: IntegerQuadraticInstance, points: Vector) -> Any:
    """The total excess of the rows, for one point or for a matrix of them."""
    excess = points @ instance.matrix.T - instance.right_side
    return np.where(excess <= TOLERANCE, 0.0, excess).sum(axis=-1)


class _Oracle(SeparableOracle):
    nonnegative = True

    def __init__(self, instance: IntegerQuadraticInstance, options: IntegerQuadraticOptions, run: Run) -> None:
        super().__init__(run, len(instance.squares), instance.right_side)
        self._instance = instance
        self._start = options.random_start * run.random.random(len(instance.right_side))
        self._path = MultiplierPath(run, options)

    def start(self) -> Vector:
        return self._start.copy()

    def solve_subproblem(self, index: int, multipliers: Vector) -> Piece:
        """The whole number nearest to the vertex of the parabola."""
        square, column = self._instance.squares[index], self._instance.matrix[:, index]
        x = max(np.rint(-(multipliers @ column) / (2 * square)), 0.0) + 0.0
        return Piece(float(square * x * x), x * column, x)

    def assemble(self, pieces: Sequence[Piece]) -> Vector:
        point = np.array([piece.choice for piece in pieces])
        if np.isfinite(point).all() and _violation(self._instance, point) == 0:
            self.run.offer(point)
        return point

    def evaluate(self, multipliers: Vector) -> Evaluation:
        self._path.add(multipliers)
        return super().evaluate(multipliers)

    def safe_value(self, multipliers: Vector, evaluation: Evaluation) -> float:
        instance, point = self._instance, np.asarray(evaluation.primal)
        # A rounded vertex may put x one off, but only where that costs no more than the rounding.
        rows = np.abs(instance.matrix) @ (point + 1) + np.abs(instance.right_side)
        size = float(instance.squares @ (point + 1) ** 2 + multipliers @ rows)
        return lowered(evaluation.value, margin(size, 2 * (len(point) + len(rows))))

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        """Steps of one unit: the cheapest cuts of the violation while there is one, then cuts of the cost."""
        instance, units = self._instance, np.eye(self.subproblems)
        point = np.zeros(self.subproblems) if primal is None else np.rint(primal)
        for _ in range(_REPAIR_MOVES):
            moved = np.maximum(np.concatenate([point + units, point - units]), 0.0)
            extra = (moved**2 - point**2) @ instance.squares
            violation, after = _violation(instance, point), _violation(instance, moved)
            useful = after < violation if violation else (after == 0) & (extra < 0)
            if not useful.any() or self.run.time_left <= 0:
                break
            point = moved[useful][np.argmin(extra[useful] / (violation - after[useful] if violation else 1.0))]
        if _violation(instance, point) == 0:
            self.run.offer(point)

    def certificate(self) -> dict[str, NDArray[Any]]:
        return self._path.arrays()
