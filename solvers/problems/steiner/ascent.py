"""Wong's dual ascent on the directed cut formulation, and the bounds that its reduced costs give."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from instances.instance import Vector
from solvers.problems.steiner.graph import Graph
from solvers.problems.steiner.heap import pop, push
from solvers.problems.steiner.paths import shortest_paths

_PATIENCE = 1.25
"""A terminal keeps its turn until its cut is this much larger than the next smallest."""
_MAX_ENTRIES = 1 << 23
"""An ascent that keeps its multipliers ends once it has noted so many."""


class Ascent(NamedTuple):
    """Its bound and reduced costs hold even if it ran out of steps."""

    root: int
    bound: float
    reduced: Vector
    """One for each arc."""
    steps: int


class Prices(NamedTuple):
    """A row for each of several ascents. Directed away from the root, a tree costs at least the bound plus the reduced
    costs of its arcs. It has a path to each of its nodes, and if its leaves are terminals one from there to another."""

    bounds: Vector
    reduced: Vector
    before: Vector
    """The least reduced cost of a path from the root to each node."""
    after: Vector
    """And from each node to a terminal other than the root."""

    def edge_bounds(self, graph: Graph) -> Vector:
        """For each edge, a lower bound on such trees that hold it."""
        through = self.before[:, graph.ends] + self.after[:, graph.ends[:, ::-1]]
        through += self.reduced.reshape(through.shape)
        return (self.bounds[:, None] + through.min(axis=2)).max(axis=0, initial=0.0)


def dual_ascent(graph: Graph, root: int, most: int) -> Ascent:
    """It takes about `most` steps at the most."""
    reduced = graph.weights.repeat(2)
    bound, steps, _ = _ascend(graph, root, reduced, most, False)
    return Ascent(root, bound, reduced, steps)


def ascent_multipliers(graph: Graph, most: int) -> tuple[float, Any]:
    """The bound from the first terminal, and sparse flow multipliers with it: the sum of k's cuts that hold i."""
    bound, _, entries = _ascend(graph, graph.terminals[0], graph.weights.repeat(2), most, True)
    places = entries[:, 0].astype(np.int32), entries[:, 1].astype(np.int32) - 1
    return bound, csr_array((entries[:, 2], places), shape=(graph.nodes, len(graph.terminals) - 1))


def prices_of(graph: Graph, ascents: Sequence[Ascent]) -> Prices:
    reduced, (before, after) = np.empty((len(ascents), len(graph.tails))), np.empty((2, len(ascents), graph.nodes))
    for row, ascent in enumerate(ascents):
        reduced[row] = ascent.reduced
        reduced[row, graph.arcs[graph.start[ascent.root] : graph.start[ascent.root + 1]] ^ 1] = np.inf
        backwards = reduced[row].reshape(-1, 2)[:, ::-1].flatten()
        before[row] = shortest_paths(graph, reduced[row], np.array([ascent.root]))[0]
        after[row] = shortest_paths(graph, backwards, graph.terminals[graph.terminals != ascent.root])[0]
    return Prices(np.array([ascent.bound for ascent in ascents], dtype=np.float64), reduced, before, after)


@njit(cache=True)
def _ascend(graph: Graph, root: int, reduced: Vector, most: int, noting: bool) -> tuple[float, int, Vector]:
    """Raise the smallest cuts around terminals until arcs without reduced cost reach all from the root.

    Returns the bound, the steps, and if `noting` rows of a node, a terminal's number and an amount of their multiplier.
    """
    nodes, count = len(graph.is_terminal), len(graph.terminals)
    active, turn_of, joined_at = graph.is_terminal.copy(), np.zeros(nodes, np.int64), np.zeros(nodes)
    members, cut = np.empty(nodes, np.int64), np.empty(len(reduced), np.int64)
    keys, items, waiting = np.zeros(count), np.arange(count), count
    bound, turn, steps = 0.0, 0, 0
    entries, noted = np.empty((nodes, 3)), 0
    while waiting and steps < most and noted + nodes <= _MAX_ENTRIES:
        commodity, terminal = items[0], graph.terminals[items[0]]
        waiting = pop(keys, items, waiting)
        turn += 1
        members[0], turn_of[terminal], joined_at[terminal] = terminal, turn, 0.0
        size, scanned, width, raised, reached = 1, 0, 0, 0.0, terminal == root
        while steps < most:
            while scanned < size and not reached:  # Take in all nodes with a free path to the terminal.
                node = members[scanned]
                scanned += 1
                steps += graph.start[node + 1] - graph.start[node]
                reached = active[node] and node != terminal
                for entry in range(graph.start[node], graph.start[node + 1]):
                    arc = graph.arcs[entry] ^ 1
                    tail = graph.tails[arc]
                    if turn_of[tail] != turn and reduced[arc] > 0:
                        cut[width] = arc
                        width += 1
                    elif turn_of[tail] != turn:
                        members[size], turn_of[tail], joined_at[tail] = tail, turn, raised
                        size += 1
            if reached:
                active[terminal] = terminal == root
                break
            listed, width, least = width, 0, np.inf
            steps += listed
            for place in range(listed):
                if turn_of[graph.tails[cut[place]]] != turn:
                    cut[width], least = cut[place], min(least, reduced[cut[place]])
                    width += 1
            if waiting and width > _PATIENCE * keys[0]:
                waiting = push(keys, items, waiting, float(width), commodity)
                break
            raised += least
            for place in range(width):
                reduced[cut[place]] -= least
                tail = graph.tails[cut[place]]
                if reduced[cut[place]] <= 0 and turn_of[tail] != turn:
                    members[size], turn_of[tail], joined_at[tail] = tail, turn, raised
                    size += 1
        bound += raised
        if noting and noted + size > len(entries):
            entries = np.concatenate((entries, entries))
        for member in range(size if noting else 0):
            entries[noted, 0], entries[noted, 1] = members[member], commodity
            entries[noted, 2] = raised - joined_at[members[member]]
            noted += entries[noted, 2] > 0
    return bound, steps, entries[:noted]
