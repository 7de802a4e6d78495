"""Which blocks a configuration of a rolling search runs on.

Costs compare only within a block, so each block needs a crowd. But a search that saw the same few instances for long
would be tuned to those. So a few blocks are open at a time, and one with a full crowd makes way for the next.
"""

import itertools
from collections.abc import Collection, Iterator

from orchestrator.tuning.search.ledger import Ledger, Pair

CROWD = 12
"""The runs that a block gets while it is open."""
OPEN = 4


class Rotation:
    """It deals in groups of `size` consecutive blocks. Those of a deterministic target come round again."""

    def __init__(self, ledger: Ledger, size: int, blocks: int | None) -> None:
        self.groups = None if blocks is None else blocks // size
        self._ledger, self._size, self._dealt = ledger, size, 0

    def has_room(self, each: int) -> bool:
        return any(True for _ in self._free(each, 0))

    def take(self, each: int, count: int) -> list[Pair]:
        """The runs of a configuration on the next `count` open groups that it has not seen."""
        width = max(OPEN, count)
        first = self._dealt // (CROWD * width) * width
        turns = [first + (self._dealt + at) % width for at in range(width)]
        self._dealt += count
        return [pair for group in itertools.islice(self._free(each, first + width, turns), count) for pair in group]

    def lead(self, each: int, chosen: Collection[Pair], window: int) -> list[Pair]:
        """An elite's runs on the group where elites are needed most, of those that will be open within a window."""
        first = self._dealt // (CROWD * OPEN) * OPEN
        near = itertools.islice(self._free(each, first), 2 * OPEN + window // CROWD)
        taken = {block for _, block in chosen}
        free = [group for group in near if group[0][1] not in taken]
        return min(free, key=lambda group: bool(self._ledger.on_block[group[0][1]]), default=[])

    def _free(self, each: int, first: int, before: Collection[int] = ()) -> Iterator[list[Pair]]:
        numbers: Iterator[int] = itertools.chain(before, itertools.count(first))
        if self.groups is not None:
            numbers = iter(
                dict.fromkeys(number % self.groups for number in (*before, *range(first, first + self.groups)))
            )
        for number in numbers:
            if pairs := self._ledger.missing([each], range(number * self._size, (number + 1) * self._size)):
                yield pairs
