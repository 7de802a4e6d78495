"""HiGHS on a whole model, as a baseline for the Lagrangian bounds."""

import math
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from instances.instance import Vector
from solvers.algorithm import Algorithm
from solvers.problem import Problem
from solvers.problems.model import Model
from solvers.problems.model.decomposition import Decomposition
from solvers.problems.model.oracle import ModelOracle
from solvers.problems.model.program import Answer
from solvers.rounding import lowered, margin
from solvers.run import Run

_LP_METHODS: dict[str, dict[str, Any]] = {
    "auto": {},
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "ipm": {"solver": "ipm", "run_crossover": "off"},
}


class Highs(Algorithm):
    """HiGHS's own bound and solution for a model, as a baseline. It takes no notice of the blocks."""

    name: ClassVar[str] = "highs"
    requires: ClassVar[type[Problem]] = Model

    solve_as: Literal["milp", "lp"] = "milp"
    """`lp` leaves out that variables are whole, and so gives the LP bound."""
    lp_method: Literal["auto", "dual", "primal", "ipm"] = "auto"
    """For an LP: the dual or the primal simplex method, or the interior point method."""
    presolve: bool = True
    """Let HiGHS simplify the model first."""
    max_nodes: int | None = Field(None, ge=1, lt=2**31)
    """The most nodes of a MILP. 1 gives the bound of the root, with HiGHS's cuts."""

    def solve(self, problem: Model, run: Run) -> str:
        is_lp = self.solve_as == "lp" or not problem.program.integer.any()
        program = problem.program.continuous() if is_lp else problem.program
        options = {"presolve": "choose" if self.presolve else "off", "random_seed": run.seed % 2**31}
        options |= _LP_METHODS[self.lp_method] if is_lp else {"mip_max_nodes": self.max_nodes or 2**31 - 1}
        watch = None if is_lp else lambda bound: _note(problem, run, bound)
        answer = program.solve(problem.costs, run.time_left, options, watch=watch)
        run.iterations = max(run.iterations, answer.iterations)
        if not is_lp:
            run.metrics["nodes"] = answer.nodes
        with run.aside("check"):
            _keep(problem, run, answer, is_lp=is_lp)
        run.record(run.lower_bound if math.isfinite(run.lower_bound) else math.nan)
        if answer.status != "optimal":
            return answer.status
        if problem.grain and run.solution is not None and problem.grain.proves(run.objective, run.lower_bound):
            run.lower_bound = run.objective if problem.integral and not is_lp else run.lower_bound
            return "optimal"
        return "lp_optimal" if is_lp else "within_tolerance"


def _note(problem: Model, run: Run, bound: float) -> None:
    """Put a better bound of the search into the trace."""
    if math.isfinite(bound) and (bound := _with_constant(problem, bound)) > run.lower_bound:
        run.lower_bound = bound
        run.record(bound)
        run.iterations += 1


def _keep(problem: Model, run: Run, answer: Answer, *, is_lp: bool) -> None:
    run.lower_bound = _with_constant(problem, answer.bound)
    if answer.point is not None:
        point = np.where(problem.program.integer, np.rint(answer.point), answer.point) + 0.0
        is_whole = np.abs(point - answer.point).max() < 1e-6
        if is_whole and (solution := problem.program.polished(problem.costs, point)) is not None:
            run.offer(solution)
    if is_lp and answer.duals is not None:
        _bound_by_duals(problem, run, answer.duals)


def _bound_by_duals(problem: Model, run: Run, duals: Vector) -> None:
    """The Lagrangian of all rows at the LP's duals. It needs no trust in HiGHS, and holds for an unfinished LP too."""
    everything = Decomposition(problem.program, problem.costs, np.ones(len(duals), np.bool_))
    oracle = ModelOracle(everything, problem.constant, problem.options, run)
    multipliers = oracle.project(everything.rows.from_duals(duals))
    if (value := oracle.evaluate(multipliers).value) > -math.inf:
        run.lower_bound = value
        run.arrays.update(duals=everything.rows.to_duals(multipliers), relaxed_rows=np.arange(len(duals)))


def _with_constant(problem: Model, bound: float) -> float:
    total = bound + problem.constant
    return lowered(total, margin(abs(total), 0))
