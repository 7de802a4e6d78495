"""A user's program with the values of its parameters: what an entry with a `command` has in place of an algorithm."""

import math
from typing import Any, ClassVar

from pydantic import model_serializer

from instances.parameters import Parameters
from solvers.outside.placeholders import filled, names_in


class Program(Parameters):
    name: ClassVar[str] = "program"
    version: ClassVar[int | str] = 1
    """Raise it when the same output is read as other numbers."""

    command: tuple[str, ...]
    values: dict[str, Any]
    patterns: dict[str, str]
    """By column."""
    maximize: bool = False
    bound: float | None = None
    """In a tuning with capping, the seconds beyond which the run is of no interest."""

    @model_serializer
    def _values_alone(self) -> dict[str, Any]:
        """This is the `params` column."""
        return self.values

    def words(self, instance: str, seed: int, time_limit: float | None) -> list[str]:
        """A whole number of seconds has no decimal point, since many programs read an integer."""
        seconds = int(time_limit) if time_limit and float(time_limit).is_integer() else time_limit
        return filled(self.command, {**self.values, "instance": instance, "seed": seed, "time_limit": seconds})

    def deadline(self, time_limit: float | None, wall_limit: float | None) -> float | None:
        """When it is stopped. One that is told its time limit gets a while to start up, notice it and print."""
        if time_limit is not None and self.bound is None and "time_limit" in names_in(*self.command):
            return wall_limit or 1.1 * time_limit + 2
        return min(time_limit or math.inf, wall_limit or math.inf) if time_limit or wall_limit else None
