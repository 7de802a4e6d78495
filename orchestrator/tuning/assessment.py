"""What follows the races: the test on held-out instances, the ablation, and a grid winner's neighbours.

Nothing here changes the winner.
"""

from collections.abc import Sequence

import numpy as np

from instances.instance import Instance, Vector
from orchestrator.planning.tasks import Row
from orchestrator.tuning.evaluator import Evaluator
from orchestrator.tuning.record import Comparison, Record
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search import ablation
from orchestrator.tuning.search.ledger import FAILED, REJECTED, Configuration, Ledger
from orchestrator.tuning.space.parameter import Values

LEAST_ABLATION_INSTANCES = 10


class _Bench:
    """Some instances with their seeds, on which configurations are compared."""

    def __init__(
        self, scenario: Scenario, ledger: Ledger, evaluator: Evaluator, blocks: list[tuple[Instance, int]], group: str
    ) -> None:
        self._scenario, self._ledger, self._evaluator = scenario, ledger, evaluator
        self._blocks, self._group = blocks, group

    def costs(self, configurations: Sequence[Values]) -> Vector:
        costs = np.array([list(map(self._scenario.goal.cost, rows)) for rows in self._rows(configurations).values()])
        return np.where(costs == REJECTED, FAILED, costs).T

    def compare(self, configurations: Sequence[Values]) -> Comparison:
        scenario, instances = self._scenario, [instance for instance, _ in self._blocks]
        return Comparison(
            instances=[instance.name + " (stand-in)" * instance.generated for instance in instances],
            held_out=bool(scenario.test),
            results={key: list(map(scenario.goal.value, rows)) for key, rows in self._rows(configurations).items()},
            references=[scenario.reference.get(instance.name) for instance in instances if scenario.reference],
        )

    def _rows(self, configurations: Sequence[Values]) -> dict[int, list[Row]]:
        entered = {self._ledger.enter(values): values for values in configurations}
        runs = [(Configuration(*each), *block) for each in entered.items() for block in self._blocks]
        rows = iter(self._evaluator.rows(runs, self._group))
        return {key: [next(rows) for _ in self._blocks] for key in entered}


def assess(scenario: Scenario, ledger: Ledger, evaluator: Evaluator, record: Record) -> None:
    """Add the comparisons to the record. Without test instances, only an ablation that was asked for is run."""
    elites = [ledger.configurations[each] for each in record.elites]
    winner, default, blocks = elites[0], scenario.default, scenario.test_blocks()
    if default is not None:
        record.default = ledger.enter(default)
    if blocks:
        bench = _Bench(scenario, ledger, evaluator, blocks, "test")
        record.test = bench.compare([*elites[: scenario.tested_elites], *([] if default is None else [default])])
        if scenario.method.sampling == "grid":
            record.neighbours = bench.compare([winner, *ablation.neighbours(scenario.space, winner)])
    elif scenario.ablation:
        blocks = [scenario.block(each) for each in range(min(scenario.ablation, scenario.blocks or scenario.ablation))]
    if default is not None and default != winner and blocks and scenario.ablation != 0:
        needed = ablation.configurations_needed(len(ablation.differences(default, winner)))
        count = scenario.ablation or max(scenario.budget // 2 // needed, LEAST_ABLATION_INSTANCES)
        bench = _Bench(scenario, ledger, evaluator, blocks[:count], "ablation")
        record.ablation = bench.compare(ablation.ablation_path(scenario.space, default, winner, bench.costs))
