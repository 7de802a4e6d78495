"""A Python function as the target."""

import contextlib
import inspect
from collections.abc import Callable, Sequence
from typing import Any

from instances.errors import InputError
from instances.instance import Instance
from orchestrator.planning.tasks import Recipe, fingerprint
from orchestrator.plugins import dumps
from orchestrator.plugins.live import capture
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.targets.winner_text import as_configuration
from solvers.outside.black_box import BlackBox, Identity
from solvers.outside.function import FunctionCall
from workers.orders import Limits


class FunctionTarget:
    """`function(configuration, instance, seed)` returns the cost, or a dict of result columns with a `cost`."""

    def __init__(self, function: Callable[..., Any], limits: Limits, code: list[str] | None = None) -> None:
        """`code` stands for the function in the ids of its runs. By default, all that it refers to does."""
        self.title = f"the function {getattr(function, '__name__', type(function).__name__)}"
        try:
            with contextlib.suppress(ValueError):
                inspect.signature(function).bind({}, "", 0)
        except TypeError:
            raise InputError(f"{self.title} must take three arguments: configuration, instance and seed.") from None
        try:
            described = code or capture(function)
            self._pickled = dumps(function)
        except Exception as error:
            raise InputError(f"{self.title} cannot be sent to the workers: {error}.") from None
        self._identity, self._limits = Identity(target=self.title, digest=fingerprint(described)), limits

    def recipe(self, configuration: Configuration, instance: Instance) -> Recipe:
        call = FunctionCall(values=configuration.values, function=self._pickled)
        return Recipe(BlackBox, self._identity, call, self._limits)

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        return as_configuration(values)
