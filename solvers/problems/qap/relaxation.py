"""Relaxation (94): every facility has a location, but they may share one. A placement lists those locations."""

import numpy as np

from instances.instance import Indices, Vector
from solvers.rounding import margin


class Relaxation:
    def __init__(self, flows: Vector, distances: Vector) -> None:
        self.flows, self.distances = flows, distances
        self.size = len(flows)
        self.alone = np.outer(flows.diagonal(), distances.diagonal())
        """The cost of a facility's flow to itself, at each location."""
        self._between = flows - np.diag(flows.diagonal())
        self.links = links(flows)
        corners = [self._between * extreme for extreme in (distances.min(), distances.max())]
        self._least_between = float(np.minimum(*corners).sum())
        self._negative = -float(np.minimum(np.minimum(flows * distances.min(), flows * distances.max()), 0).sum())

    def link_costs(self, first: int, second: int) -> Vector:
        """The cost of the flows both ways between two facilities, by the location of each."""
        return np.asarray(self.flows[first, second] * self.distances + self.flows[second, first] * self.distances.T)

    def rows(self, placement: Indices) -> Vector:
        """The subgradient: the facilities at each location, less one."""
        return np.bincount(placement, minlength=self.size).astype(np.float64) - 1

    def value(self, multipliers: Vector, placement: Indices) -> float:
        cost = (self.flows * self.distances[np.ix_(placement, placement)]).sum()
        return float(cost + multipliers @ self.rows(placement))

    def floor(self, multipliers: Vector) -> float:
        """A value that no placement is below: each term at its own least."""
        return float(self._least_between + (self.alone + multipliers).min(axis=1).sum() - multipliers.sum())

    def error(self, multipliers: Vector, value: float) -> float:
        """The most by which rounding moves the Lagrangian of a placement near this value, or `floor`."""
        size = abs(value) + 2 * self._negative + 4 * self.size * float(np.abs(multipliers).max())
        return margin(size, 2 * int(np.count_nonzero(self.flows)) + 4 * self.size)

    def together(self, multipliers: Vector) -> Indices:
        """The best placement with all facilities at one location."""
        location = np.argmin(self.flows.sum() * self.distances.diagonal() + self.size * multipliers)
        return np.full(self.size, location, dtype=np.int64)

    def best_move(self, multipliers: Vector, placement: Indices) -> Indices:
        """The placement after the best move of one facility, which may be to stay."""
        outgoing, incoming = self._between @ self.distances.T[placement], self._between.T @ self.distances[placement]
        costs = self.alone + multipliers + outgoing + incoming
        changes = costs - costs[np.arange(self.size), placement][:, None]
        facility, location = np.unravel_index(np.argmin(changes), changes.shape)
        moved = placement.copy()
        if changes[facility, location] < 0:
            moved[facility] = location
        return moved


def links(flows: Vector) -> Indices:
    """The pairs of different facilities with a flow in either direction."""
    return np.argwhere(np.triu((flows != 0) | (flows.T != 0), 1))
