"""The rolling search: many configurations with a few runs each, pooled by the model, and a race among the best.

Configurations join in small heats. A heat is chosen from the runs that were started at least a window earlier, so at
a width several heats are under way at once, and no heat waits for the slowest run of the one before.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from orchestrator.tuning.search.base import Search
from orchestrator.tuning.search.capping import Pace
from orchestrator.tuning.search.ledger import Pair
from orchestrator.tuning.search.race import Race, Rules, run_race
from orchestrator.tuning.search.rotation import Rotation
from orchestrator.tuning.search.schedule import shuffled
from orchestrator.tuning.search.scouting import Scout
from orchestrator.tuning.search.screening import POOL
from orchestrator.tuning.space.parameter import Values

OPENING = 0.12
"""The share of the budget for configurations that are spread evenly."""
ELITES = 0.08
"""The share of a heat for further runs of the elites."""
FINAL = 0.05
"""The share of the budget for the last race."""
SLACK = 1.4
"""Runs are capped at this multiple of the elites' time. The model learns little if most runs are capped."""


class RollingSearch(Search):
    sampler: Scout

    def _new_sampler(self) -> Scout:
        return Scout(self._space, self._ledger, self._method, self._random)

    def _races(self, initial: Sequence[Values]) -> Iterator[Race]:
        """The heats are reported in as many stretches as an iterated search would have races."""
        ledger, method = self._ledger, self._method
        self._rotation = Rotation(ledger, method.block_size, self.schedule.blocks)
        given = list(dict.fromkeys(map(ledger.enter, initial)))
        if ledger.max_time is None:
            self.schedule.check(len(given))
        runs: list[Pair] = []
        if ledger.max_time is not None:
            self._time_some(given, method.block_size)
            runs += [(each, block) for each, costs in ledger.costs.items() for block in costs]
        stretches, done = method.iterations or int(2 + math.log2(self._space.dimension)), 0
        while (room := self._room()) > 0 and (heat := self._heat(given, room)):
            runs += heat
            given = []
            self.watch(self._stretch(runs))
            ledger.settle(max(self._window() - self._heat_size() // 2, 0))
            # At a width, the first few results would steer a whole window of runs.
            if self.elites or min(ledger.progress, 2 * self._known_share()) >= OPENING:
                self.elites = self.sampler.standings()[: self.schedule.survivors]
                if ledger.progress >= (done + 1) / stretches and self._room() > 0:
                    yield self._stretch(runs)
                    runs, done = [], int(ledger.progress * stretches)
        # The last heats are waited for, at the price of idle workers, only if they are much of all that is known.
        ledger.settle(method.window if len(ledger.pending) < ledger.started / 8 else 0)
        standings = self.sampler.standings()
        complete = self._completable(standings)
        finalists = standings[: max(min(self._finalists(), ledger.left // method.first_test), complete, 2)]
        self.elites = finalists[: self.schedule.survivors]
        yield self._stretch(runs, finalists)
        if finalists:
            yield self._final(finalists, len(finalists) <= complete)

    def _expected_runs(self) -> int:
        return self._ledger.started + self._ledger.left

    def _known_share(self) -> float:
        return (self._ledger.started - len(self._ledger.pending)) / self._expected_runs()

    def _window(self) -> int:
        """A small budget needs its rounds of decisions more than the last few busy workers."""
        window, runs = self._method.window, self._expected_runs()
        if self._ledger.max_time is None:
            return min(window, max(runs // 8, 2 * window // 3))
        return min(window, runs // 6)  # The first runs are the slowest, and a whole window could use up the time.

    def _heat_size(self) -> int:
        return max(round(self._expected_runs() ** 0.5), self._window() // 5)

    def _finalists(self) -> int:
        return max(
            int((FINAL * self._expected_runs() / self._method.block_size / 2) ** 0.5), self.schedule.survivors, 2
        )

    def _completable(self, standings: Sequence[int]) -> int:
        """How many of the best can be run on all instances of a deterministic target with what is left."""
        ledger, blocks = self._ledger, range(self.schedule.blocks or 0)
        cut = Counter(each for each, _ in ledger.capped)
        needed = itertools.accumulate(len(ledger.missing([each], blocks)) + cut[each] for each in standings)
        return len(list(itertools.takewhile(lambda runs: runs <= ledger.left, needed))) if blocks else 0

    def _room(self) -> int:
        """The runs that the heats may still take."""
        ledger = self._ledger
        share = FINAL * ledger.left / max(1 - ledger.progress, 1e-9)
        needed = self._finalists() * (self.schedule.blocks or math.inf)
        return int(ledger.left - min(max(share, 2 * self._method.first_test), needed, self._expected_runs() / 2))

    def _heat(self, given: Sequence[int], room: int) -> list[Pair]:
        """Choose and start the runs of one heat."""
        ledger, method, rotation = self._ledger, self._method, self._rotation
        size = max(min(self._heat_size(), room) // method.block_size, 1)
        # A larger budget buys both more configurations and more runs for each: 1 at 500 runs, and 4 at 10,000.
        depth = max(round((self._expected_runs() / 250) ** 0.4 / method.block_size), math.ceil(2 * size / POOL))
        if rotation.groups:  # A deterministic target varies only by instance, and one run shows nothing of that.
            depth = min(max(depth, 2 // method.block_size), rotation.groups)
        pairs: list[Pair] = []
        for each in itertools.islice(itertools.cycle(self.elites), math.ceil(ELITES * size)):
            pairs += rotation.lead(each, pairs, self._window())
        count = math.ceil((size - len(pairs) // method.block_size) / depth)
        leading = {each for each, _ in pairs}
        if self.elites:
            joining = self.sampler.propose(
                self.elites, count, lambda each: each not in leading and rotation.has_room(each)
            )
        else:
            joining = [*given, *self.sampler.spread_out(count - len(given))]
        for each in joining:
            # A user's own configuration is not to be lost through one unlucky run.
            pairs += rotation.take(each, max(depth, method.first_test // method.block_size * (each in given)))
        pairs = pairs[: ledger.left // method.block_size * method.block_size]
        Pace(ledger, method, self.elites, SLACK).start(pairs)
        return pairs

    def _final_order(self) -> Iterator[int]:
        blocks, size = self.schedule.blocks, self._method.block_size
        if blocks is None:
            return itertools.count(max(self._ledger.on_block, default=-1) // size * size + size)
        return iter(shuffled(blocks, size, self._random) if self._method.shuffle else range(blocks))

    def _final(self, finalists: list[int], is_complete: bool) -> Race:
        """If the budget covers all their runs, no test need drop one of them on a part of the evidence."""
        ledger, method = self._ledger, self._method
        if self.schedule.blocks is not None:
            cut = [pair for pair, bound in ledger.capped.items() if pair[0] in finalists and bound != method.bound_max]
            ledger.strike_out(cut)
        covering = (self.schedule.blocks or 0) * is_complete
        rules = Rules(ledger.budget, survivors=1, elites=frozenset(finalists), covering=covering)
        race = run_race(ledger, finalists, self._final_order(), method, rules, self.watch)
        ledger.settle()
        ranked = self.sampler.standings()
        working = [each for each in race.alive if ledger.finished(each)]
        if method.test == "friedman" or not race.blocks:
            failures = np.isinf(ledger.matrix(working, race.blocks)).sum(axis=0)
            places = {each: (failures[at], [*ranked, each].index(each)) for at, each in enumerate(working)}
            working.sort(key=places.__getitem__)
        runners_up = [each for each in ranked if each in finalists and each not in working]
        race.elites = self.elites = [*working, *runners_up][: self.schedule.survivors]
        return race

    def _stretch(self, runs: Sequence[Pair], alive: Sequence[int] = ()) -> Race:
        counts, alive = Counter(each for each, _ in runs), list(alive or self.elites)
        dropped = {each: count for each, count in counts.items() if each not in alive}
        blocks = sorted({block for _, block in runs})
        return Race(list(dict.fromkeys([*alive, *counts])), alive, blocks, dropped, len(runs), self.elites)
