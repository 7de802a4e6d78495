"""A model as a problem: its sense, its decomposition and the check of its solutions."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from instances.instance import Vector
from instances.model import ModelInstance
from instances.parameters import Parameters
from solvers.problem import WrongResultError
from solvers.problems.model.decomposition import Decomposition
from solvers.problems.model.oracle import ModelOptions, ModelOracle, cost_sizes
from solvers.problems.model.program import Program
from solvers.problems.model.rows import choose_rows
from solvers.rounding import Grain, exact_dot
from solvers.run import Run
from solvers.separable import SeparableProblem


class Model(SeparableProblem):
    """Any mixed-integer linear model, from an MPS or LP file. A solution is x, in the order of the columns."""

    name: ClassVar[str] = "model"
    offers: ClassVar[str] = "a mixed-integer linear model"
    Options: ClassVar[type[Parameters]] = ModelOptions
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "nsbb": {"max_iterations": 2000, "normalize": False},
        "subgradient": {"max_iterations": 2000, "normalize": True},
        "polyak": {"max_iterations": 2000, "relaxation": 0.2},
    }

    @classmethod
    def defaults_for(cls, algorithm: str, instance: ModelInstance | None) -> Mapping[str, Any]:
        """Steps follow the scale of the costs."""
        defaults = super().defaults_for(algorithm, instance)
        if instance is None:
            return defaults
        cost = float(f"{cost_sizes(instance.costs)[0]:.1g}")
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
        if instance.maximize:
            self.metrics["sense"] = "max"
        self._decomposition: Decomposition | None = None
        if options.relax is not None or instance.row_blocks is not None:  # `highs` does without.
            relaxed = choose_rows(instance, options.relax)
            self.arrays["relaxed_rows"] = np.flatnonzero(relaxed)
            if not self.infeasible:
                self._decomposition = Decomposition(program, self.costs, relaxed)
                blocks = self._decomposition.blocks
                copies = sum(len(block.copies) for block in blocks)
                self.metrics.update(relaxed_rows=int(relaxed.sum()), blocks=copies, distinct_blocks=len(blocks))

    def oracle(self, run: Run) -> ModelOracle:
        if self._decomposition is None:
            choose_rows(self.instance, None)
        assert self._decomposition is not None
        return ModelOracle(self._decomposition, self.constant, self.options, run)

    def cost(self, solution: Vector) -> float:
        if solution.shape != self.costs.shape or not self.program.holds(solution):
            raise WrongResultError("x is not a feasible solution of the model")
        return exact_dot(np.append(self.costs, self.constant), np.append(solution, 1.0))


def _tidy(number: float) -> float:
    return float(f"{number:.2g}")
