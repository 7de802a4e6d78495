"""The two quantities in a step of the form (estimate − value) / ‖g‖²."""

import math
from typing import Literal, TypeAlias

import numpy as np

from instances.instance import Vector
from solvers.dual import Dual, padded
from solvers.oracle import Evaluation

Norm: TypeAlias = Literal["free", "full"]

_MARGIN = 0.05


def estimated_gap(dual: Dual, value: float) -> float:
    """q̂ − value, with q̂ the cost of a heuristic solution, or else 5% above the value (at least by 1)."""
    dual.repair()
    target = dual.oracle.target()
    return target - value if target is not None and target > value else max(_MARGIN * abs(value), 1.0)


def direction_norm(dual: Dual, multipliers: Vector, evaluation: Evaluation, norm: Norm) -> float:
    """‖g‖. `free` leaves out the slack inequalities with a zero multiplier, which no projected step moves."""
    if norm == "full" or not dual.oracle.nonnegative:
        return math.sqrt(evaluation.norm_squared)
    rows = evaluation.subgradient
    moving = (rows > 0) | (padded(multipliers, len(rows)) > 0)
    moving[: dual.oracle.leading_equalities] = True
    return float(np.linalg.norm(rows[moving]))
