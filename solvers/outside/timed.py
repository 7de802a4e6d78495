"""An algorithm that is timed for the tuner: until it reaches a value, and for no longer than a bound."""

import math
from typing import Any, ClassVar, Literal, TypeAlias

from solvers.algorithm import Algorithm
from solvers.clock import now
from solvers.outside.black_box import used_up
from solvers.run import Run

Column: TypeAlias = Literal["lower_bound", "objective", "profit_upper_bound", "profit"]

RISING: tuple[Column, ...] = ("lower_bound", "profit")
TO_REACH = "seconds_to_reach"
TOTAL = "total_seconds"

_CLOSE = 1e-9
"""Checking a bound takes a rounding margin off it, and that must not undo its having been reached."""


class Timed(Algorithm):
    """The time is that of preprocessing, the method and its heuristics. Only the test for stopping sees `value`."""

    name: ClassVar[str] = "timed"

    algorithm: Algorithm
    bound: float | None = None
    column: Column | None = None
    value: float = 0.0

    def solve(self, problem: Any, run: Run) -> str:
        # Preprocessing is shared between runs, and counts for each of them.
        preprocessing = float(run.metrics.get("preprocess_seconds", 0.0))
        start = now() - preprocessing
        if self.bound is not None:
            run.time_limit = self.bound - preprocessing
        run.has_enough = lambda: self._is_reached(run, 0.0)
        reason = self.algorithm.solve(problem, run)
        seconds = run.metrics[TOTAL] = now() - start
        reached = self._is_reached(run, _CLOSE * abs(self.value))
        capped = used_up(self.bound, seconds, run)
        if self.column:
            run.metrics[TO_REACH] = seconds if reached and not capped else math.nan
        if capped or (self.bound is not None and reason == "time_limit" and not reached):
            return "capped"
        return "reached" if reached else reason

    def _is_reached(self, run: Run, slack: float) -> bool:
        if self.column is None:
            return False
        value = -self.value if self.column.startswith("profit") else self.value
        return run.lower_bound >= value - slack if self.column.endswith("bound") else run.objective <= value + slack
