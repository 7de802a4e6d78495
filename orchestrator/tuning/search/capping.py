"""Adaptive capping (Pérez Cáceres et al., 2017), by equations (1) to (4) of irace's user guide. Costs are times."""

import math
from collections.abc import Callable, Collection, Sequence
from statistics import fmean, median

from orchestrator.tuning.search.ledger import FAILED, Ledger, Pair
from orchestrator.tuning.search.method import Method

_MEASURES: dict[str, Callable[[list[float]], float]] = {"median": median, "mean": fmean, "best": min, "worst": max}
_STAND_INS = 3
"""On a block that no elite has run on, the best quarter of the times stands in for theirs, but at most so many."""
_PATIENT_WINDOW = 24
"""One bad first run gives a whole block loose bounds. Waiting for more would leave a wider search idle."""


class Pace:
    """The times that the elites set, and the bounds of the others that follow from them."""

    def __init__(self, ledger: Ledger, method: Method, elites: Collection[int], slack: float = 1.0) -> None:
        """The others may take `slack` times as long as the elites."""
        self._ledger, self._method, self._elites, self._slack = ledger, method, elites, slack

    def start(self, pairs: Sequence[Pair], earlier: Collection[int] | None = None) -> None:
        """Start runs with their bounds. Of a configuration's times, those on the `earlier` blocks count, or all."""
        ledger, method = self._ledger, self._method
        if not method.capping:
            return ledger.start(pairs, [method.bound_max] * len(pairs))
        leading = [pair for pair in pairs if pair[0] in self._elites]
        # On a block that nobody has been started on, the first run sets the pace.
        paced = {block for _, block in leading}
        leading += {b: (each, b) for each, b in reversed(pairs) if b not in paced and not ledger.on_block[b]}.values()
        ledger.start(leading, [method.bound_max] * len(leading))
        awaited = _STAND_INS if method.window <= _PATIENT_WINDOW else 1
        for each, block in ledger.missing_of(pairs):
            there = ledger.on_block[block]
            pacers = [other for other in there if other in self._elites] or there[:awaited]
            ledger.wait((other, block) for other in pacers)
            own = [other for other in ledger.costs[each] if earlier is None or other in earlier]
            ledger.start([(each, block)], [self.bound(each, block, own)])

    def bound(self, each: int, block: int, earlier: Sequence[int]) -> float | None:
        """The time after which a configuration would have fallen behind the elites, rounded up."""
        method, most = self._method, self._method.bound_max or math.inf
        earlier = earlier if method.bound_type == "candidate" else []
        total = self._slack * self._total([*earlier, block])
        left = total + method.min_measurable_time - sum(self._ledger.costs[each][other] for other in earlier)
        bound = left if left > 0 else max(total / (len(earlier) + 1), method.min_measurable_time)
        scale = 10**method.bound_digits
        return most if bound >= most else float(min(max(math.ceil(round(bound * scale, 6)), 1) / scale, most))

    def dominates(self, each: int, blocks: Sequence[int]) -> bool:
        own = fmean(self._ledger.costs[each][block] for block in blocks)
        return each not in self._elites and self._total(blocks) / len(blocks) + self._method.min_measurable_time < own

    def _total(self, blocks: Sequence[int]) -> float:
        """The elites' time for these blocks. If none of them has run on all, it is summed block by block."""
        ledger, measure = self._ledger, _MEASURES[self._method.capping_type]
        totals = [sum(ledger.costs[each].get(block, FAILED) for block in blocks) for each in self._elites]
        if known := [total for total in totals if total != FAILED]:
            return measure(known)
        if len(blocks) > 1:
            return sum(self._total([block]) for block in blocks)
        (block,) = blocks
        uncapped = (each for each in ledger.on_block[block] if (each, block) not in ledger.capped)
        best = sorted(cost for each in uncapped if (cost := ledger.costs[each].get(block, FAILED)) != FAILED)
        return measure(best[: min(math.ceil(len(best) / 4), _STAND_INS)]) if best else math.inf
