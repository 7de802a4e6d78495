"""The generalized assignment problem (81) to (83): its start and the check of its assignments."""

import math
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np

from instances.gap import GapInstance
from instances.instance import Indices, Vector
from instances.parameters import Parameters
from solvers.problem import WrongResultError
from solvers.problems.gap.oracle import GapOptions, GapOracle
from solvers.rounding import Grain, revisions
from solvers.run import Run
from solvers.separable import SeparableProblem

_COSTS = attrgetter("costs")


class Gap(SeparableProblem):
    """Generalized assignment. A solution gives the machine of each job, from 0."""

    name: ClassVar[str] = "gap"
    Options: ClassVar[type[Parameters]] = GapOptions
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "nsbb": {"max_iterations": 2000, "theta": 1e-6},
        "polyak": {"max_iterations": 2000, "theta": 1e-6, "relaxation": 0.2},
        "subgradient": {"max_iterations": 2000, "theta": 1e-6},
        "surrogate": {"decay_time": 50},
    }

    @classmethod
    def defaults_for(cls, algorithm: str, instance: GapInstance | None) -> Mapping[str, Any]:
        """Steps follow the scale of the costs. A pass of `surrogate` has 8 to 15 updates, as in the paper."""
        defaults = super().defaults_for(algorithm, instance)
        if instance is None:
            return defaults
        lower, upper = np.percentile(instance.costs, [25, 75])
        step = float(f"{(upper - lower) / 50 or 1.0:.1g}")
        scaled: dict[str, dict[str, Any]] = {
            "nsbb": {"first_step": step / 5, "t_min": step / 500, "t_max": 5 * step},
            "subgradient": {"scale": step},
            "surrogate": {"subproblems": max(len(instance.costs) // 8, 1)},
        }
        return {**defaults, **scaled.get(algorithm, {})}

    @classmethod
    def revisions(cls, instance: GapInstance) -> tuple[str, ...]:
        return revisions(instance, _COSTS)

    def __init__(self, instance: GapInstance, options: GapOptions) -> None:
        super().__init__(instance, options)
        costs = -instance.costs if options.maximize else instance.costs
        if options.maximize:
            self.metrics["sense"] = "max"
        fits = instance.weights <= instance.capacities[:, None]
        self.costs = np.where(fits, costs, np.inf)
        """To be minimized, and infinite where a job alone overloads the machine."""
        least_load = math.fsum(np.where(fits, instance.weights, np.inf).min(axis=0))
        self.infeasible = least_load > math.fsum(instance.capacities)
        self.integral = bool((costs % 1 == 0).all())
        self.grain = Grain.of(costs[fits], costs.shape[1])
        self.start = np.zeros(costs.shape[1])
        if options.start == "priced" and not self.infeasible:
            self.start = _priced_start(self.costs, instance.weights, float(instance.capacities.sum()))

    def oracle(self, run: Run) -> GapOracle:
        return GapOracle(self.instance, self.options, self.costs, self.start, run)

    def cost(self, solution: Indices) -> float:
        machines, jobs = self.costs.shape
        if solution.shape != (jobs,) or not np.isin(solution, np.arange(machines)).all():
            raise WrongResultError("the solution does not give each job a machine")
        pairs = solution, np.arange(jobs)
        if (np.bincount(solution, self.instance.weights[pairs], machines) > self.instance.capacities).any():
            raise WrongResultError("the assignment overloads a machine")
        return math.fsum(self.costs[pairs])


def _priced_start(costs: Vector, weights: Vector, capacity: float) -> Vector:
    """Bisect for the price of weight at which the jobs' cheapest machines just need the total capacity."""
    jobs = np.arange(costs.shape[1])
    finite = costs[np.isfinite(costs)]
    low, high = 0.0, float(np.ptp(finite)) + (1.0 if (finite % 1 == 0).all() else float(np.abs(finite).max()))
    for _ in range(50):
        price = (low + high) / 2
        if weights[(costs + price * weights).argmin(axis=0), jobs].sum() > capacity:
            low = price
        else:
            high = price
    return np.asarray(-(costs + low * weights).min(axis=0))
