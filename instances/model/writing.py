"""Writing a model in free MPS format. HiGHS's own writer would keep only 15 digits."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from instances.errors import InputError
from instances.model.instance import RELAXED, ModelInstance
from instances.text import split_name

_OBJECTIVE = "dualrace_objective"


def write(model: ModelInstance, path: Path) -> None:
    """An MPS file, and the decomposition as `NAME.dec` beside it. Names that MPS cannot hold become numbers."""
    name, suffix = split_name(path)
    if suffix == ".lp" or path.suffix.lower() == ".gz":
        raise InputError("models are written as plain MPS. Name the file NAME.mps.", path)
    rows, columns = _usable(model.row_names, "row"), _usable(model.column_names, "column")
    path.write_text("\n".join(_sections(model, rows, columns)) + "\n", encoding="utf-8")
    if model.row_blocks is not None:
        numbers = np.unique(model.row_blocks[model.row_blocks != RELAXED])
        lines = ["PRESOLVED", "0", "NBLOCKS", str(len(numbers))]
        for heading, number in [*((f"BLOCK {n}", each) for n, each in enumerate(numbers, 1)), ("MASTERCONSS", RELAXED)]:
            lines += [heading, *(rows[row] for row in np.flatnonzero(model.row_blocks == number).tolist())]
        path.with_name(f"{name}.dec").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _usable(names: Sequence[str], noun: str) -> Sequence[str]:
    plain = all(re.fullmatch(r"[^\s\\$*'][^\s\\]*", name) for name in names) and _OBJECTIVE not in names
    return names if plain and len(set(names)) == len(names) else [f"{noun}{number}" for number in range(len(names))]


def _sections(model: ModelInstance, rows: Sequence[str], columns: Sequence[str]) -> Iterator[str]:
    sides = list(zip(rows, model.row_lower.tolist(), model.row_upper.tolist(), strict=True))
    yield from ["NAME model", *(["OBJSENSE", " MAX"] if model.maximize else []), "ROWS", f" N {_OBJECTIVE}"]
    yield from (f" {'E' if low == high else 'G' if low > -math.inf else 'L'} {row}" for row, low, high in sides)
    yield "COLUMNS"
    for column, name in enumerate(columns):
        entries = slice(*model.starts[column : column + 2])
        yield from [" M 'MARKER' 'INTORG'"] * int(model.integer[column])
        yield f" {name} {_OBJECTIVE} {float(model.costs[column])!r}"
        for row, value in zip(model.rows[entries].tolist(), model.values[entries].tolist(), strict=True):
            yield f" {name} {rows[row]} {value!r}"
        yield from [" M 'MARKER' 'INTEND'"] * int(model.integer[column])
    yield from ["RHS", f" RHS {_OBJECTIVE} {0.0 - model.constant!r}"]
    yield from (f" RHS {row} {low if low > -math.inf else min(high, 1e30)!r}" for row, low, high in sides)
    yield "RANGES"
    yield from (f" RANGE {row} {high - low!r}" for row, low, high in sides if -math.inf < low < high < math.inf)
    yield "BOUNDS"
    for name, low, high in zip(columns, model.lower.tolist(), model.upper.tolist(), strict=True):
        yield f" LO BOUND {name} {low!r}" if low > -math.inf else f" MI BOUND {name}"
        yield f" UP BOUND {name} {high!r}" if high < math.inf else f" PL BOUND {name}"
    yield "ENDATA"
