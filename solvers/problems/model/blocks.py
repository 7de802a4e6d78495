"""Minimizing a linear function over one block: by sorting, as a knapsack, or with HiGHS."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.gap import knapsack
from solvers.problems.model import kernels
from solvers.problems.model.program import ROW_ROUNDING, ROW_TOLERANCE, Program
from solvers.rounding import margin

_MAX_DECIMALS = 6
_LEEWAYS = (1e-3, 1.0)
"""A block's solution should hold far better than the tolerance asks, since it may go into an upper bound."""
_QUICK: dict[str, float] = {
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")},
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}
"""On a small block these cost more than the search that they save."""
_STRICT = {**_QUICK, "mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10}


class Minimum(NamedTuple):
    point: Vector
    bound: float
    """A true bound on the minimum."""
    failure: str | None = None
    """Why `point` is no minimizer, as a reason for stopping."""


class Block:
    """Solved by HiGHS. The methods take the priced costs with their `sizes`, the sums of their absolute terms."""

    def __init__(self, program: Program, copies: Indices, rounding: float) -> None:
        self.program = program
        self.copies = copies
        """A row of the model's columns for each of the identical blocks that this one stands for."""
        self.columns = copies[0]
        self.rounding = rounding
        """The share of its size by which a priced cost may be off."""
        self.is_open = not np.isfinite([program.lower, program.upper]).all()
        """It may have a direction without end."""

    def minimize(self, priced: Vector, sizes: Vector, seconds: float) -> Minimum:
        program, places = self.program, np.arange(len(priced))
        ends, floor = kernels.cheapest_ends(priced, sizes, program.lower, program.upper, places, self.rounding)
        if floor > -math.inf and program.holds(ends):
            return Minimum(ends, floor)
        unbounded = self.is_open and self.ray(priced, sizes) is not None
        costs, largest = (0 * priced, 0.0) if unbounded else (priced, sizes.max() if self.is_open else 0.0)
        for options, leeway in zip((_QUICK, _STRICT), _LEEWAYS, strict=True):
            answer = program.solve(costs, seconds, options, largest=largest)
            if answer.status == "infeasible_or_unbounded":
                answer = program.solve(costs, seconds, {**options, "presolve": "off"}, largest=largest)
            point = None if answer.point is None else program.polished(costs, answer.point, leeway)
            if point is not None or answer.status not in ("optimal", "solver_failure"):
                break
        if unbounded:
            return Minimum(ends, -math.inf, "infeasible" if answer.status == "infeasible" else "unbounded")
        error = self.rounding * float(sizes.max()) * program.reach(point)
        bound = max(floor, answer.bound - error)
        if answer.status == "optimal" and point is not None:
            return Minimum(point, bound)
        return Minimum(
            ends, bound, answer.status if answer.status in ("infeasible", "time_limit") else "solver_failure"
        )

    def ray(self, priced: Vector, sizes: Vector) -> Vector | None:
        """A direction without end along which the costs fall, if there is one."""
        program = self.program
        lower, upper = -1.0 * np.isinf(program.lower), 1.0 * np.isinf(program.upper)
        if not (np.minimum(priced * lower, priced * upper) < -kernels.FLAT * sizes).any():
            return None
        row_lower, row_upper = (np.where(np.isinf(side), side, 0.0) for side in (program.row_lower, program.row_upper))
        cone = replace(program.continuous(), lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
        endless = lower != upper
        ray = cone.solve(priced * endless, options=_STRICT, largest=sizes[endless].max()).point
        return ray if ray is not None and priced @ ray < -kernels.FLAT * (sizes @ np.abs(ray)) else None


class Selection(Block):
    """Between `least` and `most` of some binary variables are 1."""

    def __init__(self, block: Block, least: int, most: int) -> None:
        super().__init__(block.program, block.copies, block.rounding)
        self._least, self._most = least, most

    def minimize(self, priced: Vector, sizes: Vector, seconds: float) -> Minimum:
        lowest = priced - 2 * self.rounding * sizes
        count = min(max(int(np.count_nonzero(lowest < 0)), self._least), self._most)
        chosen, point = np.argsort(lowest, kind="stable")[:count], np.zeros(len(priced))
        point[chosen] = 1.0
        return Minimum(point, float(lowest[chosen].sum()) - margin(float(sizes[chosen].sum()), count))


class Knapsack(Block):
    """weights · x ≤ capacity in whole numbers. Each x starts at its lightest end, and moves in steps of 1, 2, 4, …"""

    def __init__(self, block: Block, weights: Vector, base: Vector, room: float) -> None:
        super().__init__(block.program, block.copies, block.rounding)
        self._base, self._room, self.is_open = base, room, False
        counts = np.minimum(block.program.upper - block.program.lower, room // np.abs(weights))
        items, steps, step = [np.zeros(0, np.int64)], [np.zeros(0)], 1.0
        while len(left := np.flatnonzero(counts > 0)):
            items.append(left)
            steps.append(np.minimum(counts[left], step))
            counts, step = counts - step, 2 * step
        self._items = np.concatenate(items)
        self._moves = np.concatenate(steps) * np.sign(weights[self._items])
        self._weights = self._moves * weights[self._items]

    def minimize(self, priced: Vector, sizes: Vector, seconds: float) -> Minimum:
        profits, chosen = -priced[self._items] * self._moves, np.empty(len(self._items))
        if not knapsack.pack(profits, self._weights, self._room, chosen, knapsack.MAX_STATES // 8):
            return super().minimize(priced, sizes, seconds)
        point = self._base + np.bincount(self._items, chosen * self._moves, len(priced))
        item_sizes = sizes[self._items] * np.abs(self._moves)
        size = float(item_sizes @ (profits > -self.rounding * item_sizes) + sizes @ np.abs(self._base))
        return Minimum(point, float(priced @ point) - 2 * self.rounding * size - margin(size, 4 * len(profits)))


def specialized(block: Block) -> Block:
    """The block with the quickest solver that suits it."""
    program = block.program
    if len(program.row_lower) != 1 or not program.integer.all():
        return block
    for decimals in range(_MAX_DECIMALS + 1):
        if ((weights := np.rint(program.values * 10.0**decimals)) / 10.0**decimals == program.values).all():
            break
    else:
        return block
    # The left side is whole, so the sides are rounded inward, with the tolerance that solutions get.
    sides = np.array([-program.row_lower[0], program.row_upper[0]])
    room = ROW_TOLERANCE * min(program.largest_entries[0], 1.0) + ROW_ROUNDING * np.abs(sides)
    least, most = np.floor((sides + room) * 10.0**decimals) * [-1, 1]
    if (weights == weights[0]).all() and not program.lower.any() and (program.upper == 1).all():
        low, high = (least, most) if weights[0] > 0 else (-most, -least)
        low, high = max(np.ceil(low / abs(weights[0])), 0), min(np.floor(high / abs(weights[0])), len(weights))
        return Selection(block, int(low), int(high)) if low <= high else block
    for signed, floor, capacity in ((weights, least, most), (-weights, -most, -least)):
        base = np.where(signed > 0, program.lower, program.upper)
        exact = np.abs(signed) @ np.abs(base) + abs(capacity) < 2**53 / (len(base) + 1)
        if exact and floor <= signed @ base <= capacity:
            return Knapsack(block, signed, base, float(capacity - signed @ base))
    return block
