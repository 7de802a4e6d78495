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
"""A reported number may be this far, relative to its size (at least 1), from the recomputed one."""


@dataclass(frozen=True)
class Finding:
    """A row's `lower_bound`, `objective` and `infeasible` stop reason count as checked, unless named here."""

    trusted: tuple[str, ...] = ()
    """Steps that the check relied on without redoing them, each as a short phrase that is the same for all tasks."""
    unchecked: tuple[str, ...] = ()
    """Columns that could not be checked at all."""


def require_cost(reported: float, recomputed: float | Fraction) -> None:
    if not _agrees(reported, float(recomputed)):
        raise CertificateError(f"the objective is {reported!r}, but the solution costs {float(recomputed)!r}")


def require_bound(reported: float, proved: float | Fraction) -> None:
    """A bound below the proved one is true as well, but it is not what the solver stored, so it is refused too."""
    if not _agrees(reported, float(proved)):
        raise CertificateError(f"the lower bound is {reported!r}, but its certificate gives {float(proved)!r}")


def _agrees(reported: float, recomputed: float) -> bool:
    return math.isfinite(reported - recomputed) and abs(reported - recomputed) <= TOLERANCE * max(1, abs(recomputed))
