"""The variables that are in no block. Each goes to the bound that its priced cost prefers.

In a model with many columns, few ever leave zero. A screen finds those that stay there for all multipliers in a box,
and they are not priced until the multipliers leave it. A narrow screen picks from what a wide one has let through. The
result is the same as without them, to the last digit.
"""

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.model import kernels, screen_kernels
from solvers.problems.model.decomposition import Decomposition
from solvers.separable import Piece

SCREEN_FROM = 2000
"""Fewer columns are all priced each time."""
_FIRST_WIDTHS = (16.0, 4.0)
_WIDENING = 1.4
_MEMORY = 0.1
_PRICE = 1.5
"""What it costs to screen a column, beside pricing it."""
_LONGEST_REST = 15


class Loose:
    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition, self._columns = decomposition, np.zeros(0, np.int64)
        width = len(decomposition.rows.origins)
        are_many = width > 0 and len(decomposition.loose) >= SCREEN_FROM
        self._screens = [_Screen(each) for each in _FIRST_WIDTHS] if are_many else []
        self._previous, self._pace = np.full(width, np.nan), np.zeros(width)
        """The last multipliers, and how far each has lately moved in one call."""
        self._signs = screen_kernels.row_signs(decomposition.rows.matrix, width) if self._screens else np.zeros((2, 0))

    def minimize(self, multipliers: Vector, primal: Vector, total: Vector, weight: float) -> tuple[float, Vector]:
        """Write their values to `primal`, and add them to `total` with a weight.

        Returns a true bound on their priced cost, and what they add to the rows.
        """
        decomposition, program = self._decomposition, self._decomposition.program
        bound, usage, self._columns = kernels.settle(
            *(decomposition.rows.matrix, decomposition.costs, program.lower, program.upper),
            *(self._candidates(multipliers), multipliers, decomposition.rounding, primal, total, weight),
        )
        return bound, usage

    def last_pieces(self, primal: Vector) -> list[Piece]:
        """The piece of each part, for the `primal` of the last call."""
        decomposition, columns, amounts = self._decomposition, self._columns, primal[self._columns]
        parts, sizes = decomposition.parts, (len(decomposition.parts), len(self._pace))
        costs, usage = kernels.deal(
            decomposition.rows.matrix, decomposition.costs, columns, amounts, decomposition.owners, *sizes
        )
        return [
            Piece(cost, used, _Choice(own, columns, amounts))
            for cost, used, own in zip(costs.tolist(), usage, parts, strict=True)
        ]

    def _candidates(self, multipliers: Vector) -> Indices:
        if not self._screens:
            return self._decomposition.loose
        screen_kernels.follow(self._pace, self._previous, multipliers, _MEMORY)
        return self._through(len(self._screens) - 1, multipliers)[0]

    def _through(self, level: int, multipliers: Vector) -> tuple[Indices, Vector | None]:
        """The columns that a screen lets through, and the box in which that holds, if not everywhere."""
        if level < 0:
            return self._decomposition.loose, None
        screen = self._screens[level]
        if screen.uses and not screen_kernels.within(multipliers, screen.box):
            screen.retire()
        if not screen.uses:
            offered, outer = self._through(level - 1, multipliers)
            if screen.rest:
                screen.rest -= 1
                return offered, outer
            radius, decomposition = screen.width * (self._pace + self._pace.mean() / 2), self._decomposition
            # A row whose entries all have one sign can lower a priced cost in one direction only.
            box = np.where(self._signs, [multipliers - radius, multipliers + radius], [[-np.inf], [np.inf]])
            screen.box, screen.offered = box if outer is None else box.clip(*outer), len(offered)
            matrix, costs, lower = decomposition.rows.matrix, decomposition.costs, decomposition.program.lower
            screen.columns = screen_kernels.screen(matrix, costs, lower, offered, multipliers, radius)
        screen.uses += 1
        return screen.columns, screen.box


class _Choice:
    """A part's values. Most are zero and are never asked for, so the array is made on demand."""

    def __init__(self, own: Indices, columns: Indices, amounts: Vector) -> None:
        self._own, self._columns, self._amounts = own, columns, amounts

    def __array__(self, dtype: object = None, copy: object = None) -> Vector:
        places = np.searchsorted(self._own, self._columns).clip(max=len(self._own) - 1)
        amounts = self._amounts * (self._own[places] == self._columns)
        return np.asarray(np.bincount(places, amounts, len(self._own)), np.float64)


class _Screen:
    def __init__(self, width: float) -> None:
        self.width = width
        """The radius of its box, in recent moves."""
        self.box, self.columns = np.zeros((2, 0)), np.zeros(0, np.int64)
        self.uses = self.offered = self._last_rest = 0
        self.rest = 3
        """The calls for which it stays off: at first, until the moves are known, and after it has not paid."""

    def retire(self) -> None:
        """The work is least when making the screen costs about as much as pricing what it lets through."""
        kept = len(self.columns)
        too_narrow = max(self.uses, 2) * kept < self.offered
        self.width = min(max(self.width * (_WIDENING if too_narrow else 1 / _WIDENING), 0.5), 1e3)
        has_paid = self.uses * (self.offered - kept) > _PRICE * self.offered
        self.rest = self._last_rest = 0 if has_paid else min(2 * self._last_rest + 1, _LONGEST_REST)
        self.uses = 0
