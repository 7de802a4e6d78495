"""A tuning in this process, on workers that exist only on a virtual clock."""

import heapq
import random
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from benchmarks.tuning_targets import Target, Values
from orchestrator.tuning.scenario import MAX_BUDGET
from orchestrator.tuning.scenarios.loading import load_scenario
from orchestrator.tuning.search.choice import new_search
from orchestrator.tuning.search.ledger import Ledger, Result, Run


class VirtualCluster:
    """Runs are served in order. The CPU time that the search itself takes is on the clock too."""

    def __init__(self, workers: int, result: Callable[[Run], Result]) -> None:
        self.now = self.work = 0.0
        self._free, self._result, self._since = [0.0] * workers, result, time.process_time()
        self._ends: dict[tuple[int, int], tuple[float, Result]] = {}

    def start(self, runs: Sequence[Run]) -> None:
        self.now += time.process_time() - self._since
        for run in runs:
            result = self._result(run)
            end = max(self.now, self._free[0]) + result.seconds
            heapq.heapreplace(self._free, end)
            self._ends[run.configuration.id, run.block] = end, result
            self.work += result.seconds
        self._since = time.process_time()

    def results(self, runs: Sequence[Run]) -> list[Result]:
        self.start([])
        ended = [self._ends.pop((run.configuration.id, run.block)) for run in runs]
        self.now = max([self.now, *(end for end, _ in ended)])
        return [result for _, result in ended]


@dataclass(frozen=True)
class Simulated:
    best: Values
    runs: int
    work: float
    """The time of all runs together."""
    busy: float
    """The mean number of workers that were at work."""


def sleep_time(values: Values, seed: int) -> float:
    """Lognormal, with a median of 1 s and σ = 0.6."""
    return random.Random(f"sleep {seed} {values}").lognormvariate(0, 0.6)


def _unused(values: Values, instance: str, seed: int, bound: float = 0) -> float:
    raise NotImplementedError


def simulate(
    target: Target,
    budget: int | None,
    seed: int,
    race: Mapping[str, Any],
    workers: int = 32,
    max_time: float | None = None,
) -> Simulated:
    """With `bound_max` among the keys of the `race`, the target's cost is its time."""
    space = {name: {**keys, **({"digits": 10} if "real" in keys else {})} for name, keys in target.space.items()}
    keys = {"function": _unused, "space": space, "budget": budget or MAX_BUDGET, "race": dict(race)}
    scenario = load_scenario(keys | {"instances": target.instances(), "deterministic": target.deterministic}, seed=seed)

    def result(run: Run) -> Result:
        (instance, run_seed), values = scenario.block(run.block), run.configuration.values
        cost = target.cost(values, instance.name, run_seed)
        if run.bound is None:
            return Result(cost, sleep_time(values, run_seed + run.block))
        return Result(cost, cost) if cost < run.bound else Result(scenario.method.penalty(run.bound), run.bound, True)

    cluster = VirtualCluster(workers, result)
    ledger = Ledger(cluster, scenario.budget, max_time)
    search = new_search(scenario.space, scenario.method, ledger, seed, scenario.blocks)
    list(search.races())
    return Simulated(ledger.configurations[search.elites[0]], ledger.started, cluster.work, cluster.work / cluster.now)
