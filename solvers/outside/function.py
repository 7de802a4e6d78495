"""Calling a Python function that returns a cost."""

import numbers
import pickle
from collections.abc import Mapping
from functools import lru_cache
from typing import ClassVar

from pydantic import Field

from instances.errors import InputError, shorten
from solvers.outside.black_box import BlackBox, Call, report_cost
from solvers.run import Run

_load_function = lru_cache(maxsize=4)(pickle.loads)


class FunctionCall(Call):
    name: ClassVar[str] = "function"

    function: bytes = Field(repr=False)

    def solve(self, problem: BlackBox, run: Run) -> str:
        result = _load_function(self.function)(dict(self.values), problem.instance.words[0], run.seed)
        columns = dict(result) if isinstance(result, Mapping) else {"cost": result}
        if not isinstance(columns.get("cost"), numbers.Real):
            raise InputError(f"the function returned {shorten(repr(result))}: neither a number nor a dict with a cost.")
        run.metrics.update(columns)
        return report_cost(float(columns["cost"]), run)
