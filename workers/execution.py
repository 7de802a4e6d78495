"""Carrying out orders in this process."""

import math
import pickle
import traceback
from collections import OrderedDict
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from instances.errors import InputError, shorten
from solvers.clock import now
from solvers.library import execute, prepare
from solvers.problem import Problem
from solvers.run import Result
from workers.bundle import files_from
from workers.node_files import NodeFiles
from workers.orders import Order, Outcome, storable
from workers.program_job import ProgramJob

CACHED_NUMBERS = 5_000_000
"""Prepared problems are kept while their instances together hold no more numbers than this."""
CACHED_PROBLEMS = 256

_load_recipe = lru_cache(maxsize=64)(pickle.loads)


def outcome_of(result: Result, seconds: float) -> Outcome:
    """A result as plain data, which the driver can read without any class of the user's."""
    outcome = Outcome.of(
        "ok",
        seconds,
        stop_reason=storable(result.stop_reason),
        lower_bound=_finite(result.lower_bound),
        objective=_finite(result.objective),
        iterations=int(result.iterations),
        evaluations=int(result.evaluations),
        seconds=result.seconds,
    )
    outcome.metrics = {storable(name): _plain(value) for name, value in result.metrics.items()}
    if "task_id" in result.trace:
        raise ValueError("a series of the trace cannot be called 'task_id'")
    outcome.trace = {storable(name): series for name, series in result.trace.items()}
    arrays = result.arrays if result.solution is None else {**result.arrays, "solution": result.solution}
    for name, array in arrays.items():
        outcome.arrays[storable(name)] = array = np.asarray(array)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"the array {name!r} holds {array.dtype}, and only numbers can be stored")
    return outcome


def _plain(value: Any) -> float | str:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, int):
        return int(value) if abs(value) < 2**53 else float(value)
    return float(value) if isinstance(value, float) else storable(value)


def _finite(value: float | None) -> float | None:
    """A run that overflowed has no bound or cost, so that no ranking can put it first."""
    return float(value) if value is not None and math.isfinite(value) else None


class Executor:
    """`fetch` gives a pickled instance or a file for its digest; `announce` is told when a phase begins."""

    def __init__(self, fetch: Callable[[str], bytes], announce: Callable[[str], None]) -> None:
        self._fetch = fetch
        self._announce = announce
        self._files = NodeFiles(fetch)
        self._prepared: OrderedDict[tuple[str, str], Problem] = OrderedDict()

    def run(self, order: Order) -> Outcome:
        start = now()
        try:
            with files_from(self._files):
                recipe = _load_recipe(order.recipe)
                if isinstance(recipe, ProgramJob):
                    return recipe.run(order, self._files, self._announce)
                problem_class, options, algorithm = recipe
                problem = self._problem(order, problem_class, options)
                self._announce("solving")
                return outcome_of(execute(problem, algorithm, order.seed, order.limits.time_limit), now() - start)
        except (Exception, SystemExit) as error:
            status = "out_of_memory" if isinstance(error, MemoryError) else "failed"
            if isinstance(error, InputError):
                return Outcome.of(status, now() - start, error=storable(error))
            cause, trace = storable(f"{type(error).__name__}: {error}"), storable(traceback.format_exc(-8))
            return Outcome.of(status, now() - start, error=shorten(cause, 2000), traceback=shorten(trace, 20_000))

    def _problem(self, order: Order, problem_class: type[Problem], options: Any) -> Problem:
        key, cache = (order.instance, order.preparation), self._prepared
        if key not in cache:
            instance = pickle.loads(self._fetch(order.instance))
            held = instance.size + sum(problem.instance.size for problem in cache.values())
            while cache and (held > CACHED_NUMBERS or len(cache) >= CACHED_PROBLEMS):
                held -= cache.popitem(last=False)[1].instance.size
            self._announce("preprocessing")
            cache[key] = prepare(problem_class, instance, options)
        cache.move_to_end(key)
        return cache[key]
