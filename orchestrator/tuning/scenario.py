"""A tuning, checked and with its instances loaded, whichever file it came from."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from instances.errors import InputError
from instances.instance import Instance
from orchestrator.planning.tasks import Recipe, Row
from orchestrator.tuning.search.ledger import FAILED, REJECTED, Configuration, Result
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.schedule import Schedule, shuffled
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space

MAX_BUDGET = 1_000_000
FIXED_SEED = 1
"""What a deterministic target gets, so that tunings with different seeds share their runs."""

Judge: TypeAlias = Callable[[Sequence[int], Instance, int], Sequence[float]]
"""The costs of the configurations with these ids, once all of them have run on an instance with a seed."""


class Target(Protocol):
    @property
    def title(self) -> str: ...

    def recipe(self, configuration: Configuration, instance: Instance, bound: float | None = None) -> Recipe:
        """A run that uses up its `bound` has the status `ok` and the stop reason `capped`."""

    def seconds(self, row: Row) -> float | None:
        """The time that the target says a run took, in the unit of its bounds and of a time budget."""

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        """The text of `winner.toml`."""


@dataclass(frozen=True)
class Goal:
    column: str = "cost"
    maximize: bool = False

    def value(self, row: Row) -> float | None:
        """None if the run failed, diverged or gave no finite number."""
        value = row.get(self.column)
        if row["status"] != "ok" or row.get("stop_reason") == "diverged" or not isinstance(value, int | float):
            return None
        return float(value) if math.isfinite(value) else None

    def cost(self, row: Row) -> float:
        if (value := self.value(row)) is None:
            return REJECTED if row.get("stop_reason") == "rejected" else FAILED
        return -value if self.maximize else value


@dataclass(frozen=True, kw_only=True)
class Scenario:
    name: str
    target: Target
    goal: Goal
    space: Space
    method: Method
    budget: int
    """The most runs of the races. The test and the ablation come on top."""
    max_time: float | None = None
    """The most time of the races' runs together. If it is the only limit, `budget` is `MAX_BUDGET`."""
    seed: int
    deterministic: bool
    training: Sequence[Instance]
    test: Sequence[Instance] = ()
    initial: Sequence[Values] = ()
    default: Values | None = None
    """What the winner is compared with."""
    tested_elites: int = 1
    test_iteration_elites: bool = False
    """The test also takes the first `tested_elites` of every race."""
    judge: Callable[[Path], Judge] | None = None
    """Makes what gives the costs, if the runs do not. It gets the output folder, to keep its answers in."""
    ablation: int | None = None
    """The number of instances for the ablation, if the user has set it."""
    reference: Mapping[str, float] = field(default_factory=dict)
    """A value for each instance, to which the report gives the gap. The race never sees it."""
    reference_name: str = ""
    paper_table: str | None = None
    """The number of the table in which a paper gives `default` as the outcome of this tuning."""
    workers: int | None = None

    @property
    def blocks(self) -> int | None:
        return len(self.training) if self.deterministic else None

    @property
    def _entrants(self) -> int:
        return len(self.space.grid()) if self.method.sampling == "grid" else len(self.initial)

    def least_budget(self) -> int:
        return Schedule(self.method.in_instances(), self.space.dimension, self.blocks, 0).least(self._entrants)

    def check_budget(self) -> None:
        """Also what else the method needs of the scenario."""
        method = self.method
        if len(self.training) % method.block_size:
            raise InputError(f"{len(self.training)} training instances make no blocks of {method.block_size}.")
        if self.judge and (method.width not in (None, 1) or method.capping or method.schedule == "rolling"):
            raise InputError(
                "a targetEvaluator waits for all configurations on each instance, "
                "so the search can be neither wide, nor rolling, nor capped."
            )
        Schedule(self.method.in_instances(), self.space.dimension, self.blocks, self.budget).check(self._entrants)

    def result(self, row: Row, bound: float | None) -> Result:
        """What the search makes of a run. With a judge, the cost says only whether the run worked."""
        method, cost, seconds = self.method, self.goal.cost(row), self.target.seconds(row)
        if seconds is None and math.isfinite(cost) and (self.max_time or method.capping):
            raise InputError(f"{self.target.title} gave a cost and no time, which a time budget and capping need.")
        spent = max(row["task_seconds"] if seconds is None else seconds, method.min_measurable_time)
        if self.judge:
            return Result(0.0 if row["status"] == "ok" and cost != REJECTED else cost, spent)
        # A bound may also be a plain time limit, and the cost the quality that was reached by then.
        for_time = method.capping or method.bound_par > 1 or cost in (FAILED, seconds) or "seconds" in self.goal.column
        if bound is not None and row.get("stop_reason") == "capped" and for_time and not self.goal.maximize:
            return Result(method.penalty(bound), spent, capped=True)
        return Result(cost, spent)

    def block(self, number: int) -> tuple[Instance, int]:
        """The instance and seed of a block. Each pass over the instances has its own order and seeds."""
        lap, place = divmod(number, len(self.training))
        order, seeds = _lap(self.seed, 2 + lap, len(self.training), self.method.block_size)
        instance = self.training[order[place] if self.method.shuffle else place]
        return instance, FIXED_SEED if self.deterministic else seeds[place]

    def test_blocks(self) -> list[tuple[Instance, int]]:
        """In random order, so that the first ones are a fair sample."""
        order, seeds = _lap(self.seed, 1, len(self.test))
        return [(self.test[at], FIXED_SEED if self.deterministic else seeds[at]) for at in order]

    def cautions(self) -> list[str]:
        found, trained = (
            [],
            {each.source for each in self.training if each.source} | {each.digest for each in self.training},
        )
        if seen := sum(instance.source in trained or instance.digest in trained for instance in self.test):
            found.append(f"{seen} of the {len(self.test)} test instances are training instances too, not held out.")
        if generated := sum(instance.generated for instance in (*self.training, *self.test)):
            found.append(f"{generated} of the instances are generated stand-ins, not benchmark files.")
        if self.deterministic and len(self.training) < self.method.first_test:
            found.append("There are fewer instances than the first test needs, so the races only rank.")
        if self.budget < 4 * self.method.window and self.method.sampling != "grid":
            found.append(
                f"At a width of {self.method.width}, {self.budget} runs allow only a few rounds of decisions. "
                "A smaller width or a larger budget would find a better winner."
            )
        return found

    def describe(self) -> dict[str, Any]:
        """For `spec.json`."""
        instances = {
            key: [{"name": each.name, "source": each.source, "digest": each.digest} for each in listed]
            for key, listed in (("instances", self.training), ("test_instances", self.test))
        }
        return {
            "name": self.name,
            "target": self.target.title,
            "maximize" if self.goal.maximize else "minimize": self.goal.column,
            "budget": self.budget,
            "judged": self.judge is not None,
            "max_time": self.max_time,
            "seed": self.seed,
            "deterministic": self.deterministic,
            "race": self.method.model_dump(mode="json"),
            "forbidden": [rule.text for rule in self.space.forbidden],
            **instances,
        }


@lru_cache(maxsize=64)
def _lap(seed: int, stream: int, count: int, group: int = 1) -> tuple[list[int], list[int]]:
    """Seeds fit a signed 32-bit integer, as runners written for irace expect."""
    random = np.random.default_rng([seed, stream])
    return shuffled(count, group, random), (random.choice(2**31 - 1, count, replace=False) + 1).tolist()
