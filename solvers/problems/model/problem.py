"""A model as a problem: its sense, its decomposition and the check of its solutions."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from instances.errors import InputError
from instances.instance import Vector
from instances.model import ModelInstance
from instances.parameters import Parameters
from solvers.problem import WrongResultError
from solvers.problems.model.decomposition import Decomposition
from solvers.problems.model.oracle import ModelOptions, ModelOracle
from solvers.problems.model.program import Program
from solvers.problems.model.rows import ask_for_rows, choose_rows
from solvers.rounding import Grain, exact_dot
from solvers.run import Run
from solvers.separable import SeparableProblem

_VOLUME_CONTROL = {
    "heuristic_interval": 0,
    "margin": 0.086,
    "mu": 0.06,
    "mu_growth": 2.0,
    "mu_shrink": 0.44,
    "patience": 3,
    "min_mu": 1e-4,
    "max_weight": 1.0,
    "weight_floor": 0.036,
    "weight_shrink": 0.61,
    "weight_period": 26,
    "progress": 0.01,
    "final_weight": 0.036,
}
"""From a random search on generated covering and partitioning models. The heuristic is dear, and waits for the end."""


class Model(SeparableProblem):
    """Any mixed-integer linear model, from an MPS or LP file. A solution is x, in the order of the columns."""

    name: ClassVar[str] = "model"
    offers: ClassVar[str] = "a mixed-integer linear model"
    Options: ClassVar[type[Parameters]] = ModelOptions
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "nsbb": {"max_iterations": 2000},
        "subgradient": {"max_iterations": 2000, "normalize": True},
        "polyak": {"max_iterations": 2000, "relaxation": 0.2},
        "volume": _VOLUME_CONTROL | {"any_ascent": True},
        "rva": _VOLUME_CONTROL,
        "bva": _VOLUME_CONTROL,
    }

    @classmethod
    def defaults_for(cls, algorithm: str, instance: ModelInstance | None) -> Mapping[str, Any]:
        """Steps follow the scale of the costs."""
        defaults = super().defaults_for(algorithm, instance)
        if instance is None:
            return defaults
        cost = float(f"{_cost_sizes(instance.costs)[0]:.1g}")
        theta = {"theta": _tidy(1e-8 * cost)}
        steps = {"first_step": cost / 100, "t_min": cost / 10_000, "t_max": cost / 5, "epsilon": 1e-7 * cost}
        scaled: dict[str, dict[str, Any]] = {
            "nsbb": theta | {name: _tidy(step) for name, step in steps.items()},
            "subgradient": theta | {"scale": cost},
            "polyak": theta,
        }
        return {**defaults, **scaled.get(algorithm, {})}

    def __init__(self, instance: ModelInstance, options: ModelOptions) -> None:
        super().__init__(instance, options)
        sign = -1.0 if instance.maximize else 1.0
        self.costs, self.constant = sign * instance.costs + 0.0, sign * instance.constant + 0.0
        """To be minimized."""
        self.program = program = Program.of(instance)
        empty = program.largest_entries == 0
        self.infeasible = bool(
            (program.lower > program.upper).any()
            or (program.row_lower > program.row_upper).any()
            or (empty & ((program.row_lower > 0) | (program.row_upper < 0))).any()
        )
        priced = self.costs != 0
        self.integral = bool(program.integer[priced].all() and (self.costs == np.rint(self.costs)).all())
        self.integral &= self.constant % 1 == 0
        self.grain = Grain(1.0, 1.0, 0.0) if self.integral else Grain()
        self.typical_cost, least = _cost_sizes(self.costs)
        self.negligible_cost, self.constant_cost = 1e-8 * least + 1e-13 * abs(self.constant), self.constant
        if instance.maximize:
            self.metrics["sense"] = "max"
        self.decomposition: Decomposition | None = None
        """None if nothing says which rows to relax. `highs` does without."""
        if (relaxed := choose_rows(instance, options.relax)) is not None:
            self.arrays["relaxed_rows"] = np.flatnonzero(relaxed)
            if not self.infeasible:
                self.decomposition = Decomposition(program, self.costs, relaxed)
                blocks = self.decomposition.blocks
                copies = sum(len(block.copies) for block in blocks)
                self.metrics.update(relaxed_rows=int(relaxed.sum()), blocks=copies, distinct_blocks=len(blocks))

    def oracle(self, run: Run) -> ModelOracle:
        if self.decomposition is None:
            raise InputError(ask_for_rows(self.instance))
        return ModelOracle(self.decomposition, self.constant, self.options, run)

    def cost(self, solution: Vector) -> float:
        if solution.shape != self.costs.shape or not self.program.holds(solution):
            raise WrongResultError("x is not a feasible solution of the model")
        return exact_dot(np.append(self.costs, self.constant), np.append(solution, 1.0))


def _cost_sizes(costs: Vector) -> tuple[float, float]:
    """A middling and the least size of the costs that are not zero."""
    sizes = np.abs(costs[costs != 0])
    return (float(np.median(sizes[:: len(sizes) // 1000 + 1])), float(sizes.min())) if len(sizes) else (1.0, 1.0)


def _tidy(number: float) -> float:
    return float(f"{number:.2g}")
