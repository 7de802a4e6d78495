"""The bundle: planes cost + λ · slope that lie above the parts of the dual function, with their weights."""

from typing import Any

import numpy as np

from instances.instance import Indices, Mask, Vector
from solvers.proximal import WALL


class Planes:
    """Each plane is a solution of a subproblem, an average of such solutions, or a wall."""

    def __init__(self, width: int) -> None:
        self._store = np.zeros((16, width))
        self.costs, self.weights = np.zeros(0), np.zeros(0)
        self.models: Indices = np.zeros(0, np.int64)
        self.choices: list[tuple[int, Any]] = []
        """The subproblem of each plane, and its solution there, or None if that is not known."""
        self._idle: Indices = np.zeros(0, np.int64)
        self._keys: Indices = np.zeros(0, np.int64)
        """Hashes by which a plane that comes again is found."""

    @property
    def slopes(self) -> Vector:
        return self._store[: len(self.costs)]

    def add(self, models: Indices, costs: Vector, slopes: Vector, choices: list[tuple[int, Any]]) -> int:
        """Add those planes that are new, and return their number. The first call brings one for each model."""
        keys = [hash((model, slope.tobytes())) for model, slope in zip(models.tolist(), slopes + 0.0, strict=True)]
        known, fresh = dict(zip(self._keys.tolist(), range(len(self._keys)), strict=True)), []
        for number, key in enumerate(keys):
            twin = known.get(key)
            if twin is None or self.models[twin] != models[number] or (self._store[twin] != slopes[number]).any():
                fresh.append(number)
                continue
            self._idle[twin] = 0
            if costs[number] < self.costs[twin]:
                self.costs[twin], self.choices[twin] = costs[number], choices[number]
        count = len(self.costs)
        first = (models[fresh] != WALL) & (count == 0)
        self._keys = np.append(self._keys, np.array(keys, np.int64)[fresh])
        if count + len(fresh) > len(self._store):
            self._store = np.concatenate([self.slopes, np.zeros((count // 2 + len(fresh), slopes.shape[1]))])
        self._store[count : count + len(fresh)] = slopes[fresh]
        self.costs, self.models = np.append(self.costs, costs[fresh]), np.append(self.models, models[fresh])
        self.weights, self._idle = np.append(self.weights, first), np.append(self._idle, np.zeros(len(fresh), np.int64))
        self.choices += [choices[number] for number in fresh]
        return len(fresh)

    def widen(self, entries: Vector) -> None:
        """Append each plane's entries in the rows that a working set has gained."""
        self._store = np.hstack([self.slopes, entries])

    def age(self, patience: int, most: int) -> None:
        """Drop the planes that have had no weight for too long, and then make do with `most`. Walls always stay.

        Where planes with a weight must go, they are replaced by their average, which keeps the master's solution.
        """
        self._idle = np.where((self.weights > 0) | (self.models == WALL), 0, self._idle + 1)
        keep = self._idle <= patience
        surplus = int(np.count_nonzero(keep & (self.models != WALL))) - most
        unused = np.flatnonzero(keep & (self._idle > 0))
        keep[unused[np.argsort(-self._idle[unused], kind="stable")[: max(surplus, 0)]]] = False
        for _ in range(surplus - len(unused)):
            self._merge_lightest(keep)
        if not keep.all():
            self.retain(keep)

    def retain(self, keep: Mask) -> None:
        """The last planes fill the gaps, so that few are copied."""
        order = np.arange(count := int(keep.sum()))
        gaps, fillers = np.flatnonzero(~keep[:count]), count + np.flatnonzero(keep[count:])
        order[gaps], self._store[gaps] = fillers, self._store[fillers]
        self.costs, self.weights = self.costs[order], self.weights[order]
        self.models, self._idle, self._keys = self.models[order], self._idle[order], self._keys[order]
        self.choices = [self.choices[plane] for plane in order.tolist()]

    def _merge_lightest(self, keep: Mask) -> None:
        """Of the model with the most planes."""
        fullest = np.bincount(self.models[keep & (self.models != WALL)]).argmax()
        members = np.flatnonzero(keep & (self.models == fullest))
        gone, stays = pair = members[np.argsort(self.weights[members], kind="stable")[:2]]
        shares = self.weights[pair] / self.weights[pair].sum()
        self.costs[stays], self._store[stays] = shares @ self.costs[pair], shares @ self._store[pair]
        (index, one), (_, other) = self.choices[gone], self.choices[stays]
        is_known = one is not None and other is not None
        self.choices[stays] = index, shares[0] * np.asarray(one) + shares[1] * np.asarray(other) if is_known else None
        self.weights[stays], keep[gone] = self.weights[pair].sum(), False
