"""Drawing new configurations as irace does: evenly at first, and then around the elites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.stats import qmc

from instances.instance import Vector
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space

TRIES = 200
"""So many draws in a row that give nothing new end the sampling around the elites."""


@dataclass
class Distribution:
    """Where the children of a configuration are drawn."""

    spread: float
    """The deviation of the numbers and ordinals, as a share of their ranges."""
    weights: dict[int, Vector]
    """The probabilities of each categorical parameter, by its place in the space."""

    def draw(self, centre: Vector, count: int, random: np.random.Generator) -> Vector:
        """Points from truncated normals. What is inactive at the centre is uniform."""
        uniform = random.random((count, len(centre)))
        below, above = special.ndtr(-centre / self.spread), special.ndtr((1 - centre) / self.spread)
        points = centre + self.spread * special.ndtri(below + uniform * (above - below))
        points = np.where(np.isnan(centre), uniform, points)
        for place, weights in self.weights.items():
            points[:, place] = (np.searchsorted(np.cumsum(weights), uniform[:, place]) + 0.5) / len(weights)
        return np.asarray(points.clip(0.0, 1.0))

    def narrowed(self, centre: Vector, count: int, progress: float, dimension: int) -> "Distribution":
        """For the next race, which has `count` new configurations. `progress` is (j − 1) / I."""
        weights = dict(self.weights)
        for place, old in self.weights.items():
            if not np.isnan(centre[place]):
                new = old * (1 - progress) + progress * (np.arange(len(old)) == int(centre[place] * len(old)))
                new = np.minimum(new, 0.2 ** (1 / dimension))
                weights[place] = new / new.sum()
        return Distribution(max(self.spread * count ** (-1 / dimension), 1e-12), weights)

    def widened(self, count: int, dimension: int) -> "Distribution":
        """The soft restart."""
        flatter = {place: 0.9 * weights + 0.1 * weights.max() for place, weights in self.weights.items()}
        spread = min(self.spread * max(count, 2) ** (2 / dimension), 0.5 * count ** (-1 / dimension))
        return Distribution(spread, {place: weights / weights.sum() for place, weights in flatter.items()})


class Sampler:
    """It enters what it draws in the ledger, and never draws a configuration twice."""

    def __init__(self, space: Space, ledger: Ledger, method: Method, random: np.random.Generator) -> None:
        self.space, self.ledger, self.method, self.random = space, ledger, method, random
        self.parents: dict[int, int] = {}
        self.restarts = 0
        self._distributions: dict[int, Distribution] = {}
        self._centres: dict[int, Vector] = {}
        sizes = {place: len(each.domain) for place, each in enumerate(space.parameters) if each.kind == "categorical"}
        self._widest = Distribution(0.5, {place: np.full(size, 1 / size) for place, size in sizes.items()})

    def spread_out(self, count: int) -> list[int]:
        """Sobol points. There are fewer than `count` if the space has no more."""
        sobol = qmc.Sobol(len(self.space.parameters), seed=self.random)
        found: list[int] = []
        for point in (point for _ in range(count + 40) for point in sobol.random(256).tolist()):
            if len(found) >= count:
                break
            if (values := self.space.decode(point)) is not None and self.is_new(values):
                found.append(self.ledger.enter(values))
        return found

    def around(self, elites: Sequence[int], count: int, progress: float) -> list[int]:
        """Children of the elites, which come best first."""
        centres = {each: self.centre(each) for each in elites}
        for each, centre in centres.items():
            self._distributions[each] = self.distribution(each).narrowed(centre, count, progress, self.space.dimension)
        found: list[int] = []
        points, restarted, misses = list(centres.values()), set(), 0
        for parent, values in self._children(centres):
            if len(found) == count or (misses := misses + 1) > TRIES:
                break
            if values is None:
                continue
            point = self.space.encode(values)
            if self.method.soft_restart and parent not in restarted and self._is_near(point, points):
                self._distributions[parent] = self.distribution(parent).widened(count, self.space.dimension)
                restarted.add(parent)
            elif self.is_new(values):
                found.append(self.adopt(values, parent))
                points.append(point)
                misses = 0
        self.restarts += len(restarted)
        return found

    def ranked(self, alive: Sequence[int]) -> list[int]:
        """The survivors of a race in the order in which they become elites."""
        return list(alive)

    def is_new(self, values: Values) -> bool:
        return not self.ledger.knows(values) and self.space.target_accepts(values)

    def adopt(self, values: Values, parent: int) -> int:
        child = self.ledger.enter(values)
        self.parents[child], self._distributions[child] = parent, self.distribution(parent)
        return child

    def centre(self, configuration: int) -> Vector:
        if configuration not in self._centres:
            self._centres[configuration] = self.space.encode(self.ledger.configurations[configuration])
        return self._centres[configuration]

    def distribution(self, configuration: int) -> Distribution:
        return self._distributions.get(configuration, self._widest)

    def _children(self, centres: dict[int, Vector]) -> Iterator[tuple[int, Values | None]]:
        """A parent's chance falls linearly with its rank."""
        weights = np.arange(len(centres), 0, -1)
        while True:
            parent = int(self.random.choice(list(centres), p=weights / weights.sum()))
            yield parent, self.space.decode(self.distribution(parent).draw(centres[parent], 1, self.random)[0].tolist())

    def _is_near(self, point: Vector, others: Sequence[Vector]) -> bool:
        distances = np.abs(np.nan_to_num(others, nan=-1.0) - np.nan_to_num(point, nan=-1.0))
        return bool((distances.max(axis=1) <= self.method.restart_distance).any())
