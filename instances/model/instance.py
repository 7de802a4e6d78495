"""The data of a mixed-integer linear model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.errors import InputError
from instances.instance import Indices, Instance, Mask, Vector

INFINITE = 1e20
"""A bound or a side of this size means none, as it does to HiGHS and in most files."""
LARGEST_ENTRY = 1e15
SMALLEST_ENTRY = 1e-12
"""HiGHS refuses matrix entries outside these two, or takes them for zero."""
RELAXED = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelInstance(Instance):
    """Optimize costs · x + constant over row_lower ≤ A x ≤ row_upper and lower ≤ x ≤ upper."""

    problem: ClassVar[str] = "model"

    maximize: bool
    costs: Vector
    constant: float
    lower: Vector
    upper: Vector
    integer: Mask
    starts: NDArray[np.int32]
    """A by columns: those of column j are `rows` and `values` from `starts[j]` up to `starts[j + 1]`."""
    rows: NDArray[np.int32]
    values: Vector
    row_lower: Vector
    row_upper: Vector
    row_names: tuple[str, ...]
    column_names: tuple[str, ...]
    row_blocks: Indices | None
    """The block of each row, or −1 for a relaxed one. None if the model came without a decomposition."""

    @property
    def matrix(self) -> Any:
        """A as a SciPy array that shares the instance's memory."""
        from scipy.sparse import csc_array

        return csc_array((self.values, self.rows, self.starts), shape=(len(self.row_lower), len(self.costs)))


def from_arrays(
    costs: ArrayLike,
    matrix: Any,
    row_lower: ArrayLike = -np.inf,
    row_upper: ArrayLike = np.inf,
    *,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: ArrayLike = False,
    maximize: bool = False,
    constant: float = 0.0,
    row_blocks: ArrayLike | None = None,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
    name: str = "model",
) -> ModelInstance:
    """A checked model. The matrix is dense or sparse, and a single number stands for all rows or all variables.

    `row_blocks` gives each row the number of its block, or −1 to relax it.
    """
    entries = _by_columns(matrix)
    height, width = entries.shape
    if width == 0:
        raise InputError("the model has no variables.")
    prices, offset = _vector(costs, width, "costs"), _vector(constant, 1, "constant")
    if not (np.abs(np.append(prices, offset)) < INFINITE).all():
        raise InputError(f"the costs and the constant must be finite and within ±{INFINITE:g}.")
    if not np.isin(whole := _vector(integer, width, "integer"), (0, 1)).all():
        raise InputError("`integer` must be true or false for each variable.")
    least, most = _sides(lower, upper, width, "")
    row_least, row_most = _sides(row_lower, row_upper, height, "row_")
    model = ModelInstance(
        name=name,
        maximize=bool(maximize),
        costs=prices,
        constant=float(offset[0]),
        lower=least,
        upper=most,
        integer=whole == 1,
        starts=entries.indptr.astype(np.int32),
        rows=entries.indices.astype(np.int32),
        values=entries.data,
        row_lower=row_least,
        row_upper=row_most,
        row_names=_names(row_names, height, "row"),
        column_names=_names(column_names, width, "column"),
        row_blocks=None if row_blocks is None else _blocks(row_blocks, height),
    )
    refuse_linking_variables(model)
    return model


def refuse_linking_variables(model: ModelInstance) -> None:
    if model.row_blocks is None:
        return
    kept = np.flatnonzero(model.row_blocks[model.rows] != RELAXED)
    columns, rows = np.searchsorted(model.starts, kept, side="right") - 1, model.rows[kept]
    if len(links := np.flatnonzero((np.diff(columns) == 0) & (np.diff(model.row_blocks[rows]) != 0))):
        first, second = (model.row_names[row] for row in rows[links[0] : links[0] + 2])
        raise InputError(
            f"variables that link blocks are not supported, and {model.column_names[columns[links[0]]]!r} is in the "
            f"rows {first!r} and {second!r} of two blocks. Join the blocks, or relax one of the rows."
        )


def _by_columns(matrix: Any) -> Any:
    from scipy.sparse import csc_array, issparse

    try:
        entries = csc_array(matrix if issparse(matrix) else np.asarray(matrix, np.float64), dtype=np.float64, copy=True)
    except (TypeError, ValueError):
        raise InputError("the matrix must be a table of numbers, dense or sparse.") from None
    entries.sum_duplicates()
    entries.eliminate_zeros()
    sizes = np.abs(entries.data)
    if len(odd := entries.data[~((sizes > SMALLEST_ENTRY) & (sizes < LARGEST_ENTRY))]):
        raise InputError(
            f"the matrix has the entry {odd[0]:g}. Entries must be 0, or between {SMALLEST_ENTRY:g} and "
            f"{LARGEST_ENTRY:g} in size."
        )
    return entries


def _vector(values: ArrayLike, length: int, noun: str) -> Vector:
    try:
        vector = np.broadcast_to(np.asarray(values, dtype=np.float64), length) + 0.0  # Adding turns −0 into 0.
    except (TypeError, ValueError):
        raise InputError(f"`{noun}` must be {f'{length} numbers or ' if length != 1 else ''}one number.") from None
    if np.isnan(vector).any():
        raise InputError(f"`{noun}` holds a NaN.")
    return vector


def _sides(lower: ArrayLike, upper: ArrayLike, length: int, prefix: str) -> tuple[Vector, Vector]:
    least, most = _vector(lower, length, f"{prefix}lower"), _vector(upper, length, f"{prefix}upper")
    if (least >= INFINITE).any() or (most <= -INFINITE).any():
        raise InputError(f"`{prefix}lower` cannot be +∞, nor `{prefix}upper` −∞.")
    return np.where(least <= -INFINITE, -np.inf, least), np.where(most >= INFINITE, np.inf, most)


def _names(names: Sequence[str] | None, length: int, noun: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{noun}{number}" for number in range(length))
    if isinstance(names, str) or len(names) != length:
        raise InputError(f"`{noun}_names` must be {length} names.")
    return tuple(map(str, names))


def _blocks(row_blocks: ArrayLike, length: int) -> Indices:
    blocks = _vector(row_blocks, length, "row_blocks")
    if ((blocks < RELAXED) | (blocks >= 2**31) | (blocks != np.floor(blocks))).any():
        raise InputError("`row_blocks` must give each row the whole number of its block, or −1 to relax it.")
    return blocks.astype(np.int64)
