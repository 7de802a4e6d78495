"""A part of a supposed optimal tree around one edge, and the tests that show it to be no such part.

The whole tree goes on only at the part's leaves, and the part's inner nodes are no terminals. Position 1 hangs from
position 0 by the edge under test, and every later position from an earlier one.
"""

from typing import NamedTuple

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.steiner.ascent import Prices
from solvers.problems.steiner.reductions.bottleneck import spanning_cost
from solvers.problems.steiner.reductions.network import helper

MAX_SIZE = 24


class PartialTree(NamedTuple):
    """One entry for each position."""

    node: Indices
    parent: Indices
    arc: Indices
    """From the parent."""
    weight: Vector
    degree: Indices
    between: Vector
    """Bottleneck distances between the positions, in the graph without the edge under test."""
    marks: Indices
    lengths: Vector
    levels: Indices
    """These three are room to work in."""


def partial_tree() -> PartialTree:
    node, parent, arc, degree, marks = np.zeros((5, MAX_SIZE), np.int64)
    between, lengths = np.zeros((MAX_SIZE, MAX_SIZE)), np.zeros((4, MAX_SIZE))
    levels = np.zeros((3, MAX_SIZE), np.int64)
    return PartialTree(node, parent, arc, np.zeros(MAX_SIZE), degree, between, marks, lengths, levels)


@helper
def has_shortcut(tree: PartialTree, size: int, leaf: int) -> bool:
    """Whether a walk from the leaf can replace a piece of the tree between two branchings.

    It must be shorter, or as short if the piece holds the edge under test, for only then is that edge got rid of.
    """
    _, parent, _, weight, degree, between, seen, lengths, _ = tree
    for place in range(size):
        seen[place] = 0
    # For the path from the leaf to each position: its last piece, its longest, and the one with the edge under test.
    lengths[0, leaf], lengths[1, leaf], lengths[2, leaf], seen[leaf] = 0.0, 0.0, -1.0, 1
    climber, scan = leaf, 0
    for _ in range(size - 1):
        if climber:
            known, new, edge = climber, parent[climber], climber
            climber = new
        else:
            while seen[scan]:
                scan += 1
            known, new, edge = parent[scan], scan, scan
        goes_on = degree[known] == 2
        piece = weight[edge] + (lengths[0, known] if goes_on else 0.0)
        holds_edge = edge == 1 or (goes_on and seen[known] == 2)
        lengths[0, new], lengths[1, new], seen[new] = piece, max(piece, lengths[1, known]), 1 + holds_edge
        lengths[2, new] = piece if holds_edge else lengths[2, known]
        if between[leaf, new] < lengths[1, new] or between[leaf, new] <= lengths[2, new]:
            return True
    return False


@helper
def is_replaceable(tree: PartialTree, size: int) -> bool:
    """Whether walks between the leaves join them as cheaply as the tree does."""
    count, cost = 0, 0.0
    for place in range(size):
        cost += tree.weight[place]
        if tree.degree[place] == 1:
            tree.marks[count] = place
            count += 1
    return spanning_cost(tree.between, tree.marks, count, tree.lengths[3]) <= cost


@helper
def is_too_dear(tree: PartialTree, size: int, prices: Prices, ceiling: float) -> bool:
    """Whether a dual ascent puts all trees with this part at the ceiling or above, from whichever leaf they enter."""
    node, parent, arc, _, degree, _, upward, _, _ = tree
    bounds, reduced, before, after = prices
    for row in range(len(bounds)):
        for entry in range(size):
            if degree[entry] != 1:
                continue
            for place in range(size):
                upward[place] = 0
            place = entry
            while place:
                upward[place], place = 1, parent[place]
            total = bounds[row] + before[row, node[entry]]
            for place in range(size):
                if place:
                    total += reduced[row, arc[place] ^ upward[place]]
                if degree[place] == 1 and place != entry:
                    total += after[row, node[place]]
            if total < ceiling:
                break
        else:
            return True
    return False
