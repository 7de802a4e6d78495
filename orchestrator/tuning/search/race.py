"""One race: run all that are alive on the next instances, test, drop, and go on."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from orchestrator.tuning.search import statistics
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
    race, blocks, idle = Race(list(entrants), list(entrants)), iter(order), 0
    while step := list(itertools.islice(blocks, _step_length(len(race.blocks), method))):
        needed = len(ledger.missing(race.alive, step))
        may_end = len(race.blocks) >= max(rules.covering, 1)
        settled = len(race.alive) <= rules.survivors or 0 < rules.patience <= idle
        if not race.alive or needed > ledger.left or (may_end and (settled or race.runs + needed > rules.budget)):
            break
        watch(race)
        ledger.run(race.alive, step)
        race.blocks += step
        race.runs += needed
        before = len(race.dropped)
        _test(race, ledger, method, rules.elites if len(race.blocks) < rules.covering else ())
        if len(race.blocks) >= max(rules.covering, method.first_test + 1):
            idle = idle + 1 if len(race.dropped) == before else 0
    return race


def _step_length(done: int, method: Method) -> int:
    """All the instances up to the next test are run together."""
    return method.each_test if done else -(-method.first_test // method.each_test) * method.each_test


def _test(race: Race, ledger: Ledger, method: Method, protected: Iterable[int]) -> None:
    ids = [each for each in race.entrants if each not in race.dropped and each not in ledger.rejected]
    costs = ledger.matrix(ids, race.blocks)
    if len(ids) > 1 and len(race.blocks) >= method.first_test:
        kept = statistics.survivors(costs, method.test, method.confidence) | np.isin(ids, list(protected))
        ids, costs = list(itertools.compress(ids, kept)), costs[:, kept]
    race.dropped |= dict.fromkeys(sorted(set(race.alive) - set(ids)), len(race.blocks))
    order = np.lexsort((statistics.scores(costs, method.test), np.isinf(costs).sum(axis=0))).tolist() if ids else []
    race.alive = [ids[at] for at in order]
