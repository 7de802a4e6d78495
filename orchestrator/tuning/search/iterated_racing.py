"""Iterated racing: race, keep the elites, draw new configurations near them, and race again."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

from orchestrator.tuning.search.base import Search
from orchestrator.tuning.search.race import Race, Rules, run_race
from orchestrator.tuning.search.sampling import Sampler
from orchestrator.tuning.search.schedule import Schedule
from orchestrator.tuning.search.screening import ScreeningSampler
from orchestrator.tuning.space.parameter import Values


class IteratedSearch(Search):
    def _new_sampler(self) -> Sampler:
        kind = ScreeningSampler if self._method.sampling == "model" else Sampler
        return kind(self._space, self._ledger, self._method, self._random)

    def _races(self, initial: Sequence[Values]) -> Iterator[Race]:
        ledger, method = self._ledger, self._method
        given = [*self._space.grid(), *initial] if method.sampling == "grid" else initial
        entrants = list(dict.fromkeys(map(ledger.enter, given)))
        if ledger.max_time is None:
            self.schedule.check(len(entrants))
        else:
            entrants = self._time_some(entrants, method.first_test)
            self.schedule = Schedule(method, self._space.dimension, self.schedule.blocks, ledger.left)
            self.schedule.shorten()
        schedule = self.schedule
        if method.sampling == "grid":
            yield self._race(entrants, Rules(ledger.budget, survivors=1))
            return
        rules = Rules(0, schedule.survivors, method.patience if method.elitist else 0)
        for iteration in itertools.count(1):
            share = schedule.share(iteration, ledger.left)
            count = schedule.size(iteration, share, len(self.elites)) - len(entrants)
            new = self._draw(iteration, count) if count > 0 else []
            if new or (entrants and iteration == 1):
                yield self._race(entrants + new, dataclasses.replace(rules, budget=share, covering=schedule.covering))
                entrants = self.elites
            elif count > 0 or iteration >= schedule.iterations:
                break
        if method.final_race and 1 < len(self.elites) <= ledger.left and schedule.seen != schedule.blocks:
            last = Rules(ledger.budget, survivors=1, covering=schedule.covering)
            if ledger.left >= len(self.elites) * (method.each_test + (0 if method.elitist else method.first_test)):
                yield self._race(self.elites, last)

    def _draw(self, iteration: int, count: int) -> list[int]:
        if not self.elites:
            return self.sampler.spread_out(count)
        return self.sampler.around(self.elites, count, (iteration - 1) / max(self.schedule.iterations, iteration))

    def _race(self, entrants: Sequence[int], rules: Rules) -> Race:
        ledger = self._ledger
        rules = dataclasses.replace(rules, elites=frozenset(self.elites))
        race = run_race(ledger, entrants, self.schedule.order(self._random), self._method, rules, self.watch)
        if race.blocks:
            self.schedule.seen = max(self.schedule.seen, max(race.blocks) + 1)
            working = [each for each in race.alive if ledger.finished(each)]
            # Under capping it is mean times that count, which ranks do not weigh.
            ranked = self.sampler.ranked(working)
            self.elites = (working if self._method.capping else ranked)[: self.schedule.survivors]
        race.elites = self.elites
        return race
