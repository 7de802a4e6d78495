"""How the budget is shared among the races, and the order of their instances."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from instances.errors import InputError
from orchestrator.tuning.search.method import Method

MAX_RACE_SIZE = 1024


def shuffled(count: int, group: int, random: np.random.Generator) -> list[int]:
    """The numbers below `count`, in groups of consecutive ones that stay together."""
    return [group * first + at for first in random.permutation(count // group).tolist() for at in range(group)]


class Schedule:
    """`blocks` is the number of instances of a deterministic target. Others have no end of new seeds."""

    def __init__(self, method: Method, dimension: int, blocks: int | None, budget: int) -> None:
        self.method, self.blocks, self.budget = method, blocks, budget
        self.iterations = method.iterations or int(2 + math.log2(dimension))
        self.survivors = method.survivors or int(2 + math.log2(dimension))
        if method.sampling == "model" and not (method.iterations or method.race_size):
            # The model learns between races, so it gets up to twice as many, as far as they stay large enough.
            runs = 3 * max(method.mu, method.first_test, method.each_test) * (self.survivors + 1)
            self.iterations = min(max(budget // runs, self.iterations), 2 * self.iterations)
        self.seen = 0
        """The blocks below this have been raced on."""

    def least(self, entrants: int) -> int:
        """The runs for the planned races, and for bringing the given entrants to their first test."""
        method, iterations = self.method, self.iterations
        least = entrants * self._at_most_all(method.until_first_test)
        if method.sampling != "grid":
            if method.race_size and method.race_size <= self.survivors:
                raise InputError(f"a race of {method.race_size} is too small for {self.survivors} survivors.")
            runs = max(method.mu, method.first_test) + method.each_test * min(iterations if method.elitist else 5, 5)
            least = max(least, max(self.survivors + 1, method.race_size or 0) * iterations * self._at_most_all(runs))
        return least

    def check(self, entrants: int) -> None:
        if self.budget < (least := self.least(entrants)):
            raise InputError(f"a budget of {self.budget} runs is too small. This scenario needs at least {least}.")

    def shorten(self) -> None:
        """Plan no more races than the budget pays for. How many runs a time budget buys shows only in use."""
        while self.iterations > 1 and self.least(0) > self.budget:
            self.iterations -= 1

    def share(self, iteration: int, left: int) -> int:
        return min(self.method.race_budget or left // max(self.iterations - iteration + 1, 1), left)

    def size(self, iteration: int, share: int, elites: int) -> int:
        """How many configurations a race can afford, the elites among them."""
        method = self.method
        runs = max(max(method.mu, method.first_test) + method.each_test * min(5, iteration), self.covering)
        runs = self._at_most_all(-(-runs // method.each_test) * method.each_test)
        size = (share + (elites * self.seen if method.elitist else 0)) // runs
        if method.race_size:
            return method.race_size if size >= method.race_size else 0
        return min(size, MAX_RACE_SIZE)

    @property
    def covering(self) -> int:
        return self._at_most_all(self.seen + self.method.new_instances) if self.method.elitist and self.seen else 0

    def order(self, random: np.random.Generator) -> Iterable[int]:
        """In an elitist race: new blocks, the old ones shuffled, and then the other new ones."""
        fresh = iter(itertools.count(self.seen) if self.blocks is None else range(self.seen, self.blocks))
        old = shuffled(self.seen, self.method.block_size, random) if self.method.shuffle else range(self.seen)
        first = self.method.new_instances if self.method.elitist else None
        return itertools.chain(itertools.islice(fresh, first), old, fresh)

    def _at_most_all(self, blocks: int) -> int:
        return min(blocks, self.blocks or blocks)
