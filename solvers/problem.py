"""A problem: an instance made ready for the methods, and the judge of their solutions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from numpy.typing import NDArray

from instances.parameters import Parameters
from solvers.rounding import Grain


class WrongResultError(RuntimeError):
    """A solver's claim did not survive its check. The task fails, so that the number is never shown."""


class Problem(ABC):
    """`__init__` does the preprocessing. The object is then shared by many runs, which must not change it.

    What a problem offers to methods is said by the further classes that it derives from, such as
    `OracleProblem`; an algorithm names the one that it `requires`.
    """

    name: ClassVar[str]
    version: ClassVar[int | str] = 1
    """Raise it when the results change, so that stored ones are computed again."""
    offers: ClassVar[str] = "a cost function"
    """How a refusal describes this interface."""
    Options: ClassVar[type[Parameters]] = Parameters
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    """Parameter defaults that suit this problem, by algorithm name."""

    infeasible: bool = False
    """Preprocessing proved that there is no solution."""
    integral: bool = False
    """Every solution's cost is a whole number."""
    grain: Grain | None = None
    """With it, a dual method's `optimal` and `infeasible` stand only if the final, safe bound bears them out."""

    def __init__(self, instance: Any, options: Any) -> None:
        self.instance = instance
        self.options = options
        self.metrics: dict[str, float | str] = {}
        """Result columns that describe the preprocessing."""
        self.arrays: dict[str, NDArray[Any]] = {}
        """What a checker needs to redo the preprocessing. It is stored with every result."""

    @classmethod
    def defaults_for(cls, algorithm: str, instance: Any) -> Mapping[str, Any]:
        """The algorithm's defaults on one instance, or on any if that is None."""
        return cls.algorithm_defaults.get(algorithm, {})

    @classmethod
    def revisions(cls, instance: Any) -> tuple[str, ...]:
        """Corrections that changed the results on this instance but not on all. They join its tasks' ids."""
        return ()

    @abstractmethod
    def cost(self, solution: NDArray[Any]) -> float:
        """The solution's cost in the instance as read. Raises `WrongResultError` if it is infeasible."""
