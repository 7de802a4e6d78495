"""A mixed-integer linear program without its costs, and the one place that hands such a program to HiGHS."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from instances.instance import Mask, Vector
from instances.model.instance import SMALLEST_ENTRY, ModelInstance
from solvers.problems.model import kernels
from solvers.rounding import solver_margin, solver_scale

ROW_TOLERANCE = 1e-9
"""A solution may miss a row by this much, or by this share of the row's largest entry if that is below 1."""
ROW_ROUNDING = 1e-13
"""It may also miss it by this share of the sum of the row's absolute terms."""

# `threads` is left alone: HiGHS has one pool for each process, and refuses to run if the option differs from it.
_OPTIONS = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "small_matrix_value": SMALLEST_ENTRY,
}
_STATUSES: dict[str, "Status"] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
    "kTimeLimit": "time_limit",
    "kSolutionLimit": "node_limit",
}

Status = Literal[
    "optimal", "infeasible", "unbounded", "infeasible_or_unbounded", "time_limit", "node_limit", "solver_failure"
]


class Answer(NamedTuple):
    status: Status
    bound: float = -math.inf
    """What HiGHS has proved, less a margin for its tolerances."""
    point: Vector | None = None
    """Its best solution, within the bounds and with whole numbers where they must be. Rows may be missed a little."""
    duals: Vector | None = None
    """The y of the reduced costs c − Aᵀy, for an LP."""
    iterations: int = 0
    nodes: int = 0


@dataclass(frozen=True, eq=False)
class Program:
    """row_lower ≤ A x ≤ row_upper and lower ≤ x ≤ upper, with A by columns."""

    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    values: Vector
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: Mask

    @classmethod
    def of(cls, model: ModelInstance) -> Self:
        lower = np.where(model.integer, np.ceil(model.lower), model.lower) + 0.0
        upper = np.where(model.integer, np.floor(model.upper), model.upper)
        return cls(
            model.starts, model.rows, model.values, model.row_lower, model.row_upper, lower, upper, model.integer
        )

    def continuous(self) -> Self:
        return replace(self, integer=np.zeros(len(self.integer), np.bool_))

    def fixed(self, columns: Mask, point: Vector) -> Self:
        return replace(self, lower=np.where(columns, point, self.lower), upper=np.where(columns, point, self.upper))

    @cached_property
    def largest_entries(self) -> Vector:
        return np.asarray(kernels.largest_entries(self.rows, self.values, len(self.row_lower)))

    def holds(self, point: Vector, leeway: float = 1.0) -> bool:
        """Whether the point is feasible, with `leeway` times the usual tolerance for the rows."""
        if not ((self.lower <= point) & (point <= self.upper) & np.isfinite(point)).all():
            return False
        terms, count = self.values * np.repeat(point, np.diff(self.starts)), len(self.row_lower)
        sums, sizes = np.bincount(self.rows, terms, count), np.bincount(self.rows, np.abs(terms), count)
        room = leeway * ROW_TOLERANCE * np.minimum(self.largest_entries, 1.0) + ROW_ROUNDING * sizes
        within = (self.row_lower - room <= sums) & (sums <= self.row_upper + room)
        return bool(within.all() and (point[self.integer] % 1 == 0).all())

    def polished(self, costs: Vector, point: Vector, leeway: float = 1.0) -> Vector | None:
        """The point if it is feasible, or else the best one with the same whole numbers, if there is any."""
        if self.holds(point, leeway):
            return point
        program = self.fixed(self.integer, point).continuous()
        better = program.solve(costs, options={"primal_feasibility_tolerance": 1e-10}).point
        return better if better is not None and self.holds(better, leeway) else None

    def solve(
        self,
        costs: Vector,
        seconds: float = math.inf,
        options: Mapping[str, Any] | None = None,
        *,
        largest: float = 0.0,
        start: Vector | None = None,
        watch: Callable[[float], None] | None = None,
    ) -> Answer:
        """Minimize. Costs count as precise only beside `largest`, if that exceeds them all.

        `watch` is given the proved bound during the search of a MILP. Each call has a solver of its
        own, since the time limit of an LP counts all that a solver has ever run.
        """
        import highspy

        if seconds <= 0:
            return Answer("time_limit")
        largest = max(largest, float(np.abs(costs).max()))
        highs, scale = highspy.Highs(), solver_scale(largest)
        for option, value in {**_OPTIONS, "time_limit": float(seconds), **(options or {})}.items():
            highs.setOptionValue(option, value)
        # The tolerance for rows is absolute too, so a row with only small entries is scaled up.
        factors = np.ldexp(1.0, np.maximum(1 - np.frexp(self.largest_entries)[1], 0))
        passed = highs.passModel(
            *(len(costs), len(factors), len(self.values), 1, 1, 0.0, costs * scale, self.lower, self.upper),
            *(self.row_lower * factors, self.row_upper * factors),
            *(self.starts, self.rows, self.values * factors[self.rows], self.integer.astype(np.int32)),
        )
        if passed == highspy.HighsStatus.kError:
            return Answer("solver_failure")
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        if watch:
            error = solver_margin(largest, scale, self.reach(None))
            highs.cbMipInterrupt.subscribe(lambda event: watch(event.data_out.mip_dual_bound / scale - error))
        highs.run()
        return self._answer(highs, largest, scale, factors)

    def _answer(self, highs: Any, largest: float, scale: float, factors: Vector) -> Answer:
        status, info = _STATUSES.get(highs.getModelStatus().name, "solver_failure"), highs.getInfo()
        if status not in ("optimal", "time_limit", "node_limit") or not info.valid:
            return Answer("solver_failure" if status == "optimal" else status)
        solution, point, duals = highs.getSolution(), None, None
        if info.primal_solution_status == 2:  # Feasible.
            point = np.array(solution.col_value)
            point = np.clip(np.where(self.integer, np.rint(point), point), self.lower, self.upper) + 0.0
        if self.integer.any():
            bound = info.mip_dual_bound
        else:
            bound = info.objective_function_value if status == "optimal" else -math.inf
            duals = np.array(solution.row_dual) * factors / scale if solution.dual_valid else None
        bound = bound / scale - solver_margin(largest, scale, self.reach(point)) if bound < math.inf else -math.inf
        iterations = max(info.simplex_iteration_count, 0) + max(info.ipm_iteration_count, 0)
        return Answer(status, bound, point, duals, iterations, max(info.mip_node_count, 0))

    def reach(self, point: Vector | None) -> float:
        """How far from zero the variables can be, together. One without bounds counts with its value."""
        ends = np.abs([self.lower, self.upper])
        guess = 1.0 if point is None else 1.0 + np.abs(point)
        return float(np.where(np.isfinite(ends), ends, guess).sum())
