"""What is left of a model once its rows are relaxed: blocks, and variables that are in none."""

import itertools
from typing import Any

import numpy as np

from instances.instance import Indices, Mask, Vector
from solvers.problems.model import kernels
from solvers.problems.model.blocks import Block, specialized
from solvers.problems.model.program import Program
from solvers.problems.model.rows import RelaxedRows
from solvers.rounding import margin
from solvers.separable import Piece

MAX_PARTS = 32
"""The variables in no block are dealt out in turn to at most so many subproblems."""


class Decomposition:
    """The subproblems are the `blocks`, of which identical ones count once, and then the `parts` of the `loose`."""

    def __init__(self, program: Program, costs: Vector, relaxed: Mask) -> None:
        self.program, self.costs, self.relaxed = program, costs, relaxed
        self.rows = RelaxedRows(program, relaxed)
        self.rounding = margin(1.0, int(np.diff(self.rows.matrix[0]).max()))
        """The share of its size by which a priced cost may be off."""
        kept = (
            ~relaxed & (program.largest_entries > 0) & (np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
        )
        in_blocks, self.blocks = np.zeros(len(costs), np.bool_), self._blocks(kept) if kept.any() else []
        for block in self.blocks:
            in_blocks[block.copies] = True
        self.in_blocks, self.loose = np.flatnonzero(in_blocks), np.flatnonzero(~in_blocks)
        count = min(len(self.loose), MAX_PARTS)
        self.parts = [self.loose[part::count].copy() for part in range(count)]
        self.owners = np.zeros(len(costs), np.int64)
        """The part of each loose column."""
        for part, columns in enumerate(self.parts):
            self.owners[columns] = part

    def columns(self, index: int) -> Indices:
        return self.blocks[index].columns if index < len(self.blocks) else self.parts[index - len(self.blocks)]

    def price(self, columns: Indices, multipliers: Vector) -> tuple[Vector, Vector]:
        return kernels.price(self.rows.matrix, self.costs, columns, multipliers)

    def piece(self, index: int, point: Vector) -> Piece:
        """The point of a subproblem, taken in all of its copies."""
        amounts = point * len(self.blocks[index].copies) if index < len(self.blocks) else point
        height = len(self.rows.right_side)
        cost, usage = kernels.use(self.rows.matrix, self.costs, self.columns(index), amounts, height)
        return Piece(cost, usage, point)

    def _blocks(self, kept: Mask) -> list[Block]:
        """The connected components of the rows that are kept."""
        from scipy.sparse import block_array, csc_array
        from scipy.sparse.csgraph import connected_components

        program, rows = self.program, np.flatnonzero(kept)
        matrix = csc_array((program.values, program.rows, program.starts), shape=(len(kept), len(self.costs)))[rows]
        count, labels = connected_components(block_array([[None, matrix], [matrix.T, None]]), directed=False)
        row_order, column_order = (np.argsort(part, kind="stable") for part in np.split(labels, [len(rows)]))
        row_ends, column_ends = (np.bincount(part, minlength=count).cumsum() for part in np.split(labels, [len(rows)]))
        matrix, rows = matrix[row_order][:, column_order].sorted_indices(), rows[row_order]
        starts, places, values = self.rows.matrix
        linking = csc_array((values, places, starts), shape=(len(self.rows.origins), len(self.costs)))[:, column_order]
        found: dict[tuple[bytes, ...], tuple[Program, list[Indices]]] = {}
        for (top, left), (bottom, right) in itertools.pairwise([(0, 0), *zip(row_ends, column_ends, strict=True)]):
            if top < bottom:
                columns, own, inner = column_order[left:right], rows[top:bottom], _slice(matrix, left, right, top)
                sides = program.row_lower[own], program.row_upper[own]
                data = *inner, *sides, program.lower[columns], program.upper[columns], program.integer[columns]
                key = tuple(each.tobytes() for each in (*data, self.costs[columns], *_slice(linking, left, right, 0)))
                found.setdefault(key, (Program(*data), []))[1].append(columns)
        return [specialized(Block(part, np.array(copies), self.rounding)) for part, copies in found.values()]


def _slice(matrix: Any, left: int, right: int, top: int) -> kernels.Matrix:
    starts = matrix.indptr[left : right + 1]
    entries = slice(starts[0], starts[-1])
    return (starts - starts[0]).astype(np.int32), (matrix.indices[entries] - top).astype(np.int32), matrix.data[entries]
