"""The configurations and their costs so far. It sees to it that nothing is run twice or beyond the budget."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from instances.instance import Vector
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Key, key_of

FAILED = math.inf
"""The cost of a run that gave no result. It ranks last on its instance."""
REJECTED = -math.inf
"""What a target reports to have a configuration dropped at once. The ledger stores it as `FAILED`."""


class Configuration(NamedTuple):
    id: int
    values: Values


Evaluate: TypeAlias = Callable[[Sequence[tuple[Configuration, int]]], Sequence[float]]
"""The costs of configurations on blocks; less is better. A block is the number of an instance with a seed."""


class Ledger:
    def __init__(self, evaluate: Evaluate, budget: int) -> None:
        self.left = budget
        self.configurations: dict[int, Values] = {}
        self.costs: dict[int, dict[int, float]] = defaultdict(dict)
        """By configuration and block."""
        self.rejected: set[int] = set()
        self._evaluate = evaluate
        self._ids: dict[Key, int] = {}

    def knows(self, values: Values) -> bool:
        return key_of(values) in self._ids

    def enter(self, values: Values) -> int:
        """A configuration's id. They count from 1."""
        number = self._ids.setdefault(key_of(values), len(self._ids) + 1)
        self.configurations.setdefault(number, values)
        return number

    def missing(self, ids: Sequence[int], blocks: Iterable[int]) -> list[tuple[int, int]]:
        return [(each, block) for block in blocks for each in ids if block not in self.costs[each]]

    def run(self, ids: Sequence[int], blocks: Iterable[int]) -> None:
        missing = self.missing(ids, blocks)
        if len(missing) > self.left:
            raise RuntimeError(f"{len(missing)} runs were asked for, and the budget has {self.left} left")
        self.left -= len(missing)
        runs = [(Configuration(each, self.configurations[each]), block) for each, block in missing]
        for (each, block), cost in zip(missing, self._evaluate(runs) if runs else (), strict=True):
            self.costs[each][block] = cost if math.isfinite(cost) else FAILED
            if cost == REJECTED:
                self.rejected.add(each)

    def matrix(self, ids: Sequence[int], blocks: Sequence[int]) -> Vector:
        """A row for each block, with NaN for what has not been run."""
        rows = [[self.costs[each].get(block, math.nan) for each in ids] for block in blocks]
        return np.array(rows, dtype=np.float64).reshape(len(blocks), len(ids))
