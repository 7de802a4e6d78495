"""Problems whose Lagrangian is a sum of independent subproblems."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from instances.instance import Vector
from solvers.oracle import Evaluation, Oracle, OracleProblem
from solvers.run import Run


class Piece(NamedTuple):
    """A solution x_i of one subproblem. Its part of the Lagrangian is cost + λ · usage."""

    cost: float
    usage: Vector
    """What it adds to the left sides of the relaxed rows."""
    choice: Any
    """x_i itself, as something that NumPy can make an array of, so that it can be averaged."""


class SeparableOracle(Oracle):
    """L(λ, x) = Σ (cost_i + λ · usage_i) − λ · right_side + constant."""

    constant = 0.0

    def __init__(self, run: Run, subproblems: int, right_side: Vector) -> None:
        super().__init__(run)
        self.subproblems = subproblems
        self.right_side = right_side
        self.rays: list[tuple[int, Piece]] = []
        """Directions without end that `project` has met, each with its subproblem. cost + λ · usage must stay ≥ 0."""
        self.mixtures: list[tuple[int, Piece]] = []
        """Averages of a subproblem's solutions that the oracle knows from the start."""
        self._pieces: list[Piece] = []

    @abstractmethod
    def solve_subproblem(self, index: int, multipliers: Vector) -> Piece:
        """An exact minimizer of one subproblem."""

    @abstractmethod
    def assemble(self, pieces: Sequence[Piece]) -> Vector:
        """The primal vector of one piece for each subproblem. If it is feasible, it is offered to the run."""

    def evaluate(self, multipliers: Vector) -> Evaluation:
        self._pieces = pieces = [self.solve_subproblem(index, multipliers) for index in range(self.subproblems)]
        cost, subgradient = self.totals(pieces)
        return Evaluation(cost + float(multipliers @ subgradient), subgradient, self.assemble(pieces))

    def last_pieces(self) -> list[Piece]:
        """The minimizers of the last evaluation."""
        return self._pieces

    def join(self, choices: Sequence[Any]) -> Vector:
        """The primal vector of one choice for each subproblem, which may be an average."""
        return np.array(choices)

    def totals(self, pieces: Sequence[Piece]) -> tuple[float, Vector]:
        """f(x) and g(x)."""
        rows = -self.right_side
        for piece in pieces:
            rows += piece.usage
        return sum((piece.cost for piece in pieces), self.constant), rows


class SeparableProblem(OracleProblem):
    offers: ClassVar[str] = "a Lagrangian that separates into subproblems"

    @abstractmethod
    def oracle(self, run: Run) -> SeparableOracle: ...
