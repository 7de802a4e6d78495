"""The extended edge test, after Uchoa, Poggi de Aragão and Ribeiro, and Polzin and Vahdati Daneshmand.

A tree that holds an edge goes on at each end that is no terminal. The test tries every way in which it can, a few edges
deep, and the edge goes if each way is ruled out. It always goes on at the leaf that has the fewest ways left.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from instances.instance import Indices, Vector
from solvers.problems.steiner.ascent import Prices
from solvers.problems.steiner.reductions.bottleneck import Search, explore
from solvers.problems.steiner.reductions.network import NONE, STEPS, Network, delete, helper
from solvers.problems.steiner.reductions.partial_tree import (
    MAX_SIZE,
    PartialTree,
    has_shortcut,
    is_replaceable,
    is_too_dear,
)

_MAX_DEGREE = 6
"""A leaf's 2⁵ − 1 ways of going on fit into the bits of one number."""
_DEPTH = 6
_SEARCH_STEPS = 150
_EDGE_STEPS = 30_000
"""The test gives up on an edge after so many steps."""
_ROWS, _COLUMNS = 128, 512


class Distances(NamedTuple):
    """The searches made for one edge: a row for each source, and a column for each node that any has reached."""

    table: Vector
    row: Indices
    column: Indices
    """These two are by node, and `NONE` for most."""
    listed: Indices
    """The node of each column."""
    counts: Indices
    """Of rows and of columns."""


def distances_in(nodes: int) -> Distances:
    row, column = np.full((2, nodes), NONE)
    return Distances(
        np.full((_ROWS, _COLUMNS), np.inf), row, column, np.zeros(_COLUMNS, np.int64), np.zeros(2, np.int64)
    )


@njit(cache=True)
def delete_by_extension(
    network: Network,
    search: Search,
    known: Distances,
    tree: PartialTree,
    edges: Indices,
    prices: Prices,
    ceiling: float,
    most: int,
) -> None:
    """Test the edges in turn, until `most` steps are taken. A tree that costs `ceiling` or more is of no interest."""
    for edge in edges:
        if network.counts[STEPS] >= most:
            break
        weight, network.weights[edge] = network.weights[edge], np.inf
        useless = _is_useless(network, search, known, tree, edge, weight, prices, ceiling)
        network.weights[edge] = weight
        if useless:
            delete(network, edge)
        for column in range(known.counts[1]):
            known.row[known.listed[column]] = known.column[known.listed[column]] = NONE
        for row in range(known.counts[0]):
            for column in range(known.counts[1]):
                known.table[row, column] = np.inf
        known.counts[0] = known.counts[1] = 0


@helper
def _is_useless(
    network: Network,
    search: Search,
    known: Distances,
    tree: PartialTree,
    edge: int,
    weight: float,
    prices: Prices,
    ceiling: float,
) -> bool:
    most = network.counts[STEPS] + _EDGE_STEPS
    for place in range(2):
        tree.node[place], tree.parent[place], tree.degree[place] = network.tails[2 * edge + place], 0, 1
        tree.arc[place], tree.weight[place] = 2 * edge, weight if place else 0.0
        _measure(network, search, known, tree, place)
    if is_replaceable(tree, 2) or is_too_dear(tree, 2, prices, ceiling):
        return True
    # For each level of the search: the leaf at which it goes on, the tree's size before that, and the untried ways.
    leaves, sizes, ways = tree.levels[0], tree.levels[1], tree.levels[2]
    level, size = 0, 2
    while network.counts[STEPS] < most:
        best, fewest, left = NONE, 1 << _MAX_DEGREE, 0
        for leaf in range(size):
            node = tree.node[leaf]
            if tree.degree[leaf] > 1 or network.is_terminal[node] or network.degree[node] > _MAX_DEGREE:
                continue
            if size + network.degree[node] > MAX_SIZE:
                continue
            count = open_ways = 0
            for way in range(1, 1 << (network.degree[node] - 1)):
                grown = _grow(network, search, known, tree, size, leaf, way)
                if grown and not _is_ruled_out(tree, size, grown, prices, ceiling):
                    count, open_ways = count + 1, open_ways | 1 << way
                    if count >= fewest or level == _DEPTH:
                        break
            tree.degree[leaf] = 1
            if count < fewest:
                best, fewest, left = leaf, count, open_ways
            if not count:
                break
        if fewest:
            if best == NONE or level == _DEPTH:
                return False
            leaves[level], sizes[level], ways[level] = best, size, left
            level += 1
        while level and not ways[level - 1]:
            level -= 1
            tree.degree[leaves[level]] = 1
        if not level:
            return True
        way = 1
        while not ways[level - 1] >> way & 1:
            way += 1
        ways[level - 1] ^= 1 << way
        size = _grow(network, search, known, tree, sizes[level - 1], leaves[level - 1], way)
    return False


@helper
def _grow(network: Network, search: Search, known: Distances, tree: PartialTree, size: int, leaf: int, way: int) -> int:
    """Add those of the leaf's other edges whose bits are set in `way`. Returns the new size, or 0 for a cycle."""
    arc, entered = network.first[tree.node[leaf]], tree.arc[leaf] >> 1
    tree.degree[leaf] = 1
    while way:
        if arc >> 1 != entered:
            if way & 1:
                head = network.tails[arc ^ 1]
                for place in range(size):
                    if tree.node[place] == head:
                        return 0
                tree.node[size], tree.parent[size], tree.arc[size] = head, leaf, arc
                tree.weight[size], tree.degree[size] = network.weights[arc >> 1], 1
                tree.degree[leaf] += 1
                _measure(network, search, known, tree, size)
                size += 1
            way >>= 1
        arc = network.following[arc]
    return size


@helper
def _measure(network: Network, search: Search, known: Distances, tree: PartialTree, new: int) -> None:
    """Fill in the distances from a new position to those before it, as far as the table has room."""
    table, row, column, listed, counts = known
    node = tree.node[new]
    if row[node] == NONE and counts[0] < _ROWS and counts[1] < _COLUMNS:
        explore(network, search, node, np.inf, _SEARCH_STEPS)
        row[node] = counts[0]
        counts[0] += 1
        for place in range(1, search.reached[0] + 1):
            other = search.reached[place]
            if column[other] == NONE and counts[1] < _COLUMNS:
                column[other], listed[counts[1]] = counts[1], other
                counts[1] += 1
            if column[other] != NONE:
                table[row[node], column[other]] = search.distance[other]
    for place in range(new):
        other, distance = tree.node[place], np.inf
        if row[node] != NONE and column[other] != NONE:
            distance = table[row[node], column[other]]
        if row[other] != NONE and column[node] != NONE:
            distance = min(distance, table[row[other], column[node]])
        tree.between[new, place] = tree.between[place, new] = distance
    network.counts[STEPS] += 10 + 2 * new


@helper
def _is_ruled_out(tree: PartialTree, before: int, size: int, prices: Prices, ceiling: float) -> bool:
    for leaf in range(before, size):
        if has_shortcut(tree, size, leaf):
            return True
    return is_replaceable(tree, size) or is_too_dear(tree, size, prices, ceiling)
