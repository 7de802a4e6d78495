"""The instance and the problem of a target that dualrace cannot look into."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import model_serializer

from instances.errors import InputError
from instances.instance import Instance
from instances.parameters import Added, Parameters
from solvers.algorithm import Algorithm
from solvers.problem import Problem, WrongResultError
from solvers.run import Run


@dataclass(frozen=True, eq=False, kw_only=True)
class Argument(Instance):
    """An instance that only the target understands."""

    problem: ClassVar[str] = "black-box"

    number: int
    words: tuple[str, ...]
    content: str = ""
    """The hash of the file that the first word names, if it does."""


class Identity(Parameters):
    target: str
    digest: str
    """A hash of the target's code. When it changes, the stored runs no longer count."""
    bound: Added[float | None] = None


class BlackBox(Problem):
    name: ClassVar[str] = Argument.problem
    Options: ClassVar[type[Parameters]] = Identity

    def cost(self, solution: Any) -> float:
        raise WrongResultError("a black box has no solutions")


class Call(Algorithm):
    values: dict[str, Any]
    bound: float | None = None

    @model_serializer
    def _configuration_alone(self) -> dict[str, Any]:
        """This is the `params` column, and the call's part of the task's id."""
        return self.values


def used_up(bound: float | None, time: float, run: Run) -> bool:
    """Note a run's bound in its row, and say whether it took all of that time."""
    if bound is not None:
        run.metrics["bound"] = bound
    return bound is not None and time >= bound


def report_cost(cost: float, run: Run, *, capped: bool = False) -> str:
    if math.isnan(cost):
        raise InputError("the cost is NaN.")
    run.metrics["cost"] = cost
    if not math.isfinite(cost):
        return "rejected"
    return "capped" if capped else "returned"
