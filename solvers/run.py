"""The bookkeeping of one run, shared by all methods: time, counters, best values and the trace."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.instance import Vector
from solvers.clock import now
from solvers.problem import Problem, WrongResultError
from solvers.rounding import CLOSED, Grain
from solvers.trace import Trace

_MISTAKE = 1e-9
"""A claim that is off by more than this share is a fault of the solver, and no matter of rounding."""


@dataclass(frozen=True)
class Result:
    stop_reason: str
    lower_bound: float | None = None
    """A true bound for the instance as read."""
    objective: float | None = None
    """The checked cost of `solution`."""
    iterations: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    """The method alone, without preprocessing, heuristics and compilation."""
    solution: NDArray[Any] | None = None
    metrics: dict[str, float | str] = field(default_factory=dict)
    """Further result columns."""
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    """Further data by name, such as the `multipliers` that give the bound."""
    trace: dict[str, Vector] = field(default_factory=dict, repr=False)


class Run:
    def __init__(self, problem: Problem, seed: int = 0, time_limit: float | None = None) -> None:
        self.problem = problem
        self.seed = seed
        self.random = np.random.default_rng(seed)
        """The only source of randomness that a method may use."""
        self.time_limit = math.inf if time_limit is None else time_limit
        self.iterations = 0
        self.evaluations = 0
        self.lower_bound = -math.inf
        self.objective = math.inf
        self.solution: NDArray[Any] | None = None
        self.metrics: dict[str, float | str] = dict(problem.metrics)
        self.arrays: dict[str, NDArray[Any]] = dict(problem.arrays)
        self._trace = Trace()
        self._aside: dict[str, float] = defaultdict(float, heuristic=0.0)
        self._is_aside = False
        self._start = now()
        self.has_enough: Callable[[], bool] = lambda: False
        """Set by whoever times the run. Once it is true, no time is left."""

    @property
    def seconds(self) -> float:
        """The time of the method alone."""
        return now() - self._start - sum(self._aside.values())

    @property
    def time_left(self) -> float:
        """The time limit covers the method and its heuristics."""
        return 0.0 if self.has_enough() else self.time_limit - (now() - self._start)

    @contextmanager
    def aside(self, activity: str = "heuristic") -> Iterator[None]:
        """Count the time inside under `<activity>_seconds` and not under `seconds`."""
        nested, self._is_aside, start = self._is_aside, True, now()
        try:
            yield
        finally:
            self._is_aside = nested
            if not nested:
                self._aside[activity] += now() - start

    def offer(self, solution: NDArray[Any], cost: float | None = None) -> bool:
        """Keep a feasible solution if it is the best so far. A given `cost` is checked when the run ends."""
        cost = self.problem.cost(solution) if cost is None else cost
        if not cost < self.objective:
            return False
        self.objective, self.solution = cost, np.array(solution)
        return True

    def record(self, value: float, **series: float) -> None:
        """Add the current iteration to the trace, with the current value and any further series."""
        row: dict[str, float | None] = {
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "value": value,
            "lower_bound": self.lower_bound if self.lower_bound > -math.inf else None,
            "objective": self.objective if self.objective < math.inf else None,
            **series,
        }
        self._trace.add(self.iterations, row)

    def gap_closed(self, *, round_up: bool = False) -> bool:
        """Whether the best solution is proved optimal. `round_up` uses UB − LB < 1 for whole costs, and the like."""
        return self.closes_gap(self.lower_bound, round_up=round_up)

    def closes_gap(self, bound: float, *, round_up: bool = False) -> bool:
        """Whether this bound would prove the best solution optimal."""
        if self.solution is None:
            return False
        grain = self.problem.grain or (Grain(1.0, 1.0, 0.0) if self.problem.integral else Grain())
        closed = self.objective - bound <= CLOSED * abs(self.objective)
        return (closed or round_up) and grain.may_prove(self.objective, bound)

    def limit_reached(self, max_iterations: int) -> str | None:
        if self.iterations >= max_iterations:
            return "iteration_limit"
        return "time_limit" if self.time_left <= 0 else None

    def result(self, stop_reason: str) -> Result:
        """End the run. The solution is checked by the problem, and the bound against the solution."""
        seconds = self.seconds
        bound = self.lower_bound if math.isfinite(self.lower_bound) else None
        objective = None
        if self.solution is not None:
            objective = float(self.problem.cost(self.solution))
            tolerance = _MISTAKE * max(1.0, abs(objective))
            if not (objective == self.objective or abs(objective - self.objective) <= tolerance):
                raise WrongResultError(f"the solution costs {objective}, not the claimed {self.objective}")
            if bound is not None and bound > objective + tolerance:
                raise WrongResultError(f"the bound {bound} exceeds the cost {objective} of a solution")
            bound = None if bound is None else min(bound, objective)
        if self.metrics.get("sense") == "max":  # The problem minimizes the negated profit.
            negated = {"profit": objective, "profit_upper_bound": bound}
            self.metrics.update({name: 0.0 - float(value) for name, value in negated.items() if value is not None})
        trace = self._trace.columns()
        if trace and bound is not None:
            trace["lower_bound"] = np.minimum(trace["lower_bound"], bound)
        return Result(
            stop_reason=stop_reason,
            lower_bound=None if bound is None else float(bound),
            objective=objective,
            iterations=self.iterations,
            evaluations=self.evaluations,
            seconds=seconds,
            solution=self.solution,
            metrics=self.metrics | {f"{name}_seconds": spent for name, spent in self._aside.items()},
            arrays=self.arrays,
            trace=trace,
        )
