"""The proximal step on a model of cutting planes: the master problem of a bundle method, and a projection.

    maximize  Σ_k min {height_j + slope_j · d : plane j is in model k} − shift · d − ‖d‖² / 2t
    over      low ≤ d ≤ high,  and  height_j + slope_j · d ≥ 0 for each plane j that is a `WALL`.

It is solved in the dual, whose unknowns are weights of the planes that add up to 1 in each model. They give
d = clip(t z) for the aggregate slope z, so the bounds need no unknowns. Newton steps on the planes with a positive
weight, each with an exact line search, start from the weights of the last problem, and usually a few suffice.
General QP solvers take many times as long; `benchmarks/bundle_master.py` compares them.
"""

import math
from dataclasses import dataclass

import numpy as np

from instances.instance import Indices, Mask, Vector

WALL = -1
_NOISE = 2e-15
_RIDGES = (1e-13, 1e-10, 1e-6, 1e-2)


@dataclass(frozen=True)
class Master:
    slopes: Vector
    heights: Vector
    models: Indices
    """The model of each plane, from 0, or `WALL`."""
    shift: Vector
    low: Vector
    high: Vector
    step: float
    """t."""

    def solve(self, weights: Vector, accuracy: float = 0.0) -> Vector:
        """Improve valid `weights` in place, and return d. It may fall short by the share `accuracy` of the gain."""
        slopes, models, count = self.slopes, self.models, int(self.models.max(initial=WALL)) + 1
        lengths = np.sqrt(np.einsum("ij,ij->i", slopes, slopes))
        shift_length = math.sqrt(self.shift @ self.shift)
        settled = False
        for _ in range(50 + 10 * len(weights)):
            support = np.flatnonzero(weights)
            aggregate = weights @ slopes - self.shift
            move = np.clip(self.step * aggregate, self.low, self.high)
            values = self.heights + slopes @ move
            levels = np.bincount(models + 1, weights * values, count + 1)
            levels[0] = 0.0
            excess = values - levels[models + 1]
            # The aggregate is a sum that cancels, and t magnifies what rounding leaves of it.
            blur = _NOISE * self.step * (weights @ lengths + shift_length)
            typical = np.bincount(models + 1, weights * lengths * (models != WALL), count + 1)[models + 1]
            noise = blur * (lengths + typical) + _NOISE * (np.abs(self.heights) + np.abs(values))
            slack = accuracy * abs(weights @ self.heights + aggregate @ move) / max(count, 1)
            wrong = np.abs(excess) > noise + slack * (models != WALL)
            entering = self._entering(np.flatnonzero(wrong & (excess < 0) & (weights == 0)), excess, lengths)
            if wrong[support].any():
                entering = entering if settled else entering[:0]
            elif not len(entering):
                break
            change = self._direction(support, entering, weights, excess, lengths, move == self.step * aggregate)
            if change is None or (settled := self._advance(weights, change, excess, aggregate, move)) is None:
                break
            weights /= np.where(models == WALL, 1.0, np.bincount(models + 1, weights, count + 1)[models + 1])
        return np.asarray(np.clip(self.step * (weights @ slopes - self.shift), self.low, self.high))

    def _entering(self, violated: Indices, excess: Vector, lengths: Vector) -> Indices:
        """The most violated plane of each model and the most violated wall."""
        ranked = violated[np.argsort(excess[violated] / np.where(lengths > 0, lengths, 1.0)[violated], kind="stable")]
        return np.asarray(ranked[np.unique(self.models[ranked], return_index=True)[1]])

    def _direction(
        self, support: Indices, entering: Indices, weights: Vector, excess: Vector, lengths: Vector, free: Mask
    ) -> Vector | None:
        """Newton's change of the weights. The heaviest plane of each model makes up for the changes of the others."""
        ranked = support[np.argsort(weights[support], kind="stable")]
        anchor_of = np.zeros(int(self.models.max()) + 2, np.int64)
        anchor_of[self.models[ranked] + 1] = ranked
        planes = np.concatenate([support, entering])
        planes = planes[(self.models[planes] == WALL) | (anchor_of[self.models[planes] + 1] != planes)]
        anchors, anchored = anchor_of[self.models[planes] + 1], self.models[planes] != WALL
        rows = self.slopes[planes][:, free]
        rows[anchored] -= (
            self.slopes[anchors[anchored]][:, free] if anchor_of.size > 2 else self.slopes[anchor_of[-1], free]
        )
        hessian, gradient = rows @ rows.T, excess[planes] - anchored * excess[anchors]
        sizes = lengths[planes] ** 2 + anchored * lengths[anchors] ** 2
        sizes[sizes == 0] = 1e-30 * (sizes.max(initial=0.0) or 1.0)
        kept = np.arange(len(planes))
        while len(kept):
            steps = _newton(hessian[np.ix_(kept, kept)], gradient[kept], sizes[kept])
            if not (blocked := (weights[planes[kept]] == 0) & (steps <= 0)).any():
                change = -np.bincount(anchors[kept], steps * anchored[kept], len(weights))
                change[planes[kept]] = steps
                return change / largest if 0 < (largest := np.abs(change).max()) < math.inf else None
            kept = kept[~blocked]
        return None

    def _advance(self, weights: Vector, change: Vector, excess: Vector, aggregate: Vector, move: Vector) -> bool | None:
        """Go along `change` to the minimum (True), or until a weight is zero (False). None if that does nothing."""
        if not (slope := float(change @ excess)) < 0:
            return None
        falling = np.flatnonzero(change < 0)
        rooms = weights[falling] / -change[falling]
        room = float(rooms.min(initial=math.inf))
        length = min(self._root(slope, self.step * aggregate, self.step * (change @ self.slopes), room), room)
        if not 0 < length < math.inf:  # Without end, the walls leave no point.
            return None
        weights += length * change
        weights[falling[rooms <= length * (1 + 1e-14)]] = 0.0
        return length < room

    def _root(self, slope: float, origin: Vector, rate: Vector, room: float) -> float:
        """Where the derivative along the line reaches zero. An entry bends it while it is within its bounds."""
        moving = rate != 0
        origin, rate = origin[moving], rate[moving]
        first, second = (self.low[moving] - origin) / rate, (self.high[moving] - origin) / rate
        enters, leaves = np.minimum(first, second), np.maximum(first, second)
        bends = rate * rate / self.step
        later, sooner = (enters > 0) & (enters < room), (leaves > 0) & (leaves < room)
        places = np.concatenate([[0.0], enters[later], leaves[sooner]])
        changes = np.concatenate([[bends[(enters <= 0) & (leaves > 0)].sum()], bends[later], -bends[sooner]])
        order = np.argsort(places, kind="stable")
        places, curvatures = places[order], np.maximum(changes[order].cumsum(), 0.0)
        slopes = slope + np.concatenate([[0.0], (curvatures[:-1] * np.diff(places)).cumsum()])
        last = np.searchsorted(slopes, 0.0) - 1
        return float(places[last] - slopes[last] / curvatures[last]) if curvatures[last] > 0 else math.inf


def _newton(hessian: Vector, gradient: Vector, sizes: Vector) -> Vector:
    """A small ridge turns a singular system into a long step along its null space, which a weight then blocks."""
    from scipy.linalg.lapack import dposv

    for ridge in _RIDGES:
        *_, steps, failure = dposv(hessian + np.diag(ridge * sizes), -gradient, overwrite_a=True)
        if not failure:
            return np.asarray(steps)
    return -gradient / sizes
