"""Drawing many more configurations than a race can take, and letting the model of the ranks choose among them."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from instances.instance import Vector
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.rank_model import RankModel, weighted_wins
from orchestrator.tuning.search.sampling import Sampler
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space

POOL = 200
"""The draws to choose from, before two smaller rounds near the best of them."""
MODELLED = 150
"""The most configurations in the model, whose time grows with their cube."""
BOLDNESS = 2.0
"""The last choice of a race follows a draw from the model with this multiple of its uncertainty."""
SPACING = 0.4
"""It also keeps this many length scales away from the earlier choices."""

_INACTIVE = 0.3
"""How far an inactive parameter is from the middle of its range."""


class ScreeningSampler(Sampler):
    def __init__(self, space: Space, ledger: Ledger, method: Method, random: np.random.Generator) -> None:
        super().__init__(space, ledger, method, random)
        columns = [len(each.domain) if each.kind == "categorical" else 2 for each in space.parameters]
        self._model = RankModel(np.repeat(np.arange(len(columns)), columns))
        self._leaders = np.zeros((0, len(columns)))
        """The points of the model's best third, best first."""

    def ranked(self, alive: Sequence[int]) -> list[int]:
        """The race could not tell its survivors apart. The model also knows how their neighbours did."""
        if not alive:
            return []
        ledger = self.ledger
        newest = [each for each in reversed(ledger.configurations) if ledger.costs[each]]
        badness = self._fit(list(dict.fromkeys([*alive[: MODELLED // 2], *newest]))[:MODELLED])
        failures = {each: np.isinf(list(ledger.costs[each].values())).sum() for each in alive}
        return sorted(alive, key=lambda each: (failures[each], badness.get(each, np.inf)))

    def around(self, elites: Sequence[int], count: int, progress: float) -> list[int]:
        """The best of a pool by the model's mean, then ever bolder choices. Plain draws fill what is left."""
        centres = np.array([self.centre(each) for each in elites])
        pool = self._new_at(self._near(np.vstack([self._leaders[:3], centres]), POOL))
        points = self._points(pool)
        for _ in range(2 if pool else 0):
            best = np.argsort(self._model.mean(self._features(points)))[:5]
            pool += (closer := self._new_at(self._near(points[best], POOL // 6)))
            points = np.vstack([points, self._points(closer)])
        found, boldness = [], BOLDNESS * np.linspace(0, 1, min(count, POOL // 2)) ** 0.5
        for at in self._choose(points, boldness, lambda at: self.is_new(pool[at])) if pool else ():
            parent = elites[np.nansum((centres - points[at]) ** 2, axis=1).argmin()]
            found.append(self.adopt(pool[at], parent))
        return found + (super().around(elites, count - len(found), progress) if len(found) < count else [])

    def _fit(self, ids: Sequence[int], steps: int = 12) -> dict[int, float]:
        """How bad each of these configurations is."""
        points = np.array([self.centre(each) for each in ids])
        fitted = self._model.fit(self._features(points), weighted_wins(*self.ledger.evidence(ids)), steps)
        self._leaders = points[np.argsort(fitted)[: len(ids) // 3 + 1]]
        return dict(zip(ids, fitted.tolist(), strict=True))

    def _choose(self, points: Vector, boldness: Vector, is_allowed: Callable[[int], bool]) -> Iterator[int]:
        """One choice for each `boldness`, which weighs a draw from the model's doubts against its mean."""
        features, count = self._features(points), len(boldness)
        mean, scaled = self._model.mean(features), self._model.scaled(features)
        room = np.full(len(points), np.inf)
        doubts = boldness[:, None] * self._model.doubts(features, count, self.random)
        for ramp, doubt in zip(np.linspace(0, 1, count), doubts, strict=True):
            order = np.lexsort((mean + doubt, room < SPACING * ramp)).tolist()
            if (chosen := next(filter(is_allowed, order), None)) is None:
                return
            room = np.minimum(room, np.linalg.norm(scaled - scaled[chosen], axis=1))
            yield chosen

    def _near(self, centres: Vector, count: int) -> Vector:
        """Draws at all distances from the centres, of which the first are the likeliest."""
        random, size, column = self.random, (count, centres.shape[1]), (count, 1)
        parents = centres[(len(centres) * (1 - np.sqrt(random.random(count)))).astype(int) % len(centres)]
        spread = np.exp(random.uniform(np.log(0.005), np.log(0.5), column))
        moves = spread * random.standard_normal(size) * (random.random(size) < random.uniform(0.3, 1.2, column))
        # The leaders lie along whatever valley there is, so a step away from one of them follows it.
        away = np.nan_to_num(parents - self._leaders[random.integers(len(self._leaders), size=count)])
        moves = np.where(random.random(column) < 0.5, away * random.uniform(0.2, 1.5, column) + moves / 4, moves)
        listed = np.array([each.kind == "categorical" for each in self.space.parameters])
        afresh = np.isnan(parents) | (listed & (random.random(size) < 0.1 + spread)) | (random.random(column) < 0.1)
        return np.where(afresh, random.random(size), np.where(listed, parents, parents + moves)).clip(0, 1)

    def _new_at(self, points: Vector) -> list[Values]:
        drawn = map(self.space.decode, points.tolist())
        return [values for values in drawn if values is not None and not self.ledger.knows(values)]

    def _points(self, pool: Sequence[Values]) -> Vector:
        return np.array([self.space.encode(values) for values in pool]).reshape(-1, len(self.space.parameters))

    def _features(self, points: Vector) -> Vector:
        columns = []
        for parameter, positions in zip(self.space.parameters, points.T, strict=True):
            if parameter.kind == "categorical":
                cells = np.floor(positions * len(parameter.domain))
                columns += [0.5 * (cells == cell) for cell in range(len(parameter.domain))]
            else:
                columns += [np.nan_to_num(positions, nan=0.5), _INACTIVE * np.isnan(positions)]
        return np.column_stack(columns)
