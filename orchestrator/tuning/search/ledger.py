"""The configurations and their costs so far. It sees to it that nothing is run twice or beyond the budget.

A result is entered only when the search asks for it, however early its run has ended. So no decision depends on the
number of workers, or on which run ends first.
"""

import itertools
import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from instances.instance import Mask, Vector
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Key, key_of

FAILED = math.inf
"""The cost of a run that gave no result. It ranks last on its instance."""
REJECTED = -math.inf
"""What a target reports to have a configuration dropped at once. The ledger stores it as `FAILED`."""

_RECENT = 100
"""So many runs tell how long the next will take. Runs get shorter as the configurations get better."""

Pair: TypeAlias = tuple[int, int]
"""A configuration's id and a block. A block is the number of an instance with a seed."""


class Configuration(NamedTuple):
    id: int
    values: Values


class Run(NamedTuple):
    configuration: Configuration
    block: int
    bound: float | None = None


class Result(NamedTuple):
    cost: float
    """Less is better. For a capped run it is a penalty."""
    seconds: float = 0.0
    capped: bool = False


class Runner(Protocol):
    def start(self, runs: Sequence[Run]) -> None: ...

    def results(self, runs: Sequence[Run]) -> Sequence[Result]:
        """Wait for runs that were started."""


class Ledger:
    def __init__(self, runner: Runner, budget: int, max_time: float | None = None) -> None:
        self.budget, self.max_time = budget, max_time
        self.started, self.seconds = 0, 0.0
        self.configurations: dict[int, Values] = {}
        self.costs: dict[int, dict[int, float]] = defaultdict(dict)
        """By configuration and block."""
        self.on_block: dict[int, list[int]] = defaultdict(list)
        """The configurations that were started on each block, in that order."""
        self.capped: dict[Pair, float] = {}
        """The bounds at which runs were stopped. All that is known of their times is that they are longer."""
        self.repeated: Counter[int] = Counter()
        """How many capped runs of each configuration were struck out, to be made again."""
        self.pending: dict[Pair, Run] = {}
        """Started and not yet entered, the oldest first."""
        self.rejected: set[int] = set()
        self.judge: Callable[[Sequence[int], int], Sequence[float]] | None = None
        """Gives the costs of configurations on a block, where these depend on who else is in the race."""
        self._runner = runner
        self._ids: dict[Key, int] = {}
        self._recent: deque[float] = deque(maxlen=_RECENT)

    @property
    def left(self) -> int:
        """The runs that may still be started. Under a time budget it is an estimate, and 1 until a run has ended."""
        left = self.budget - self.started
        if self.max_time is None:
            return left
        affordable = (self.max_time - self.seconds) / fmean(self._recent) if self._recent else 1
        return max(int(min(left, affordable - len(self.pending))), 0)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent or promised."""
        promised = len(self.pending) * fmean(self._recent or [0.0])
        return max(self.started / self.budget, (self.seconds + promised) / (self.max_time or math.inf))

    def knows(self, values: Values) -> bool:
        return key_of(values) in self._ids

    def enter(self, values: Values) -> int:
        """A configuration's id. They count from 1."""
        number = self._ids.setdefault(key_of(values), len(self._ids) + 1)
        self.configurations.setdefault(number, values)
        return number

    def finished(self, each: int) -> list[float]:
        """The costs of a configuration's runs that neither failed nor were capped."""
        return [cost for block, cost in self.costs[each].items() if cost != FAILED and (each, block) not in self.capped]

    def missing(self, ids: Sequence[int], blocks: Iterable[int]) -> list[Pair]:
        return self.missing_of((each, block) for block in blocks for each in ids)

    def missing_of(self, pairs: Iterable[Pair]) -> list[Pair]:
        return [pair for pair in pairs if pair[1] not in self.costs[pair[0]] and pair not in self.pending]

    def start(self, pairs: Sequence[Pair], bounds: Iterable[float | None]) -> None:
        if self.started + len(pairs) > self.budget:
            raise RuntimeError(f"{len(pairs)} runs were asked for, and the budget has {self.left} left")
        self.started += len(pairs)
        for (each, block), bound in zip(pairs, bounds, strict=True):
            self.pending[each, block] = Run(Configuration(each, self.configurations[each]), block, bound)
            self.on_block[block].append(each)
        self._runner.start([self.pending[pair] for pair in pairs])

    def wait(self, pairs: Iterable[Pair]) -> None:
        runs = [self.pending.pop(pair) for pair in list(pairs) if pair in self.pending]
        for ((each, _), block, bound), result in zip(runs, self._runner.results(runs), strict=True):
            self._note(each, block, result.cost)
            self.seconds += result.seconds
            if result.capped and bound is not None:
                self.capped[each, block] = bound
            if result.cost != REJECTED or not self._recent:
                self._recent.append(result.seconds)

    def settle(self, lag: int = 0) -> None:
        """Wait for all runs but the `lag` newest."""
        self.wait(itertools.islice(self.pending, max(len(self.pending) - lag, 0)))

    def compare(self, ids: Sequence[int], blocks: Sequence[int]) -> None:
        """Wait until the costs of these configurations can be compared on these blocks."""
        self.wait((each, block) for block in blocks for each in self.on_block[block])
        for block in blocks:
            if self.judge and (good := [each for each in sorted(ids) if self.costs[each][block] != FAILED]):
                for each, cost in zip(good, self.judge(good, block), strict=True):
                    self._note(each, block, cost)

    def strike_out(self, pairs: Iterable[Pair]) -> None:
        """Make capped runs missing again."""
        for each, block in pairs:
            del self.costs[each][block], self.capped[each, block]
            self.on_block[block].remove(each)
            self.repeated[each] += 1

    def matrix(self, ids: Sequence[int], blocks: Sequence[int]) -> Vector:
        """A row for each block, with NaN for what has not been run."""
        rows = [[self.costs[each].get(block, math.nan) for each in ids] for block in blocks]
        return np.array(rows, dtype=np.float64).reshape(len(blocks), len(ids))

    def evidence(self, ids: Sequence[int]) -> tuple[Vector, Mask]:
        """The matrix of all their blocks with bounds in the place of penalties, and where those are."""
        rows = {block: at for at, block in enumerate(sorted({block for each in ids for block in self.costs[each]}))}
        costs, capped = np.full((len(rows), len(ids)), np.nan), np.zeros((len(rows), len(ids)), dtype=np.bool_)
        for column, each in enumerate(ids):
            for block, cost in self.costs[each].items():
                costs[rows[block], column] = self.capped.get((each, block), cost)
                capped[rows[block], column] = (each, block) in self.capped
        return costs, capped

    def _note(self, each: int, block: int, cost: float) -> None:
        self.costs[each][block] = cost if math.isfinite(cost) else FAILED
        if cost == REJECTED:
            self.rejected.add(each)
