"""The control of t, which says how far a step may go. It uses only ratios, so the unit of costs plays no part."""

import numpy as np

_FIRST_GAIN = 0.1
"""The first step aims at this share of the first value, or at a typical cost."""
_GOOD_SHARE = 0.5
_LARGE_ERROR = 10.0
_STREAK = 3
_MOST_CHANGE = 10.0
_RANGE = 1e15


class Proximity:
    """After Kiwiel (1990): t follows a parabola through the last step, within safeguards."""

    def __init__(self, value: float, norm: float, typical_cost: float) -> None:
        gain = max(_FIRST_GAIN * abs(value), typical_cost) or 1.0
        self.length = self._first = gain / (norm**2 or 1.0)
        self._streak = 0
        """The number of serious steps in a row, or of null steps if negative, since t last changed."""

    def update(self, share: float, error: float, *, serious: bool) -> None:
        """`share` is the gain, and `error` the new plane's height above the center, both in units of the promise."""
        length, fitted = self.length, self.length / max(2 * (1 - share), 1e-9)
        if serious:
            if share >= _GOOD_SHARE:
                length = min(fitted, _MOST_CHANGE * length)
            elif self._streak >= _STREAK:
                length *= 2
            self._streak = max(self._streak, 0) + 1 if length == self.length else 1
        else:
            if error > _LARGE_ERROR and self._streak <= -_STREAK:
                length = max(fitted, length / _MOST_CHANGE)
            self._streak = min(self._streak, 0) - 1 if length == self.length else -1
        self.length = float(np.clip(length, self._first / _RANGE, self._first * _RANGE))

    def widen(self) -> None:
        self.length, self._streak = min(10 * self.length, self._first * _RANGE), 0
