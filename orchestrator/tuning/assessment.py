"""What follows the races: the test on held-out instances, the ablation, and a grid winner's neighbours.

Nothing here changes the winner.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from instances.instance import Instance, Vector
from orchestrator.tuning.evaluator import Evaluator, Job
from orchestrator.tuning.record import Comparison, Record
from orchestrator.tuning.scenario import Judge, Scenario
from orchestrator.tuning.search import ablation
from orchestrator.tuning.search.ledger import FAILED, Configuration, Ledger, Result
from orchestrator.tuning.space.parameter import Values

LEAST_ABLATION_INSTANCES = 10


@dataclass
class _Bench:
    """Some instances with their seeds, on which configurations are compared. Only `bound_max` caps these runs."""

    scenario: Scenario
    ledger: Ledger
    evaluator: Evaluator
    judge: Judge | None
    blocks: list[tuple[Instance, int]]
    group: str

    def start(self, configurations: Sequence[Values]) -> dict[int, list[str]]:
        entered, bound = (
            {self.ledger.enter(values): values for values in configurations},
            self.scenario.method.bound_max,
        )
        jobs = [Job(Configuration(*each), *block, bound) for each in entered.items() for block in self.blocks]
        ids = iter(self.evaluator.start(jobs, self.group))
        return {key: [next(ids) for _ in self.blocks] for key in entered}

    def costs(self, configurations: Sequence[Values]) -> Vector:
        costs = np.array([[each.cost for each in results] for results in self._results(configurations).values()])
        return np.where(np.isfinite(costs), costs, FAILED).T

    def compare(self, configurations: Sequence[Values]) -> Comparison:
        scenario, instances = self.scenario, [instance for instance, _ in self.blocks]
        found, sign = self._results(configurations).items(), -1 if scenario.goal.maximize else 1
        return Comparison(
            instances=[instance.name + " (stand-in)" * instance.generated for instance in instances],
            held_out=bool(scenario.test),
            results={key: [sign * cost if math.isfinite(cost) else None for cost, *_ in runs] for key, runs in found},
            capped={key: cut for key, runs in found if (cut := [at for at, run in enumerate(runs) if run.capped])},
            references=[scenario.reference.get(instance.name) for instance in instances if scenario.reference],
        )

    def _results(self, configurations: Sequence[Values]) -> dict[int, list[Result]]:
        results = {
            key: [self.scenario.result(row, self.scenario.method.bound_max) for row in self.evaluator.rows(ids)]
            for key, ids in self.start(configurations).items()
        }
        for at, block in enumerate(self.blocks):
            if self.judge and (good := [key for key in results if math.isfinite(results[key][at].cost)]):
                for key, cost in zip(good, self.judge(good, *block), strict=True):
                    results[key][at] = Result(cost)
        return results


def assess(scenario: Scenario, ledger: Ledger, evaluator: Evaluator, judge: Judge | None, record: Record) -> None:
    """Add the comparisons to the record. Without test instances, only an ablation that was asked for is run."""
    winner, default, blocks = ledger.configurations[record.elites[0]], scenario.default, scenario.test_blocks()
    fields = [record.elites, *(race.elites for race in record.races if scenario.test_iteration_elites)]
    tested = [ledger.configurations[each] for elites in fields for each in elites[: scenario.tested_elites]]
    if default is not None:
        record.default = ledger.enter(default)
        tested.append(default)
    test = _Bench(scenario, ledger, evaluator, judge, blocks, "test")
    nearby = [winner, *ablation.neighbours(scenario.space, winner)] if scenario.method.sampling == "grid" else []
    if blocks:
        # These run while the ablation goes from step to step.
        test.start([*tested, *nearby])
    elif scenario.ablation:
        blocks = [scenario.block(each) for each in range(min(scenario.ablation, scenario.blocks or scenario.ablation))]
    if default is not None and default != winner and blocks and scenario.ablation != 0:
        changes, runs = len(ablation.differences(default, winner)), scenario.budget
        # A greedy walk waits at each step for few runs, which would leave a wide cluster idle.
        greedy = changes <= ablation.GREEDY_CHANGES and not scenario.method.window
        runs = runs if scenario.max_time is None else ledger.started
        count = max(runs // 2 // ablation.configurations_needed(changes, greedy), LEAST_ABLATION_INSTANCES)
        bench = _Bench(scenario, ledger, evaluator, judge, blocks[: scenario.ablation or count], "ablation")
        record.ablation = bench.compare(ablation.ablation_path(scenario.space, default, winner, bench.costs, greedy))
    if test.blocks:
        record.test = test.compare(tested)
        record.neighbours = test.compare(nearby) if nearby else None
