"""The Lagrangian function of a model."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from instances.instance import Vector
from instances.parameters import Parameters
from solvers.activity import doing
from solvers.oracle import Evaluation
from solvers.problems.model import heuristic, kernels
from solvers.problems.model.decomposition import Decomposition
from solvers.problems.model.domain import Domain
from solvers.problems.model.loose import Loose
from solvers.rounding import margin
from solvers.run import Run
from solvers.separable import Piece, SeparableOracle


class ModelOptions(Parameters):
    relax: str | None = None
    """The rows to relax, as names with the wildcards * and ?, separated by commas. It overrides a `.dec` file."""
    start: Literal["auto", "lp", "shares", "zero"] = "auto"
    """The first multipliers. `lp` takes the LP's duals. `shares` spreads each cost over the column's rows, and gives
    a row its cheapest share. `auto` is `lp` if a block has whole variables, and otherwise `shares`."""
    heuristic_variables: int = Field(2000, ge=0)
    """The most whole variables that the heuristic leaves to HiGHS; 0 turns the heuristic off."""
    heuristic_nodes: int = Field(20, ge=1)
    """The most nodes of each of its searches."""


class ModelOracle(SeparableOracle):
    """The primal vector is x. A value is a true bound: it has HiGHS's proved bounds, less margins for rounding."""

    nonnegative = True
    values_are_proved = True

    def __init__(self, decomposition: Decomposition, constant: float, options: ModelOptions, run: Run) -> None:
        super().__init__(run, len(decomposition.blocks) + len(decomposition.parts), decomposition.rows.right_side)
        self._decomposition, self._options = decomposition, options
        self._domain, self._loose = Domain(decomposition), Loose(decomposition)
        self.constant, self.rays = constant, self._domain.rays
        self.leading_equalities = decomposition.rows.equalities
        self._failure: str | None = None
        self._block_pieces: list[Piece] = []
        self._primal, self._sum, self._total_weight = np.zeros(0), np.zeros(len(decomposition.costs)), 0.0
        self._calls = 0
        self._ceiling = constant + _dearest(decomposition) + 1e-9 * abs(constant)

    def start(self) -> Vector:
        decomposition, choice = self._decomposition, self._options.start
        multipliers = np.zeros(len(self.right_side))
        if choice == "lp" or (choice == "auto" and any(block.program.integer.any() for block in decomposition.blocks)):
            doing("solving the LP")
            answer = decomposition.program.continuous().solve(decomposition.costs, self.run.time_left)
            doing("raising the bound")
            if answer.status == "infeasible":
                self._failure = "infeasible"
            if answer.status == "optimal" and answer.duals is not None and answer.point is not None:
                multipliers = decomposition.rows.from_duals(answer.duals)
                self._learn_from(answer.point)
        elif choice != "zero":
            shares = kernels.cheapest_shares(decomposition.rows.matrix, decomposition.costs, self.right_side)
            multipliers = -np.sign(self.right_side) * shares + 0.0
        return self.project(multipliers)

    def project(self, multipliers: Vector) -> Vector:
        return super().project(self._domain.project(multipliers) if self._domain.has_walls else multipliers)

    def solve_subproblem(self, index: int, multipliers: Vector) -> Piece:
        return self._solve(index, multipliers)[0]

    def evaluate(self, multipliers: Vector) -> Evaluation:
        decomposition = self._decomposition
        multipliers = np.ascontiguousarray(multipliers, dtype=np.float64)
        self._primal = primal = np.zeros(len(decomposition.costs))
        if multipliers.shape != self.right_side.shape:
            raise ValueError(f"expected {len(self.right_side)} multipliers, not an array of shape {multipliers.shape}")
        price, size = kernels.price_of_sides(multipliers, self.right_side, self.leading_equalities)
        if not math.isfinite(size):
            return Evaluation(-math.inf, -self.right_side, primal)
        self._calls += 1
        weight = float(self._calls**2)
        bound, rows = self._loose.minimize(multipliers, primal, self._sum, weight)
        if bound == -math.inf:
            self._fail("unbounded")
        terms, self._block_pieces = [self.constant, bound], []
        for index, block in enumerate(decomposition.blocks):
            piece, bound = self._solve(index, multipliers)
            self._block_pieces.append(piece)
            primal[block.copies] = piece.choice
            rows += piece.usage
            terms.append(bound)
        if decomposition.blocks:
            self._sum[decomposition.in_blocks] += weight * primal[decomposition.in_blocks]
        self._total_weight += weight
        rows -= self.right_side
        self._offer(primal, rows)
        error = margin(size + sum(map(abs, terms)), len(terms) + len(multipliers))
        return Evaluation(sum(terms) - price - error, rows, primal)

    def last_pieces(self) -> list[Piece]:
        return self._block_pieces + self._loose.last_pieces(self._primal)

    def join(self, choices: Sequence[Any]) -> Vector:
        decomposition = self._decomposition
        primal = np.empty(len(decomposition.costs))
        for columns, choice in zip(
            [*(each.copies for each in decomposition.blocks), *decomposition.parts], choices, strict=True
        ):
            primal[columns] = choice
        return primal

    def assemble(self, pieces: Sequence[Piece]) -> Vector:
        primal = self.join([piece.choice for piece in pieces])
        self._offer(primal, self.totals(pieces)[1])
        return primal

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        """From the method's average, or else from the oracle's own, in which call k has the weight k²."""
        decomposition, options, program = self._decomposition, self._options, self._decomposition.program
        if not options.heuristic_variables or self._failure or not self._total_weight:
            return
        if primal is None or not ((primal[program.integer] % 1).any() or program.holds(primal)):
            primal = self._sum / self._total_weight
        priced = decomposition.price(np.arange(len(primal)), multipliers)[0]
        doing("looking for a solution")
        heuristic.complete(
            program, decomposition.costs, primal, priced, options.heuristic_variables, options.heuristic_nodes, self.run
        )
        doing("raising the bound")

    def stop_reason(self) -> str | None:
        return "infeasible" if self.run.lower_bound > self._ceiling else self._failure

    def certificate(self) -> dict[str, NDArray[Any]]:
        """`duals` are the multipliers for the rows as the model has them, with the signs of an LP's duals."""
        duals = self._decomposition.rows.to_duals(self.run.arrays["multipliers"])
        return {"duals": duals}

    def _solve(self, index: int, multipliers: Vector) -> tuple[Piece, float]:
        """A minimizer, and a true bound on the minimum, for all copies together."""
        decomposition = self._decomposition
        program, columns = decomposition.program, decomposition.columns(index)
        priced, sizes = decomposition.price(columns, multipliers)
        if index >= len(decomposition.blocks):
            point, bound = kernels.cheapest_ends(
                priced, sizes, program.lower, program.upper, columns, decomposition.rounding
            )
            return decomposition.piece(index, point), bound
        block = decomposition.blocks[index]
        point, bound, failure = block.minimize(priced, sizes, self.run.time_left)
        if failure:
            self._fail(failure)
        return decomposition.piece(index, point), bound * len(block.copies)

    def _fail(self, reason: str) -> None:
        """A model is called unbounded only if no multipliers have given a bound."""
        if self._failure != "infeasible" and (reason != "unbounded" or self.run.lower_bound == -math.inf):
            self._failure = reason

    def _offer(self, primal: Vector, rows: Vector) -> None:
        """The rows that the oracle has at hand rule out most points before the full check."""
        costs, program = self._decomposition.costs, self._decomposition.program
        is_near = kernels.nearly_hold(rows, self.right_side, self.leading_equalities)
        if is_near and costs @ primal + self.constant < self.run.objective and program.holds(primal):
            self.run.offer(primal)

    def _learn_from(self, point: Vector) -> None:
        """Where a subproblem is an LP, the LP's solution is a mixture of its solutions."""
        decomposition = self._decomposition
        for index in range(self.subproblems):
            if index >= len(decomposition.blocks):
                self.mixtures.append((index, decomposition.piece(index, point[decomposition.columns(index)])))
                continue
            block = decomposition.blocks[index]
            if not block.program.integer.any() and block.program.holds(mean := point[block.copies].mean(axis=0)):
                self.mixtures.append((index, decomposition.piece(index, mean)))


def _dearest(decomposition: Decomposition) -> float:
    """No point within the bounds costs this much, so a higher bound proves that there is no solution."""
    program, priced = decomposition.program, decomposition.costs != 0
    terms = decomposition.costs[priced] * np.where(decomposition.costs > 0, program.upper, program.lower)[priced]
    return float(terms.sum() + 1e-9 * np.abs(terms).sum())
