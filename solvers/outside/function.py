"""Calling a Python function that returns a cost."""

import contextlib
import numbers
import os
import pickle
from collections.abc import Mapping
from functools import lru_cache
from typing import ClassVar

from pydantic import Field

from instances.errors import InputError, shorten
from solvers.outside.black_box import BlackBox, Call, report_cost, used_up
from solvers.run import Run

_load_function = lru_cache(maxsize=4)(pickle.loads)


class FunctionCall(Call):
    name: ClassVar[str] = "function"

    function: bytes = Field(repr=False)
    folder: str
    """Where relative paths start. A node that shares no files with the driver may not have it."""

    def solve(self, problem: BlackBox, run: Run) -> str:
        limit = {} if self.bound is None else {"bound": self.bound}
        with contextlib.chdir(self.folder) if os.path.isdir(self.folder) else contextlib.nullcontext():
            result = _load_function(self.function)(dict(self.values), problem.instance.words[0], run.seed, **limit)
        columns = dict(result) if isinstance(result, Mapping) else {"cost": result}
        if not isinstance(columns.get("cost"), numbers.Real):
            raise InputError(f"the function returned {shorten(repr(result))}: neither a number nor a dict with a cost.")
        if limit and not isinstance(columns.get("time"), numbers.Real):
            raise InputError('a function that gets a bound must return its time too: {"cost": ..., "time": ...}.')
        run.metrics.update(columns)
        return report_cost(float(columns["cost"]), run, capped=used_up(self.bound, columns.get("time", 0), run))
