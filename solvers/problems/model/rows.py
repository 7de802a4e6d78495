"""Which rows are relaxed, and the form g(x) ≤ 0 or g(x) = 0 in which the methods see them."""

import re
from collections import Counter

import numpy as np

from instances.errors import InputError, shorten
from instances.instance import Mask, Vector
from instances.model.instance import RELAXED, ModelInstance
from solvers.problems.model import kernels
from solvers.problems.model.program import Program

_SHOWN_FAMILIES = 12


class RelaxedRows:
    """The equalities come first. A row with two sides gives two inequalities, and one without any gives none.

    Each is scaled by a power of two to a largest entry between 1 and 2, so that one step length suits all.
    """

    def __init__(self, program: Program, relaxed: Mask) -> None:
        lower, upper = program.row_lower, program.row_upper
        unequal = relaxed & (lower != upper)
        equal, above, below = (
            np.flatnonzero(kind)
            for kind in (relaxed & ~unequal, unequal & (upper < np.inf), unequal & (lower > -np.inf))
        )
        self.equalities = len(equal)
        self.origins = np.concatenate([equal, above, below])
        """The model's row for each multiplier."""
        signs = np.repeat([1.0, -1.0], [len(equal) + len(above), len(below)])
        self.factors = np.ldexp(signs, 1 - np.frexp(program.largest_entries[self.origins])[1])
        self.right_side = self.factors * np.concatenate([upper[equal], upper[above], lower[below]])
        places, first_below = np.full((len(lower), 2), -1), len(equal) + len(above)
        places[self.origins[:first_below], 0] = np.arange(first_below)
        places[below, (places[below, 0] >= 0).astype(np.int64)] = first_below + np.arange(len(below))
        self.matrix = program.starts, program.rows, program.values
        if len(equal) < len(lower) or (self.factors != 1).any():
            self.matrix = kernels.relaxed_rows(self.matrix, places, self.factors)
        self._height = len(lower)

    def from_duals(self, duals: Vector) -> Vector:
        """The multipliers for the y of the reduced costs c − Aᵀy. A side that y does not press on gets zero."""
        multipliers = -duals[self.origins] / self.factors
        multipliers[self.equalities :] = multipliers[self.equalities :].clip(min=0)
        return np.asarray(multipliers + 0.0)

    def to_duals(self, multipliers: Vector) -> Vector:
        return np.asarray(np.bincount(self.origins, -multipliers * self.factors, self._height) + 0.0)


def choose_rows(model: ModelInstance, patterns: str | None) -> Mask | None:
    """The rows that the patterns name, or else those that the model's own decomposition leaves out of its blocks."""
    if patterns is None:
        return None if model.row_blocks is None else np.asarray(model.row_blocks == RELAXED)
    chosen = np.zeros(len(model.row_names), np.bool_)
    # Names such as x[1,2] are common, so brackets are plain text and a comma within them separates nothing.
    for pattern in re.findall(r"(?:\[[^\]\s]*\]|\([^)\s]*\)|[^,\s])+", patterns) or [""]:
        if pattern == "*":
            return np.ones(len(chosen), np.bool_)
        pieces = [re.escape(piece).replace(r"\?", ".") for piece in pattern.split("*")]
        middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])  # Atomic, so that many stars take no long search.
        expression = re.compile(pieces[0] + (f"{middle}.*{pieces[-1]}" if len(pieces) > 1 else ""), re.DOTALL)
        matches = np.array([bool(expression.fullmatch(name)) for name in model.row_names], np.bool_)
        if not matches.any():
            raise InputError(f"relax: no row of {model.name} matches {shorten(pattern)!r}. {_families(model)}")
        chosen |= matches
    return chosen


def ask_for_rows(model: ModelInstance) -> str:
    return (
        f"say which rows of {model.name} to relax, with the option relax=PATTERN (relax=* is all) or a file "
        f"{model.name}.dec beside it. {_families(model)}"
    )


def _families(model: ModelInstance) -> str:
    """Rows are of one family if their names agree up to the first digit or bracket, and with that bracket."""
    counts = Counter(re.sub(r"(?:(?<=[\[(]).|\d).*", "*", name, count=1) for name in model.row_names)
    listed = [f"{shorten(family)} ({count:,})" for family, count in counts.most_common(_SHOWN_FAMILIES)]
    more = f" and {len(counts) - len(listed):,} more" if len(counts) > len(listed) else ""
    return f"Its families of rows are {', '.join(listed)}{more}." if listed else "It has no rows."
