"""Tasks, their ids, and the result row of each."""

import dataclasses
import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from instances.instance import Instance
from instances.parameters import Parameters, as_json
from orchestrator import plugins
from orchestrator.plugins.attachments import Parcels
from orchestrator.plugins.files import parcels_for
from solvers.algorithm import Algorithm
from solvers.outside.program import Program
from solvers.problem import Problem
from workers.orders import Limits, Order, Outcome

Row: TypeAlias = dict[str, Any]

COLUMNS: dict[str, type] = {
    **dict.fromkeys(["task_id", "problem", "instance", "algorithm", "label", "params"], str),
    "seed": int,
    **dict.fromkeys(["status", "error", "stop_reason"], str),
    "lower_bound": float,
    "objective": float,
    "iterations": int,
    "evaluations": int,
    "seconds": float,
    "options": str,
    "time_limit": float,
    "group": str,
    "stand_in": bool,
    **dict.fromkeys(["source", "instance_digest", "host", "traceback"], str),
    "finished_at": float,
    "task_seconds": float,
}
"""The columns that every result has. A solver's metrics follow them."""

NAMING = ("instance", "label", "group", "stand_in", "source")
"""The columns that are no part of a task's id. Changing them computes nothing again."""


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


@dataclass(frozen=True, eq=False)
class Recipe:
    """All of a task but its instance and seed. Many tasks share one."""

    problem: type[Problem]
    options: Parameters
    algorithm: Algorithm | Program
    limits: Limits = Limits()

    @cached_property
    def params_json(self) -> str:
        return as_json(self.algorithm)

    @cached_property
    def options_json(self) -> str:
        return as_json(self.options)

    @cached_property
    def preparation(self) -> str:
        return fingerprint(self.problem.name, self.problem.version, self.options_json)

    @cached_property
    def digest(self) -> str:
        limits = [None if limit is None else float(limit) for limit in dataclasses.astuple(self.limits)]
        algorithm = self.algorithm
        return fingerprint(self.preparation, algorithm.name, algorithm.version, self.params_json, limits)

    @cached_property
    def pickled(self) -> bytes:
        return plugins.dumps((self.problem, self.options, self.algorithm))

    @cached_property
    def files(self) -> Parcels:
        """Those that all its tasks need."""
        return parcels_for(self.pickled)

    @property
    def columns(self) -> Row:
        """Further columns of all its rows, however their tasks end."""
        return {}

    def task_id(self, instance: Instance, seed: int) -> str:
        return fingerprint(instance.digest, self.digest, seed, *self.problem.revisions(instance))

    def order(self, instance: Instance, seed: int) -> Order:
        # A user's class that is defined anew shares no prepared problems with its former self.
        return Order(instance.digest, f"{self.preparation}:{id(self.problem)}", self.pickled, seed, self.limits)

    def parcels(self, instance: Instance) -> Parcels:
        return {instance.digest: lambda: plugins.dumps(instance), **self.files}


@dataclass(slots=True, eq=False)
class Task:
    recipe: Recipe
    instance: Instance
    seed: int = 0
    label: str = ""
    group: str = ""
    id: str = ""

    def __post_init__(self) -> None:
        self.label = self.label or self.recipe.algorithm.name
        self.id = self.id or self.recipe.task_id(self.instance, self.seed)

    def order(self) -> Order:
        return self.recipe.order(self.instance, self.seed)

    def parcels(self) -> Parcels:
        """What a worker may ask for, by digest. Each is packed once, however many tasks need it."""
        return self.recipe.parcels(self.instance)

    def naming(self) -> Row:
        instance = self.instance
        values = (instance.name, self.label, self.group, instance.generated, instance.source)
        return dict(zip(NAMING, values, strict=True))

    def row(self, outcome: Outcome) -> Row:
        """The result row. A metric with the name of a standard column gets the prefix `metric_`."""
        recipe = self.recipe
        return {
            **dict.fromkeys(COLUMNS),
            **self.naming(),
            **outcome.columns,
            "task_id": self.id,
            "problem": recipe.problem.name,
            "algorithm": recipe.algorithm.name,
            "params": recipe.params_json,
            "seed": self.seed,
            "options": recipe.options_json,
            "time_limit": recipe.limits.time_limit,
            "instance_digest": self.instance.digest,
            **{f"metric_{key}" if key in COLUMNS else key: value for key, value in outcome.metrics.items()},
            **recipe.columns,
        }
