"""The variables that are in no block. Each goes to the bound that its priced cost prefers.

In a model with many columns, few ever leave zero. A screen finds those that stay there for all multipliers in a box,
and they are not priced until the multipliers leave it. A narrow screen picks from what a wide one has let through. The
result is the same as without them, to the last digit.
"""

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.model import kernels, screen_kernels
from solvers.problems.model.decomposition import Decomposition

SCREEN_FROM = 2000
"""Fewer columns are all priced each time."""
_FIRST_WIDTHS = (16.0, 4.0)
_WIDENING = 1.4
_MEMORY = 0.1


class Loose:
    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition = decomposition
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
        return kernels.settle(  # type: ignore[no-any-return]
            *(decomposition.rows.matrix, decomposition.costs, program.lower, program.upper),
            *(self._candidates(multipliers), multipliers, decomposition.rounding, primal, total, weight),
        )

    def _candidates(self, multipliers: Vector) -> Indices:
        if not self._screens:
            return self._decomposition.loose
        screen_kernels.follow(self._pace, self._previous, multipliers, _MEMORY)
        return self._through(len(self._screens) - 1, multipliers)

    def _through(self, level: int, multipliers: Vector) -> Indices:
        """The columns that a screen lets through. Its box lies within that of the wider screen that it picks from."""
        decomposition, screen = self._decomposition, self._screens[level]
        if not (screen.uses and screen_kernels.within(multipliers, screen.box)):
            offered = self._through(level - 1, multipliers) if level else decomposition.loose
            screen.adapt(len(offered))
            radius = screen.width * (self._pace + self._pace.mean() / 2)
            # A row whose entries all have one sign can lower a priced cost in one direction only.
            box = np.where(self._signs, [multipliers - radius, multipliers + radius], [[-np.inf], [np.inf]])
            screen.box = box.clip(*self._screens[level - 1].box) if level else box
            matrix, costs, lower = decomposition.rows.matrix, decomposition.costs, decomposition.program.lower
            screen.columns, screen.uses = screen_kernels.screen(matrix, costs, lower, offered, multipliers, radius), 0
        screen.uses += 1
        return screen.columns


class _Screen:
    def __init__(self, width: float) -> None:
        self.width = width
        """The radius of its box, in recent moves."""
        self.box, self.columns, self.uses = np.zeros((2, 0)), np.zeros(0, np.int64), 0

    def adapt(self, offered: int) -> None:
        """The work is least when renewing the screen costs about as much as pricing what it lets through."""
        if self.uses:
            too_narrow = self.uses * len(self.columns) < offered and 2 * len(self.columns) < offered
            self.width = min(max(self.width * (_WIDENING if too_narrow else 1 / _WIDENING), 0.5), 1e3)
