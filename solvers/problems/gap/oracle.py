"""The dual function (84): a knapsack for each machine."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from instances.errors import InputError
from instances.gap import GapInstance
from instances.instance import Vector
from solvers.multiplier_path import MultiplierPath, PathOptions
from solvers.oracle import Evaluation
from solvers.problems.gap import knapsack
from solvers.problems.gap.heuristic import PATIENT, QUICK, search
from solvers.rounding import ceiling, lowered, margin
from solvers.run import Run
from solvers.separable import Piece, SeparableOracle

_FIRST_REPAIR = 8
"""The oracle runs the heuristic after this many passes, and again whenever their number has doubled."""


class GapOptions(PathOptions):
    maximize: bool = False
    """The costs are profits. See the columns `profit` and `profit_upper_bound`; `objective` and `lower_bound`
    are their negatives."""
    start: Literal["priced", "zero"] = "priced"
    """The first multipliers: minus each job's least cost under the best common price of capacity, or zero."""
    heuristic: bool = True
    """Search for feasible assignments."""
    heuristic_effort: float = Field(3.0, ge=0)
    """Passes of the patient search for each pass of the method. With 0, only quick repairs are made."""


class GapOracle(SeparableOracle):
    """A multiplier for each job. The primal vector is x as a matrix, with a row for each machine."""

    def __init__(self, instance: GapInstance, options: GapOptions, costs: Vector, start: Vector, run: Run) -> None:
        machines, jobs = costs.shape
        super().__init__(run, machines, np.ones(jobs))
        self._instance, self._options, self._costs, self._start = instance, options, costs, start
        self._gains = -costs
        self._finite_costs = np.nan_to_num(costs, posinf=0.0)
        # No assignment costs more, so a higher bound proves that there is none.
        self._ceiling = ceiling(np.nan_to_num(costs, posinf=-np.inf).max(axis=0))
        self._path = MultiplierPath(run, options)
        self._solves = self._solves_spent = 0
        self._repair_due = _FIRST_REPAIR * machines

    def start(self) -> Vector:
        return self._start.copy()

    def solve_subproblem(self, index: int, multipliers: Vector) -> Piece:
        weights, capacity = self._instance.weights[index], self._instance.capacities[index]
        chosen = np.empty(len(weights))
        if not knapsack.pack(self._gains[index] - multipliers, weights, capacity, chosen, knapsack.MAX_STATES):
            raise InputError(
                f"the knapsack of machine {index}, of capacity {capacity:.0f}, cannot be solved exactly within "
                f"{knapsack.MAX_STATES:,} partial packings. State the weights and capacities in coarser units."
            )
        self._solves += 1
        return Piece(float(self._finite_costs[index] @ chosen), chosen, chosen)

    def assemble(self, pieces: Sequence[Piece]) -> Vector:
        primal = np.array([piece.choice for piece in pieces])
        if (primal.sum(axis=0) == 1).all():
            self.run.offer(primal.argmax(axis=0))
        return primal

    def evaluate(self, multipliers: Vector) -> Evaluation:
        self._path.add(multipliers)
        evaluation = super().evaluate(multipliers)
        if self._solves >= self._repair_due and math.isfinite(evaluation.value):
            self._repair_due = 2 * self._solves
            with self.run.aside():
                self.repair(multipliers, None)
        return evaluation

    def safe_value(self, multipliers: Vector, evaluation: Evaluation) -> float:
        """Only profitable items enter a knapsack's sums and tests, each in a few operations."""
        sizes = (np.abs(self._finite_costs) + np.abs(multipliers))[self._gains > multipliers]
        error = margin(float(sizes.sum() + np.abs(multipliers).sum()), 4 * len(multipliers) + self.subproblems)
        return lowered(evaluation.value, error, whole=self.run.problem.integral)

    def repair(self, multipliers: Vector, primal: NDArray[Any] | None) -> None:
        """A quick repair, or the patient search once the method's work since the last one has earned it."""
        options = self._options
        if not options.heuristic:
            return
        earned = int(options.heuristic_effort * (self._solves - self._solves_spent) / self.subproblems)
        if earned < PATIENT.passes or self.run.solution is None:
            search(self._costs, self._instance, multipliers, QUICK, self.run)
        if earned >= PATIENT.passes:
            self._solves_spent = self._solves
            search(self._costs, self._instance, multipliers, PATIENT._replace(passes=earned), self.run)

    def stop_reason(self) -> str | None:
        return "infeasible" if self.run.lower_bound > self._ceiling else None

    def certificate(self) -> dict[str, NDArray[Any]]:
        return self._path.arrays()
