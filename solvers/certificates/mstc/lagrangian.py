"""The Lagrangian function of MSTC in whole numbers, and so without rounding."""

import math
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from instances.instance import Indices, Mask, Vector
from instances.mstc import MstcInstance

Bound: TypeAlias = Fraction | float
"""A fraction, or infinity if there is no tree."""


class Part(NamedTuple):
    """The spanning trees that hold all `forced` edges, and otherwise only `allowed` ones."""

    forced: tuple[int, ...]
    allowed: Mask

    def without(self, *edges: int) -> "Part":
        allowed = self.allowed.copy()
        allowed[list(edges)] = False
        return Part(self.forced, allowed)

    def holding(self, edge: int, rivals: set[int]) -> "Part":
        return self.without(*rivals)._replace(forced=(*self.forced, edge))


class RowTable(NamedTuple):
    start: Indices
    edges: Indices
    limits: Indices


class Lagrangian:
    """Its value at the given multipliers of the `chosen` rows, on any part of the trees."""

    def __init__(self, instance: MstcInstance, rows: RowTable, chosen: Indices, multipliers: Vector) -> None:
        self._instance = instance
        sizes = rows.start[chosen + 1] - rows.start[chosen]
        values = np.concatenate([instance.weights, multipliers])
        whole, self._denominator = _as_whole(values, int(sizes.sum() + rows.limits[chosen].sum()) + instance.nodes)
        self._priced, prices = np.split(whole, [len(instance.weights)])
        entries = np.repeat(rows.start[chosen] - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
        np.add.at(self._priced, rows.edges[entries], np.repeat(prices, sizes))
        self._refund = int((prices * rows.limits[chosen]).sum())
        self._order = np.argsort(self._priced)

    def minimum(self, part: Part) -> Bound:
        tree = kruskal(self._instance, part, self._order)
        if tree is None:
            return math.inf
        return Fraction(sum(self._priced[tree].tolist()) - self._refund, self._denominator)


def kruskal(instance: MstcInstance, part: Part, order: Indices) -> list[int] | None:
    """The part's tree that prefers the edges in this order, or None if it has no tree."""
    forced = sorted(set(part.forced))
    if not part.allowed[forced].all():
        return None
    edges = forced + order[part.allowed[order]].tolist()
    leader, tree = list(range(instance.nodes)), []
    tails, heads = instance.edges[edges].T.tolist()
    for place, (tail, head) in enumerate(zip(tails, heads, strict=True)):
        while leader[tail] != tail:
            leader[tail] = leader[leader[tail]]
            tail = leader[tail]
        while leader[head] != head:
            leader[head] = leader[leader[head]]
            head = leader[head]
        if tail != head:
            leader[tail] = head
            tree.append(edges[place])
            if len(tree) == instance.nodes - 1:
                break
    return tree if len(tree) == instance.nodes - 1 and tree[: len(forced)] == forced else None


def _as_whole(values: Vector, terms: int) -> tuple[NDArray[Any], int]:
    """Numerators and their common denominator: in 64 bits if sums of so many terms fit, else in Python's integers."""
    if float(np.abs(values).max(initial=0)) * terms < 2.0**62:
        digits = min(61 - math.frexp(float(np.abs(values).max(initial=1)) * terms)[1], 60)
        scaled = values * 2.0 ** max(digits, 0)
        if (scaled == np.floor(scaled)).all():
            return scaled.astype(np.int64), 2 ** max(digits, 0)
    ratios = [value.as_integer_ratio() for value in values.tolist()]
    common = max((denominator for _, denominator in ratios), default=1)
    return np.array([numerator * (common // denominator) for numerator, denominator in ratios], dtype=object), common
