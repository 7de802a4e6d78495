"""The keys of a scenario in TOML."""

import numbers
from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from instances.errors import shorten
from instances.instance import Instance
from instances.parameters import Parameters
from orchestrator.planning.spec import MAX_SEED, ReferenceKeys, Spec
from orchestrator.tuning.scenario import MAX_BUDGET, Goal
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Kind, Parameter
from solvers.outside.timed import TO_REACH, TOTAL, Column

__all__ = ["TIMES", "ParameterKeys", "ReachKeys", "ReferenceKeys", "ScenarioKeys"]

TIMES = (TO_REACH, TOTAL, "seconds")
"""The columns of an algorithm that capping can make smaller."""

_KINDS: tuple[Kind, ...] = ("real", "integer", "ordinal", "categorical")
_WRONG_WAY = {("minimize", "lower_bound"): "maximize", ("maximize", "objective"): "minimize"}

Scalar = bool | int | float | str


class ParameterKeys(Parameters):
    real: list[Scalar] | None = None
    integer: list[Scalar] | None = None
    ordinal: list[Scalar] | None = None
    categorical: list[Scalar] | None = None
    log: bool = False
    when: str | None = None
    option: bool = False
    """It is an option of the problem, although the algorithm has a parameter of this name."""
    switch: str | None = None
    digits: int = Field(4, ge=0, le=15)

    @field_validator(*_KINDS, mode="before")
    @classmethod
    def _plain_values(cls, values: Any) -> Any:
        for value in values if isinstance(values, list | tuple) else ():
            if not isinstance(value, numbers.Real | str):
                raise ValueError(
                    f"the value {shorten(repr(value))} is no number, text or truth value. "
                    "Give it a name in quotes, and let the target look that up"
                )
        return values

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise ValueError(f"a parameter needs exactly one of the keys {', '.join(_KINDS)}")
        return self

    def parameter(self, name: str) -> Parameter:
        kind = next(kind for kind in _KINDS if getattr(self, kind) is not None)
        domain = getattr(self, kind)
        if kind in ("real", "integer"):
            domain = [Expression(bound) if isinstance(bound, str) else bound for bound in domain]
        condition = None if self.when is None else Expression(self.when)
        switch = f"--{name} " if self.switch is None else self.switch
        return Parameter(name, kind, tuple(domain), self.log, condition, switch, self.digits)


class ReachKeys(Parameters):
    column: Column
    value: float | None = None
    gap: float | None = None
    """The share of each instance's reference value by which the column may fall short of it."""

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if (self.value is None) == (self.gap is None):
            raise ValueError("reach needs either a value, or a gap to each instance's reference value such as 0.01")
        if self.gap is not None and not 0 <= self.gap < 1:
            raise ValueError("the gap is a share from 0 to below 1: write 0.01 for one percent")
        return self


class ScenarioKeys(Parameters):
    name: str = ""
    algorithm: str | None = Field(None, min_length=1)
    function: str | Callable[..., Any] | None = None
    runner: Annotated[list[str], Field(min_length=1)] | None = None
    command: Any = None
    """With `parse` and `files`, it is checked as in a spec."""
    parse: Any = None
    files: Any = None
    label: str = ""
    minimize: str | None = None
    maximize: str | None = None
    space: dict[str, Any] = Field(min_length=1)
    forbidden: list[str] = Field(default_factory=list)
    configurations: list[dict[str, Scalar]] = Field(default_factory=list)
    default: dict[str, Scalar] | None = None
    reach: dict[str, Any] | None = None
    budget: int | None = Field(None, ge=1, le=MAX_BUDGET)
    min_budget: int | None = Field(None, ge=1, le=MAX_BUDGET)
    max_time: float | None = Field(None, gt=0)
    seed: int = Field(0, ge=0, le=MAX_SEED)
    deterministic: bool = False
    instances: list[Any] = Field(default_factory=list)
    test_instances: list[Any] = Field(default_factory=list)
    test_share: float | None = Field(None, gt=0, lt=1)
    tested_elites: int = Field(1, ge=1)
    test_iteration_elites: bool = False
    ablation: int | None = Field(None, ge=0, le=MAX_BUDGET)
    reference: dict[str, Any] | None = None
    paper_table: str | None = Field(None, pattern=r"^[\w.]+$")
    plugins: list[Any] = Field(default_factory=list)
    problem: str | None = None
    params: dict[str, Any] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    time_limit: float | None = Field(None, gt=0)
    wall_limit: float | None = Field(None, gt=0)
    memory_limit: float | None = Field(None, gt=0)
    race: dict[str, Any] = Field(default_factory=dict)
    quick: dict[str, Any] = Field(default_factory=dict)
    """Keys that `reproduce --quick` replaces."""

    @field_validator("instances", "test_instances", "forbidden", "runner", "plugins", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("instances", "test_instances")
    @classmethod
    def _text_or_instances(cls, values: list[Any]) -> list[Any]:
        if not all(isinstance(each, str | Instance) for each in values):
            raise ValueError("each instance must be text in quotes")
        return values

    @field_validator("plugins")
    @classmethod
    def _as_in_a_spec(cls, values: list[Any]) -> list[Any]:
        return Spec.build({"plugins": values}).plugins

    @field_validator("minimize", "maximize")
    @classmethod
    def _not_the_wrong_way(cls, column: str | None, info: Any) -> str | None:
        if right := _WRONG_WAY.get((info.field_name, column or "")):
            raise ValueError(f'that would look for the worst configuration. Write {right} = "{column}"')
        return column

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(each is not None for each in (self.algorithm, self.command, self.function, self.runner)) != 1:
            raise ValueError("a scenario needs exactly one of the keys algorithm, command, function and runner")
        if self.minimize and self.maximize:
            raise ValueError("minimize and maximize exclude each other")
        if not (self.budget or self.min_budget or self.max_time):
            raise ValueError("the key 'budget' is missing. Give a number of runs, or seconds as max_time")
        if self.min_budget and (self.budget or self.max_time):
            raise ValueError("min_budget takes the place of budget and max_time")
        if self.reach is not None and (self.maximize or self.minimize not in (None, "seconds", TO_REACH)):
            raise ValueError(f"with reach, the goal is the least {TO_REACH}. Leave out minimize and maximize")
        has_cost = not self.loads_instances or (isinstance(self.parse, dict) and "cost" in self.parse)
        if not (has_cost or self.minimize or self.maximize or self.reach is not None):
            raise ValueError('say what is better, with a line such as maximize = "lower_bound" or minimize = "seconds"')
        if self.loads_instances and not self.instances:
            raise ValueError('no instances are named. Add a line such as instances = ["graphs/*.cms"]')
        if self.test_instances and self.test_share:
            raise ValueError("test_instances and test_share exclude each other")
        if not (self.loads_instances or all(isinstance(each, str) for each in self.instances + self.test_instances)):
            raise ValueError("the instances of a function or a runner must be text")
        for key in ("problem", "params", "options", "plugins"):
            if getattr(self, key) and not self.loads_instances:
                raise ValueError(f"the key {key} belongs to a scenario with an algorithm or a command")
        for key in ("parse", "files"):
            if getattr(self, key) and self.command is None:
                raise ValueError(f"the key {key} belongs to a scenario with a command")
        if self.reach is not None and not self.algorithm:
            raise ValueError("the key reach belongs to a scenario with an algorithm")
        return self

    @property
    def loads_instances(self) -> bool:
        """Those of a function or a runner are only words."""
        return self.algorithm is not None or self.command is not None

    @property
    def goal(self) -> Goal:
        if self.reach is not None:
            return Goal(TO_REACH)
        return Goal(self.maximize or self.minimize or "cost", bool(self.maximize))
