"""Relaxation (94) in its linear form (95), solved by HiGHS."""

import math
from typing import NamedTuple

import numpy as np

from instances.errors import InputError
from instances.instance import Indices, Vector
from solvers.problems.qap.relaxation import Relaxation
from solvers.rounding import is_ordinary, solver_margin, solver_scale

MAX_PRODUCTS = 500_000

# Presolve and the feasibility jump find little here, and do not look at the clock often enough.
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
}


class Answer(NamedTuple):
    placement: Indices
    bound: float
    """What HiGHS has proved for the Lagrangian; −∞ if nothing."""
    optimal: bool
    error: float = 0.0
    """By how much the tolerances of HiGHS may have raised the bound."""


class Milp:
    """x[j, i] puts facility j at location i, and F stands for a product of two x that has a cost.

    A positive cost presses F down onto F ≥ x + x' − 1, the row of (95). A negative one needs F ≤ x and F ≤ x'.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        import highspy

        self._relaxation, size = relaxation, relaxation.size
        if (products := len(relaxation.links) * size**2) > MAX_PRODUCTS:
            raise InputError(f"the MILP would have {products:,} products of variables; the limit is {MAX_PRODUCTS:,}.")
        tables = np.array([relaxation.link_costs(*link) for link in relaxation.links]).reshape(-1, size, size)
        link, here, there = np.nonzero(tables)
        costs = tables[link, here, there]
        self._factors = relaxation.links[link] * size + np.column_stack([here, there])
        self._places = np.arange(size**2, dtype=np.int32)
        self._highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        count = size**2 + len(costs)
        highs.addVars(count, np.zeros(count), np.ones(count))
        self._costs, self._columns = costs, np.arange(count, dtype=np.int32)
        self._is_ordinary = is_ordinary(costs) and is_ordinary(relaxation.alone)
        highs.changeColsIntegrality(size**2, self._places, np.ones(size**2, dtype=np.uint8))
        self._add_rows(np.arange(size**2).reshape(size, size), [1] * size, 1, 1)
        triples = np.column_stack([self._columns[size**2 :], self._factors])
        self._add_rows(triples[costs > 0], [1, -1, -1], -1, math.inf)
        for pair in ([0, 1], [0, 2]):
            self._add_rows(triples[costs < 0][:, pair], [1, -1], -math.inf, 0)

    def solve(self, multipliers: Vector, start: Indices, seconds: float, target: float = -math.inf) -> Answer:
        """Search from a placement until optimality is proved, time is up, or the Lagrangian is below `target`."""
        import highspy

        highs, size, offset = self._highs, self._relaxation.size, float(multipliers.sum())
        highs.clearSolver()
        costs = np.append(self._relaxation.alone + multipliers, self._costs)
        largest = float(np.abs(costs).max())
        scale = 1.0 if self._is_ordinary and solver_scale(largest) >= 0.25 else solver_scale(largest)
        highs.changeColsCost(len(costs), self._columns, scale * costs)
        highs.setOptionValue("time_limit", seconds)
        highs.setOptionValue("objective_target", scale * (target + offset))
        places, warm = np.eye(size)[start].ravel(), highspy.HighsSolution()
        warm.col_value = np.concatenate([places, places[self._factors].prod(axis=1)])
        highs.setSolution(warm)
        highs.run()
        info, status = highs.getInfo(), highs.getModelStatus()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            start = np.reshape(highs.getSolution().col_value[: size**2], (size, size)).argmax(axis=1)
        statuses = highspy.HighsModelStatus
        trusted = status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kObjectiveTarget)
        bound = info.mip_dual_bound / scale - offset if trusted and info.valid else -math.inf
        return Answer(start, bound, status == statuses.kOptimal, solver_margin(largest, scale, len(costs)))

    def _add_rows(self, columns: Indices, factors: list[int], lower: float, upper: float) -> None:
        """A row for each row of `columns`, all with the same factors and sides."""
        count, width = columns.shape
        sides = np.full(count, float(lower)), np.full(count, float(upper))
        starts, values = width * np.arange(count, dtype=np.int32), np.tile(np.array(factors, dtype=np.float64), count)
        self._highs.addRows(count, *sides, columns.size, starts, columns.ravel().astype(np.int32), values)
