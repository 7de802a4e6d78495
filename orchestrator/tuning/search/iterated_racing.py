"""Iterated racing: race, keep the elites, draw new configurations near them, and race again."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from instances.errors import InputError
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.race import Race, Rules, run_race
from orchestrator.tuning.search.sampling import Sampler
from orchestrator.tuning.search.schedule import Schedule
from orchestrator.tuning.search.screening import ScreeningSampler
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space


class Search:
    """Its course follows from the seed and the costs alone, so replaying stored costs resumes it."""

    def __init__(self, space: Space, method: Method, ledger: Ledger, seed: int, blocks: int | None = None) -> None:
        self.elites: list[int] = []
        """The best first."""
        self.watch: Callable[[Race], None] = lambda race: None
        self._space, self._method, self._ledger = space, method, ledger
        self._random = np.random.default_rng([seed, 0])
        self.schedule = Schedule(method, space.dimension, blocks, ledger.left)
        self.sampler = (ScreeningSampler if method.sampling == "model" else Sampler)(
            space, ledger, method, self._random
        )

    def races(self, initial: Sequence[Values] = ()) -> Iterator[Race]:
        """Run the races one by one. `initial` configurations enter the first."""
        ledger, schedule, method = self._ledger, self.schedule, self._method
        given = [*self._space.grid(), *initial] if method.sampling == "grid" else initial
        entrants = list(dict.fromkeys(map(ledger.enter, given)))
        schedule.check(len(entrants))
        if method.sampling == "grid":
            yield self._race(entrants, Rules(ledger.left, survivors=1))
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
        if not ledger.configurations:
            raise InputError("no configuration could be drawn. Check the forbidden combinations and the budget.")
        if method.final_race and 1 < len(self.elites) <= ledger.left and schedule.seen != schedule.blocks:
            last = Rules(ledger.left, survivors=1, covering=schedule.covering)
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
            working = [each for each in race.alive if np.isfinite(list(ledger.costs[each].values())).any()]
            self.elites = self.sampler.ranked(working)[: self.schedule.survivors]
        return race
