"""A Python function as the target."""

import contextlib
import inspect
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.instance import Instance
from orchestrator.planning.tasks import Recipe, Row, fingerprint
from orchestrator.plugins import dumps
from orchestrator.plugins.live import capture
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.targets.times import time_in
from orchestrator.tuning.targets.winner_text import as_configuration
from solvers.outside.black_box import BlackBox, Identity
from solvers.outside.function import FunctionCall
from workers.orders import Limits

_USUAL = "three arguments: configuration, instance and seed"


class FunctionTarget:
    """`function(configuration, instance, seed)` returns the cost, or a dict of result columns with a `cost`."""

    def __init__(
        self, function: Callable[..., Any], folder: Path, limits: Limits, code: list[str] | None, *, bounded: bool
    ) -> None:
        """`code` stands for the function in the ids of its runs. Without it, all that the function refers to does."""
        self.title = f"the function {getattr(function, '__name__', type(function).__name__)}"
        try:
            with contextlib.suppress(ValueError):
                inspect.signature(function).bind({}, "", 0, **({"bound": 1.0} if bounded else {}))
        except TypeError:
            needed = "configuration, instance, seed and, by that name, bound" if bounded else _USUAL
            raise InputError(f"{self.title} must take {needed}.") from None
        try:
            described = code or capture(function)
            self._pickled = dumps(function)
        except Exception as error:
            raise InputError(f"{self.title} cannot be sent to the workers: {error}.") from None
        self._digest, self._folder, self._limits = fingerprint(described), os.path.abspath(folder), limits

    def recipe(self, configuration: Configuration, instance: Instance, bound: float | None = None) -> Recipe:
        call = FunctionCall(values=configuration.values, function=self._pickled, folder=self._folder, bound=bound)
        return Recipe(BlackBox, Identity(target=self.title, digest=self._digest, bound=bound), call, self._limits)

    def seconds(self, row: Row) -> float | None:
        return time_in(row, "time", "seconds")

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        return as_configuration(values)
