"""What a check of one result finds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from solvers.certificates.arrays import CertificateError

Row: TypeAlias = Mapping[str, Any]
"""A result, without the columns that have no value."""

TOLERANCE = 1e-9
"""A reported bound may be this far below the recomputed one, as a share of the size of what was summed."""
ROUNDING = 2.0**-46
"""And a bound may be this far above it, or a cost off: about a hundred roundings."""


@dataclass(frozen=True)
class Finding:
    """A row's `lower_bound`, `objective` and `infeasible` stop reason count as checked, unless named here."""

    trusted: tuple[str, ...] = ()
    """Steps that the check relied on without redoing them, each as a short phrase that is the same for all tasks."""
    unchecked: tuple[str, ...] = ()
    """Columns that could not be checked at all."""


def require_cost(reported: float, recomputed: float | Fraction, size: float = 0.0) -> None:
    """`size` is the sum of the absolute values of the terms, if they can cancel and were rounded."""
    if not abs(reported - float(recomputed)) <= ROUNDING * max(size, abs(float(recomputed))):
        raise CertificateError(f"the objective is {reported!r}, but the solution costs {float(recomputed)!r}")


def require_bound(reported: float, proved: float | Fraction, size: float = 0.0) -> None:
    """A bound far below the proved one is true as well, but it is not what the solver stored, so it is refused too.

    `size` is the sum of the absolute values of the bound's terms. An exact `proved` gets no room above for it.
    """
    size, excess = max(size, abs(float(proved))), reported - float(proved)
    room = ROUNDING * (abs(float(proved)) if isinstance(proved, Fraction) else size)
    if not (math.isfinite(excess) and -TOLERANCE * size <= excess <= room):
        raise CertificateError(f"the lower bound is {reported!r}, but its certificate gives {float(proved)!r}")
