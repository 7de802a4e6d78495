"""One race: run all that are alive on the next instances, test, drop, and go on."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from orchestrator.tuning.search import statistics
from orchestrator.tuning.search.capping import Pace
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method


@dataclass
class Race:
    entrants: list[int]
    alive: list[int] = field(default_factory=list)
    """The best first, and those with fewer failed runs before all others."""
    blocks: list[int] = field(default_factory=list)
    dropped: dict[int, int] = field(default_factory=dict)
    """After how many blocks each was dropped."""
    runs: int = 0
    elites: list[int] = field(default_factory=list)
    """At its end, the best first."""


@dataclass(frozen=True)
class Rules:
    budget: int
    """The race's share. It may be overdrawn, within the whole budget, to cover the elites' instances."""
    survivors: int
    patience: int = 0
    elites: frozenset[int] = frozenset()
    covering: int = 0
    """The number of blocks after which the race has covered those that its elites have seen."""


def run_race(
    ledger: Ledger,
    entrants: Sequence[int],
    order: Iterable[int],
    method: Method,
    rules: Rules,
    watch: Callable[[Race], None] = lambda race: None,
) -> Race:
    return _Racing(ledger, entrants, order, method, rules).run(watch)


class _Racing:
    """At a width, further steps are started before the oldest is tested, with those that are alive by then."""

    def __init__(
        self, ledger: Ledger, entrants: Sequence[int], order: Iterable[int], method: Method, rules: Rules
    ) -> None:
        self._ledger, self._method, self._rules = ledger, method, rules
        self._race = Race(list(entrants), list(entrants))
        self._order, self._upcoming = iter(order), list[int]()
        self._untested: deque[tuple[list[int], Pace]] = deque()
        self._blocks_started = self._idle_tests = 0
        # Where times matter, each instance's times are known before the next is started.
        self._stepwise = method.capping or ledger.max_time is not None

    def run(self, watch: Callable[[Race], None]) -> Race:
        race, ledger, method = self._race, self._ledger, self._method
        earlier = set(ledger.pending)
        while True:
            while (not self._untested or len(ledger.pending.keys() - earlier) < method.window) and self._start_step():
                watch(race)
            if not self._untested:
                return race
            step, pace = self._untested.popleft()
            ledger.compare(race.alive, step)
            race.blocks += step
            self._test(pace)

    def _start_step(self) -> bool:
        race, ledger, method, rules = self._race, self._ledger, self._method, self._rules
        # All the instances up to the next test are run together.
        length = method.each_test if self._blocks_started else method.until_first_test
        step = self._peek(method.block_size if self._stepwise else length)
        missing = ledger.missing(race.alive, step)
        may_end = self._blocks_started >= max(rules.covering, method.first_test)
        settled = len(race.alive) <= rules.survivors or 0 < rules.patience <= self._idle_tests
        spent = race.runs + len(missing) > rules.budget
        if not (step and race.alive) or len(missing) > ledger.left or (may_end and (settled or spent)):
            return False
        leaders = [each for each in race.alive if each in rules.elites] or race.alive[: rules.survivors]
        pace, before = Pace(ledger, method, leaders), ledger.started
        if method.capping and method.window and not spent:
            # The others wait for the leaders' times, so these keep ahead by as many blocks as are in flight.
            further = self._peek(len(step) + method.window // len(race.alive))[len(step) :]
            room = min(ledger.left, rules.budget - race.runs) - len(missing)
            missing += ledger.missing(leaders, further)[:room]
        pace.start(missing, set(race.blocks))
        del self._upcoming[: len(step)]
        self._untested.append((step, pace))
        self._blocks_started += len(step)
        race.runs += ledger.started - before
        return True

    def _peek(self, count: int) -> list[int]:
        self._upcoming += itertools.islice(self._order, max(count - len(self._upcoming), 0))
        return self._upcoming[:count]

    def _test(self, pace: Pace) -> None:
        race, ledger, method, rules = self._race, self._ledger, self._method, self._rules
        seen, before = len(race.blocks), len(race.dropped)
        protected = rules.elites if seen < rules.covering else frozenset()
        due = seen >= method.first_test and not (self._stepwise and seen % method.each_test)
        ids = [each for each in race.entrants if each not in race.dropped and each not in ledger.rejected]
        if method.capping and (seen >= method.first_test or not method.capping_after_first_test):
            ids = [each for each in ids if each in protected or not pace.dominates(each, race.blocks)] or ids
        costs = ledger.matrix(ids, race.blocks)
        if len(ids) > 1 and due:
            kept = statistics.survivors(costs, method.test, method.confidence) | np.isin(ids, list(protected))
            ids, costs = list(itertools.compress(ids, kept)), costs[:, kept]
        race.dropped |= dict.fromkeys(sorted(set(race.alive) - set(ids)), seen)
        order = np.lexsort((statistics.scores(costs, method.test), np.isinf(costs).sum(axis=0))).tolist() if ids else []
        race.alive = [ids[at] for at in order]
        if len(race.dropped) > before:
            self._idle_tests = 0
        elif due and seen >= max(rules.covering, method.first_test + 1):
            self._idle_tests += 1
