"""What the arrays of an MSTC result prove.

Fixings and branches split the conflict-free trees into parts, and each part has multipliers that bound it.
The least of those bounds holds for the instance, whatever the solver believed about its best tree.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from instances.instance import Indices
from instances.mstc import MstcInstance
from solvers.certificates.arrays import Arrays, CertificateError, amounts, numbers, starts
from solvers.certificates.mstc.cuts import require_valid
from solvers.certificates.mstc.lagrangian import Bound, Lagrangian, Part, RowTable, kruskal
from solvers.certificates.mstc.reductions import Deductions


class Proof(NamedTuple):
    bound: Bound
    """No conflict-free tree costs less."""
    root_bound: Bound
    """The bound before branching."""
    infeasible: bool


def tree_cost(instance: MstcInstance, arrays: Arrays) -> Fraction:
    """The cost of the stored `solution`, which must be a conflict-free spanning tree."""
    tree = numbers(arrays, "solution", len(instance.edges))
    chosen = np.isin(np.arange(len(instance.edges)), tree)
    if len(tree) != instance.nodes - 1 or kruskal(instance, Part((), chosen), tree) is None:
        raise CertificateError("the solution is not a spanning tree")
    if len(clashes := instance.conflicts[chosen[instance.conflicts].all(axis=1)]):
        raise CertificateError(f"the solution holds the edges {clashes[0, 0]} and {clashes[0, 1]}, which conflict")
    return _weight(instance, tree.tolist())


def prove_bound(instance: MstcInstance, arrays: Arrays) -> Proof:
    count = len(instance.edges)
    known = _replay(instance, numbers(arrays, "probes", [count, count]).tobytes())
    if known.dead is None:
        return Proof(math.inf, math.inf, infeasible=True)
    part = Part((), np.isin(np.arange(count), numbers(arrays, "kept_edges", count)))
    if unproved := set(np.flatnonzero(~part.allowed).tolist()) - known.dead:
        raise CertificateError(f"nothing proves that preprocessing may delete edge {min(unproved)}")
    dearest = _weight(instance, kruskal(instance, part, np.argsort(-instance.weights)) or [])
    rows = _valid_rows(arrays, known.rivals)
    multipliers = amounts(arrays, "multipliers")
    if len(multipliers) > len(rows.limits):
        raise CertificateError("there are more multipliers than rows")
    root = Lagrangian(instance, rows, np.flatnonzero(multipliers), multipliers[multipliers > 0])
    if "set_sizes" not in arrays:
        bound = root.minimum(part)
        return Proof(bound, bound, bound > dearest)
    sets = _Sets(instance, rows, arrays)
    excluded: Bound = math.inf
    for edge, inside, number in numbers(arrays, "fixings", [count, 2, sets.count]).tolist():
        sides = part.without(edge), part.holding(edge, known.rivals[edge])
        excluded, part = min(excluded, sets.minimum(number, sides[1 - inside])), sides[inside]
    bound = root_bound = min(excluded, root.minimum(part))
    if "branches" in arrays:
        bound = min(excluded, _least_leaf(numbers(arrays, "branches", count + sets.count), part, known.rivals, sets))
    return Proof(bound, root_bound, bound > dearest)


class _Sets:
    """The stored sets of multipliers, which fixings and leaves refer to by number."""

    def __init__(self, instance: MstcInstance, rows: RowTable, arrays: Arrays) -> None:
        self._instance, self._rows = instance, rows
        self._chosen, self._multiples = numbers(arrays, "set_rows", len(rows.limits)), numbers(arrays, "set_multiples")
        self._start, self._units = starts(arrays, "set_sizes", len(self._chosen)), amounts(arrays, "set_units")
        self.count = len(self._start) - 1
        if len(self._multiples) != len(self._chosen) or len(self._units) != self.count:
            raise CertificateError("the arrays of the multiplier sets differ in length")
        self._lagrangian = lru_cache(maxsize=1)(self._build)

    def minimum(self, number: int, part: Part) -> Bound:
        return self._lagrangian(number).minimum(part)

    def _build(self, number: int) -> Lagrangian:
        span = slice(self._start[number], self._start[number + 1])
        with np.errstate(over="ignore"):
            multipliers = self._multiples[span] * self._units[number]
        if not np.isfinite(multipliers).all():
            raise CertificateError(f"set {number} holds a multiplier that is not finite")
        return Lagrangian(self._instance, self._rows, self._chosen[span], multipliers)


def _least_leaf(branches: Indices, whole: Part, rivals: list[set[int]], sets: _Sets) -> Bound:
    """Walk the search tree, whose leaves must cover the whole part."""
    waiting = [whole]
    least: Bound = math.inf
    for entry in branches.tolist():
        if not waiting:
            raise CertificateError("'branches' goes on after its last leaf")
        part = waiting.pop()
        if entry < len(rivals):
            waiting += [part.without(entry), part.holding(entry, rivals[entry])]
        else:
            least = min(least, sets.minimum(entry - len(rivals), part))
    if waiting:
        raise CertificateError("'branches' leaves a branch without a bound")
    return least


def _valid_rows(arrays: Arrays, rivals: list[set[int]]) -> RowTable:
    edges = numbers(arrays, "row_edges", len(rivals))
    rows = RowTable(starts(arrays, "row_sizes", len(edges)), edges, numbers(arrays, "row_limits"))
    if len(rows.limits) != len(rows.start) - 1:
        raise CertificateError("the arrays of the rows differ in length")
    start, listed = rows.start.tolist(), edges.tolist()
    for number, limit in enumerate(rows.limits.tolist()):
        require_valid(number, listed[start[number] : start[number + 1]], limit, rivals)
    return rows


@lru_cache(maxsize=1)  # The results on one instance tend to follow one another.
def _replay(instance: MstcInstance, probes: bytes) -> Deductions:
    known = Deductions(instance)
    known.replay(np.frombuffer(probes, dtype=np.int64).reshape(-1, 2))
    return known


def _weight(instance: MstcInstance, edges: list[int]) -> Fraction:
    return sum(map(Fraction, instance.weights[edges].tolist()), Fraction(0))
