"""A search on costs that are computed in this process."""

import math
import random
from dataclasses import dataclass

from orchestrator.tuning.search.choice import new_search
from orchestrator.tuning.search.ledger import Ledger, Result
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Parameter
from orchestrator.tuning.space.space import Space

MIXED = Space(
    [
        Parameter("x", "real", (1e-6, 1.0), log=True),
        Parameter("kind", "categorical", ("a", "b", "c")),
        Parameter("n", "integer", (1, 20), condition=Expression("kind == 'b'")),
    ],
    [Expression("n == 13")],
)
SMALL = Space([Parameter("kind", "categorical", ("a", "b", "c")), Parameter("x", "ordinal", (1e-6, 1e-4, 1.0))])


def loss(values):
    return (math.log10(values["x"]) + 4) ** 2 + abs(values.get("n", 12) - 7) / 5


def noisy(values, block):
    return 10 * (block % 7) + loss(values) + random.Random(f"{values}{block}").gauss(0, 0.2)


def run_time(values, block):
    return (1 + block % 3) * (1 + 6 * loss(values)) * random.Random(f"{values}{block}").lognormvariate(0, 0.2)


class Computed:
    """A runner whose costs are times too. It notes how many runs were under way whenever it was asked for results."""

    def __init__(self, cost, method=None):
        self.runs, self.under_way, self._open = [], [], 0
        self._cost, self._method = cost, method

    def start(self, runs):
        self.runs += runs
        self._open += len(runs)

    def results(self, runs):
        self.under_way += range(self._open, self._open - len(runs), -1)
        self._open -= len(runs)
        return [self._result(run) for run in runs]

    def _result(self, run):
        cost = self._cost(run.configuration.values, run.block)
        if run.bound is not None and cost >= run.bound:
            return Result(self._method.penalty(run.bound), run.bound, capped=True)
        return Result(cost, abs(cost) if math.isfinite(cost) else 1.0)


@dataclass
class Searched:
    best: dict | None
    races: list
    search: object
    ledger: Ledger
    runner: Computed

    @property
    def calls(self):
        return [(str(configuration.values), block, bound) for configuration, block, bound in self.runner.runs]


def tuned(cost=noisy, space=MIXED, budget=300, seed=0, blocks=None, initial=(), max_time=None, **keys):
    method = Method(**keys)
    ledger = Ledger(runner := Computed(cost, method), budget, max_time)
    search = new_search(space, method, ledger, seed, blocks)
    races = list(search.races(initial))
    return Searched(ledger.configurations[search.elites[0]] if search.elites else None, races, search, ledger, runner)
