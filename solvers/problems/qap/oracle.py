"""The dual function of relaxation (94), exactly and under the surrogate optimality condition (96)."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from instances.instance import Indices, Vector
from solvers.multiplier_path import MultiplierPath, PathOptions
from solvers.oracle import Evaluation, ImprovingOracle
from solvers.problems.qap import heuristic, tree
from solvers.problems.qap.milp import Answer, Milp
from solvers.problems.qap.relaxation import Relaxation
from solvers.rounding import lowered
from solvers.run import Run

_IMPROVEMENT = 1e-6
"""A better placement must gain this share of the value, so that HiGHS can tell it from the old one."""


class QapOptions(PathOptions):
    flows: Literal["auto", "first", "second"] = "auto"
    """The matrix that holds the flows. `auto` prefers a forest, and then the one with fewer links."""
    oracle: Literal["auto", "milp"] = "auto"
    """`auto` calls HiGHS only if the flows are no forest and one location for all is not provably best."""
    milp_time_limit: float = Field(60.0, gt=0)
    """Seconds for one call of HiGHS. If they do not suffice, the run ends with the bound that was proved."""
    random_start: float = Field(0.0, ge=0)
    """The first multipliers are drawn between 0 and this."""
    heuristic_moves: int = Field(2000, ge=0)
    """Pairwise exchanges in each repair; 0 turns the heuristic off."""


class QapOracle(ImprovingOracle):
    """A multiplier for each location. The primal vector is x as a matrix, with a row for each facility.

    If HiGHS runs out of time, the value is what has been proved, the subgradient is not exact, and the run stops.
    """

    def __init__(
        self, relaxation: Relaxation, branches: tree.Branches | None, exchanged: bool, options: QapOptions, run: Run
    ) -> None:
        super().__init__(run)
        self._relaxation, self._branches, self._exchanged, self._options = relaxation, branches, exchanged, options
        self._start = self._options.random_start * run.random.random(self._relaxation.size)
        self._path = MultiplierPath(run, self._options)
        self._best_point, self._best_bound = self._start, -math.inf
        self._error = self._best_error = 0.0
        """By how much the last value, and the best, may be too high."""
        self._unproved = False
        self._milp: Milp | None = None

    def start(self) -> Vector:
        return self._start.copy()

    def evaluate(self, multipliers: Vector) -> Evaluation:
        self._path.add(multipliers)
        relaxation, error = self._relaxation, 0.0
        if self._branches is not None:
            evaluation = self._at(multipliers, tree.best_placement(relaxation, self._branches, multipliers))
            self._error = relaxation.error(multipliers, evaluation.value)
            return evaluation
        placement = relaxation.together(multipliers)
        evaluation, bound = self._at(multipliers, placement), relaxation.floor(multipliers)
        if self._options.oracle == "milp" or evaluation.value > bound + relaxation.error(multipliers, bound):
            answer = self._solve(multipliers, placement)
            evaluation = self._at(multipliers, answer.placement)
            if answer.bound - answer.error > bound:
                bound, error = answer.bound, answer.error
        error += relaxation.error(multipliers, bound)
        # The bound at one point holds at another, less the most that the move can lower any placement.
        move = multipliers - self._best_point
        if (carried := self._best_bound + len(move) * move.min() - move.sum()) > bound and self._unproved:
            bound, error = carried, self._best_error + relaxation.error(move, carried)
        evaluation.value, self._error = min(evaluation.value, bound), error
        if evaluation.value > self._best_bound:
            self._best_point, self._best_bound, self._best_error = multipliers, evaluation.value, error
        return evaluation

    def safe_value(self, multipliers: Vector, evaluation: Evaluation) -> float:
        return lowered(evaluation.value, self._error, whole=self.run.problem.integral)

    def improve(self, multipliers: Vector, primal: Vector) -> Evaluation | None:
        """Move one facility, or all to one location. Failing that, HiGHS searches up to its first better solution."""
        relaxation, placement = self._relaxation, primal.argmax(axis=1)
        value = relaxation.value(multipliers, placement)
        target = value - _IMPROVEMENT * max(abs(value), self.run.problem.integral)
        moves = relaxation.best_move(multipliers, placement), relaxation.together(multipliers)
        better = min((self._at(multipliers, moved) for moved in moves), key=lambda each: each.value)
        if better.value >= target and self._milp:  # Without it, the exact answer is cheap.
            better = self._at(multipliers, self._solve(multipliers, placement, target).placement)
        return better if better.value < target else None

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        relaxation, moves = self._relaxation, self._options.heuristic_moves
        if moves and primal is not None:
            start = heuristic.nearest_permutation(primal, self.run.random)
            self._offer(heuristic.exchange_search(relaxation.flows, relaxation.distances, start, moves, self.run))

    def stop_reason(self) -> str | None:
        if not self._unproved:
            return None
        return "time_limit" if self.run.time_left <= 0 else "milp_time_limit"

    def certificate(self) -> dict[str, NDArray[Any]]:
        """`flow_matrix` is 0 if the first matrix holds the flows, and 1 if the second does."""
        return {"flow_matrix": np.array([int(self._exchanged)]), **self._path.arrays()}

    def _solve(self, multipliers: Vector, start: Indices, target: float = -math.inf) -> Answer:
        self._milp = self._milp or Milp(self._relaxation)
        answer = Answer(start, -math.inf, optimal=False)
        seconds = min(self.run.time_left, self._options.milp_time_limit)
        if seconds > 0 and not self._unproved:
            answer = self._milp.solve(multipliers, start, seconds, target)
        self._unproved |= not answer.optimal and target == -math.inf
        return answer

    def _at(self, multipliers: Vector, placement: Indices) -> Evaluation:
        rows = self._relaxation.rows(placement)
        if not rows.any():
            self._offer(placement)
        return Evaluation(self._relaxation.value(multipliers, placement), rows, np.eye(len(rows))[placement])

    def _offer(self, permutation: Indices) -> None:
        self.run.offer(np.argsort(permutation) if self._exchanged else permutation)
