"""The model's part in a rolling search: who is best so far, and who should run next."""

from collections.abc import Callable, Sequence

import numpy as np

from instances.instance import Vector
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.screening import BOLDNESS, ScreeningSampler
from orchestrator.tuning.space.space import Space

MODELLED = 200
"""The most configurations in the model. It grows to twice that in a tuning of 10,000 runs."""
STEPS = 6
"""How far each fit moves the kernel's settings. They change little from heat to heat."""
DRAWS = 150
"""The draws to choose from, before two smaller rounds near the best of them."""

_CELLS = 32
"""Values of a number that share one of so many cells are taken to meet the same conditions."""


class Scout(ScreeningSampler):
    def __init__(self, space: Space, ledger: Ledger, method: Method, random: np.random.Generator) -> None:
        super().__init__(space, ledger, method, random)
        self.badness: dict[int, float] = {}
        """Of the configurations in the model, the best first."""
        self._counted: dict[int, int] = {}
        deciding = {name for each in space.parameters if each.condition for name in each.condition.names}
        self._cells = np.array(
            [(_CELLS if p.is_number else len(p.domain)) * (p.name in deciding) for p in space.parameters]
        )
        self._active: dict[bytes, Vector] = {}

    def standings(self) -> list[int]:
        """Fit the model anew, to the best so far and to all that have new results. Returns those fit to be elites."""
        ledger = self.ledger
        news = [each for each, costs in ledger.costs.items() if len(costs) != self._counted.get(each, 0)]
        if news:
            size = max(MODELLED, min(int(4 * ledger.started**0.5), 2 * MODELLED))
            best = list(self.badness)
            ids = list(dict.fromkeys([*best[: size // 3], *news, *best]))[:size]
            self._counted |= {each: len(ledger.costs[each]) for each in ids}
            self.badness = dict(sorted(self._fit(ids, STEPS if best else 12).items(), key=lambda item: item[1]))
        return [each for each in self.badness if each not in ledger.rejected and ledger.finished(each)]

    def propose(self, elites: Sequence[int], count: int, may_run: Callable[[int], bool]) -> list[int]:
        """In a small space the draws meet known configurations. Those compete with the new ones if they `may_run`."""
        ledger, centres = self.ledger, np.array([self.centre(each) for each in elites])
        draws = self._near(np.vstack([self._leaders[:3], centres]), max(DRAWS, 3 * count))
        for _ in range(2):
            best = np.argsort(self._model.mean(self._features(self._as_encoded(draws))))[:5]
            draws = np.vstack([draws, self._near(draws[best], DRAWS // 4)])
        points, found, looked_at = self._as_encoded(draws), list[int](), set[int]()

        def take(at: int) -> bool:
            values = None if at in looked_at else self.space.decode(draws[at].tolist())
            looked_at.add(at)
            if values is not None and self.is_new(values):
                found.append(self.adopt(values, elites[np.nansum((centres - points[at]) ** 2, axis=1).argmin()]))
                return True
            known = ledger.enter(values) if values is not None and ledger.knows(values) else None
            if known is None or known in found or known in ledger.rejected or not may_run(known):
                return False
            found.append(known)
            return True

        boldness = BOLDNESS * max(1 - ledger.progress, 0)  # What a bold choice teaches needs runs left to use it.
        list(self._choose(points, boldness * np.linspace(0, 1, count) ** 0.5, take))
        return found

    def _as_encoded(self, draws: Vector) -> Vector:
        """With NaN for inactive parameters. Decoding is slow, so draws that conditions see as alike share one."""
        if not self._cells.any():
            return draws
        keys = [key.tobytes() for key in np.floor(draws * self._cells)]
        for key, draw in zip(keys, draws, strict=True):
            if key not in self._active and (values := self.space.decode(draw.tolist())) is not None:
                self._active[key] = np.array([1.0 if each.name in values else np.nan for each in self.space.parameters])
        return draws * np.array([self._active.get(key, np.ones(draws.shape[1])) for key in keys])
