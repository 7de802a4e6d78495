"""What the two schedules share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from instances.errors import InputError
from orchestrator.tuning.search.capping import Pace
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.race import Race
from orchestrator.tuning.search.sampling import Sampler
from orchestrator.tuning.search.schedule import MAX_RACE_SIZE, Schedule
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space


class Search(ABC):
    """Its course follows from the seed and the results alone, so replaying stored results resumes it."""

    def __init__(self, space: Space, method: Method, ledger: Ledger, seed: int, blocks: int | None = None) -> None:
        self.elites: list[int] = []
        """The best first."""
        self.watch: Callable[[Race], None] = lambda race: None
        self._space, self._method, self._ledger = space, method.in_instances(), ledger
        self._random = np.random.default_rng([seed, 0])
        self.schedule = Schedule(self._method, space.dimension, blocks, ledger.budget)
        self.sampler = self._new_sampler()

    def races(self, initial: Sequence[Values] = ()) -> Iterator[Race]:
        """Run the races one by one. `initial` configurations enter the first."""
        yield from self._races(initial)
        self._ledger.settle()
        if not self._ledger.configurations:
            raise InputError("no configuration could be drawn. Check the forbidden combinations and the budget.")

    @abstractmethod
    def _new_sampler(self) -> Sampler: ...

    @abstractmethod
    def _races(self, initial: Sequence[Values]) -> Iterator[Race]: ...

    def _time_some(self, given: Sequence[int], length: int) -> list[int]:
        """Find out how long a run takes, on the first `length` blocks. Returns `given` and those that were added."""
        ledger, method = self._ledger, self._method
        entrants, timed, count = list(given), 0, 1
        blocks = range(min(length, self.schedule.blocks or length))
        while count > 0:
            if timed + count > len(entrants) and method.sampling != "grid":
                entrants += self.sampler.spread_out(timed + count - len(entrants))
            if not (batch := entrants[timed : timed + count]):
                break
            for block in blocks:
                Pace(ledger, method, ()).start(ledger.missing(batch, [block])[: ledger.left])
                ledger.settle()
            timed += len(batch)
            # The batches double, as far as the share for this and the size of a race allow.
            affordable = timed * (method.budget_estimation / ledger.progress - 1)
            count = int(min(max(timed, method.window), affordable, (method.race_size or MAX_RACE_SIZE) - timed))
        return entrants
