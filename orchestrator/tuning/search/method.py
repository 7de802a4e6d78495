"""The settings of the race, with irace's defaults."""

from typing import Any, Literal, Self, TypeAlias

from pydantic import Field, field_validator, model_validator

from instances.parameters import Parameters

Test: TypeAlias = Literal["friedman", "t-test", "t-test-bonferroni", "t-test-holm"]

MAX_WIDTH = 10_000
WINDOW = 3
"""Runs that are started and not yet looked at, for each unit of width. Workers go on with them past a slow one."""

_ITERATED_ONLY = ("mu", "race_size", "race_budget", "elitist", "new_instances", "patience", "final_race")


class Method(Parameters):
    sampling: Literal["model", "irace", "grid"] = "model"
    """New configurations are screened by a model of the ranks, drawn as by irace, or all raced at once."""
    schedule: Literal["rolling", "iterated"] | None = None
    """New configurations join all the time, or between races. Rolling, unless other keys say how the races go."""
    test: Test = "friedman"
    confidence: float = Field(0.95, gt=0, lt=1)
    first_test: int = Field(5, ge=2, le=100_000)
    """Instances before the first test."""
    each_test: int = Field(1, ge=1, le=100_000)
    """Instances between tests."""
    mu: int = Field(5, ge=1, le=100_000)
    """μ: the runs that are planned for each configuration of the first race."""
    iterations: int | None = Field(None, ge=1, le=100_000)
    """I, by default ⌊2 + log₂ d⌋. More are added while budget remains."""
    survivors: int | None = Field(None, ge=1, le=1000)
    """The number of elites, with the same default."""
    race_size: int | None = Field(None, ge=2, le=100_000)
    """Configurations in each race, if not set by the budget."""
    race_budget: int | None = Field(None, ge=1)
    """Runs for each race, if not an equal share of what remains."""
    elitist: bool = True
    """Elites keep their results, and stay until the race has covered the instances that they have seen."""
    new_instances: int = Field(1, ge=0, le=100_000)
    """Unseen instances at the start of an elitist race."""
    patience: int = Field(2, ge=0)
    """So many tests in a row without a drop end an elitist race; 0 for no limit."""
    soft_restart: bool = True
    restart_distance: float = Field(1e-4, ge=0, lt=1)
    """Configurations this close, as a share of every range, are near-duplicates."""
    shuffle: bool = True
    """Take the instances in random order."""
    final_race: bool = True
    """Spend what is left of the budget on a race among the elites."""
    block_size: int = Field(1, ge=1, le=100_000)
    """So many instances in a row belong together. It multiplies `first_test`, `each_test`, `mu` and `new_instances`."""
    width: int | Literal["auto"] | None = None
    """How many runs are kept in flight."""
    budget_estimation: float = Field(0.05, gt=0, lt=1)
    """The share of a time budget that is spent on finding out how long a run takes."""
    min_measurable_time: float = Field(0.01, gt=0)
    """No run counts as shorter, and times that differ by less count as equal."""
    bound_max: float | None = Field(None, gt=0)
    """The time after which a run is to stop. Targets get a bound only if this is set."""
    bound_par: float = Field(1.0, ge=1)
    """A run that reaches `bound_max` costs this multiple of it."""
    capping: bool = False
    """A run gets only the time within which its configuration could still keep up with the elites."""
    capping_type: Literal["median", "mean", "best", "worst"] = "median"
    """Which of the elites' times is the one to keep up with."""
    bound_type: Literal["candidate", "instance"] = "candidate"
    """A bound follows from the times on all instances so far, or on the present one alone."""
    bound_digits: int = Field(0, ge=0, le=15)
    """Bounds are rounded up to so many decimal places."""
    bound_as_timeout: bool = True
    """A run that is capped below `bound_max` costs `bound_max`, and otherwise its own bound."""
    capping_after_first_test: bool = False
    """No configuration is dropped for its time before the first test."""

    @field_validator("width", mode="before")
    @classmethod
    def _a_count_or_auto(cls, value: Any) -> Any:
        if value is None or value == "auto":
            return value
        if not (str(value).isdecimal() and 1 <= int(value) <= MAX_WIDTH):
            raise ValueError(f'it must be "auto" or a whole number from 1 to {MAX_WIDTH:,}')
        return int(value)

    @model_validator(mode="before")
    @classmethod
    def _times_are_compared_by_their_means(cls, values: Any) -> Any:
        return {"test": "t-test", **values} if isinstance(values, dict) and values.get("capping") else values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.capping and self.bound_max is None:
            raise ValueError("capping needs bound_max (irace's boundMax), the longest time that a run may take")
        if self.capping and not self.elitist:
            raise ValueError("capping takes its bounds from the elites, so the race must be elitist")
        if self.schedule == "rolling" and (keys := self._changed("sampling", *_ITERATED_ONLY)):
            raise ValueError(f'{keys[0]} = {getattr(self, keys[0])!r} needs schedule = "iterated"')
        return self

    @property
    def is_rolling(self) -> bool:
        if self.schedule:
            return self.schedule == "rolling"
        keys = "sampling", "first_test", "each_test", "iterations", "capping_after_first_test", *_ITERATED_ONLY
        return not self._changed(*keys)

    @property
    def window(self) -> int:
        """How many runs may be started before the oldest of them is waited for; 0 for a narrow search."""
        return WINDOW * self.width if isinstance(self.width, int) and self.width > 1 else 0

    @property
    def until_first_test(self) -> int:
        return -(-self.first_test // self.each_test) * self.each_test

    def penalty(self, bound: float) -> float:
        """The cost of a run that was stopped at this bound."""
        most = self.bound_max or bound
        return most * self.bound_par if bound >= most else most if self.bound_as_timeout else bound

    def in_instances(self) -> Self:
        """With what `block_size` multiplies multiplied."""
        keys = "first_test", "each_test", "mu", "new_instances"
        return self.model_copy(update={key: getattr(self, key) * self.block_size for key in keys})

    def _changed(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) != Method.model_fields[key].default]
