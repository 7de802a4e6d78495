"""A growing list of rows of the form "a tree holds at most `limit` of these edges"."""

from typing import Any, TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from instances.instance import Indices, Mask, Vector

Numbers: TypeAlias = NDArray[np.uint32]
"""Unsigned, which spares the kernels their test for negative indices."""


class Rows:
    """Row r has the edges `edges[start[r]:start[r + 1]]`. The arrays always have room for `reserve` more pairs."""

    def __init__(self, reserve: int) -> None:
        self.size = 0
        self.start: Numbers = np.empty(reserve + 1, np.uint32)
        self.edges: Numbers = np.empty(2 * reserve, np.uint32)
        self.limits: Vector = np.empty(reserve)
        self.start[0] = 0
        self._reserve = reserve

    def append(self, edges: NDArray[Any], limit: float) -> int:
        """Add a row, and return its number."""
        row, first = self.size, int(self.start[self.size])
        last = first + len(edges)
        if row + self._reserve >= len(self.limits):
            self.limits = np.resize(self.limits, 2 * (row + 1) + self._reserve)
            self.start = np.resize(self.start, len(self.limits) + 1)
        if last + 2 * self._reserve > len(self.edges):
            self.edges = np.resize(self.edges, 2 * (last + self._reserve))
        self.edges[first:last], self.start[row + 1], self.limits[row] = edges, last, limit
        self.size += 1
        return row

    def members(self, row: int) -> Indices:
        return self.edges[self.start[row] : self.start[row + 1]].astype(np.int64)

    def residual(self, primal: Vector) -> Vector:
        return residual(self.start, self.edges, self.limits, self.size, primal)

    def priced(self, weights: Vector, multipliers: Vector) -> Vector:
        return priced_weights(weights, self.start, self.edges, multipliers)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {
            "row_sizes": np.diff(self.start[: self.size + 1]),
            "row_edges": self.edges[: self.start[self.size]],
            "row_limits": self.limits[: self.size].astype(np.int64),
        }


@njit(cache=True)
def priced_weights(weights: Vector, start: Numbers, edges: Numbers, multipliers: Vector) -> Vector:
    """w̃(λ): each edge's weight plus the multipliers of its rows. Every row has two edges or more."""
    priced = weights.copy()
    for row in range(len(multipliers)):
        if multipliers[row]:
            for entry in range(start[row], start[row + 1]):
                priced[edges[entry]] += multipliers[row]
    return priced


@njit(cache=True)
def residual(start: Numbers, edges: Numbers, limits: Vector, size: int, primal: Vector) -> Vector:
    """The sum over each row's edges less its limit; for a pair that is equation (3.13)."""
    result = np.empty(size)
    if start[size] == 2 * size:  # Only pairs.
        for row in range(size):
            result[row] = primal[edges[2 * row]] + primal[edges[2 * row + 1]] - 1.0
        return result
    for row in range(size):
        total = 0.0
        for entry in range(start[row], start[row + 1]):
            total += primal[edges[entry]]
        result[row] = total - limits[row]
    return result


@njit(cache=True)
def add_violated_pairs(
    tree: Indices,
    pair_start: Indices,
    pairs: NDArray[np.int32],
    rival_start: Indices,
    waiting: Mask,
    start: Numbers,
    edges: Numbers,
    limits: Vector,
    size: int,
) -> tuple[Vector, int, int, int]:
    """Append a row for each `waiting` pair that the tree violates.

    Returns the tree's indicator vector, the new number of rows, the number of all pairs that the tree
    violates, and the number of its edges' rivals.
    """
    chosen, marked = np.zeros(len(pair_start) - 1), np.zeros(len(pair_start) - 1, np.uint8)
    for edge in tree:
        chosen[edge] = marked[edge] = 1
    violated = touched = 0
    for edge in tree:
        touched += rival_start[edge + 1] - rival_start[edge]
        for pair in range(np.uint64(pair_start[edge]), np.uint64(pair_start[edge + 1])):
            rival = np.uint32(pairs[pair, 1])
            violated += marked[rival]
            if marked[rival] & waiting[pair]:
                waiting[pair] = False
                edges[start[size]], edges[start[size] + 1] = edge, rival
                start[size + 1], limits[size] = start[size] + 2, 1.0
                size += 1
    return chosen, size, violated, touched
