"""Solving from Python, in this process."""

import math
import os
import sys
import weakref
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from instances.errors import InputError
from instances.instance import Instance, Vector
from instances.parameters import Parameters
from solvers.activity import doing
from solvers.algorithm import Algorithm
from solvers.clock import now
from solvers.convex import ConvexProblem
from solvers.problem import Problem
from solvers.registry import build_algorithm, build_options, problem_class
from solvers.run import Result, Run


def prepare(problem: type[Problem], instance: Instance, options: Parameters) -> Problem:
    """Preprocess an instance, and note how long that took."""
    doing("preprocessing")
    start = now()
    prepared = problem(instance, options)
    prepared.metrics["preprocess_seconds"] = now() - start
    return prepared


def execute(problem: Problem, algorithm: Algorithm, seed: int = 0, time_limit: float | None = None) -> Result:
    run = Run(problem, seed, time_limit)
    doing(partial(_course, weakref.ref(run)))
    return run.result("infeasible" if problem.infeasible else algorithm.solve(problem, run))


def _course(reference: "weakref.ref[Run]") -> str:
    run = reference()
    return f"solving, at iteration {run.iterations:,}" if run else "ending"


def solve(
    instance: Instance,
    algorithm: str | type[Algorithm],
    params: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    problem: type[Problem] | None = None,
) -> Result:
    """Run an algorithm, with its `params`, on an instance, with its problem's `options`.

    An algorithm or a problem that is not built in is given as its class. BLAS gets one thread, as on a worker.
    """
    problem = problem or problem_class(instance.problem)
    method = build_algorithm(algorithm, problem, params or {}, instance)
    with one_thread():
        return execute(prepare(problem, instance, build_options(problem, options or {})), method, seed, time_limit)


def minimize(
    function: Callable[[Vector], tuple[float, ArrayLike]],
    start: ArrayLike,
    algorithm: str | type[Algorithm] = "nsbb",
    *,
    minimum: float | None = None,
    time_limit: float | None = None,
    **params: Any,
) -> Result:
    """Minimize a convex function, given as x ↦ (f(x), a subgradient at x).

    The result's `solution` is the best point and its `objective` the value there. `minimum` is f*, if it
    is known, for the methods that aim at it.
    """
    point = np.array(start, dtype=np.float64, ndmin=1)
    if point.ndim != 1 or not np.isfinite(point).all():
        raise InputError("the starting point must be a vector of finite numbers.")
    if minimum is not None and not math.isfinite(minimum):
        raise InputError("the minimum must be a finite number.")
    method = build_algorithm(algorithm, ConvexProblem, params)
    return execute(ConvexProblem(function, point, minimum), method, time_limit=time_limit)


def one_thread() -> AbstractContextManager[object]:
    """It leaves the threads alone if the user has set OPENBLAS_NUM_THREADS."""
    limit = None if "OPENBLAS_NUM_THREADS" in os.environ else 1
    return _pools(len(sys.modules)).limit(limits=limit, user_api="blas")


@lru_cache(maxsize=1)
def _pools(modules: int) -> ThreadpoolController:
    """Finding the libraries takes milliseconds, so it is done again only after an import."""
    return ThreadpoolController()
