"""Shortest paths, and the tree that Takahashi and Matsuyama build from them."""

import numpy as np
from numba import njit

from instances.instance import Indices, Mask, Vector
from solvers.problems.steiner.graph import Graph
from solvers.problems.steiner.heap import pop, push

_PASSES = 100


@njit(cache=True)
def shortest_paths(graph: Graph, lengths: Vector, sources: Indices) -> tuple[Vector, Indices, Indices]:
    """For each node and these arc lengths: the distance from the nearest source, the last arc, and that source."""
    nodes = len(graph.is_terminal)
    distance, entering, nearest = np.full(nodes, np.inf), np.full(nodes, -1), np.arange(nodes)
    keys, items = np.zeros(len(lengths) + len(sources)), np.empty(len(lengths) + len(sources), np.int64)
    size = len(sources)
    for place in range(size):
        items[place], distance[sources[place]] = sources[place], 0.0
    while size:
        reach, node = keys[0], items[0]
        size = pop(keys, items, size)
        if reach > distance[node]:
            continue
        for entry in range(graph.start[node], graph.start[node + 1]):
            arc = graph.arcs[entry]
            head, further = graph.tails[arc ^ 1], reach + lengths[arc]
            if further < distance[head]:
                distance[head], entering[head], nearest[head] = further, arc, nearest[node]
                size = push(keys, items, size, further, head)
    return distance, entering, nearest


@njit(cache=True)
def path_tree_nodes(graph: Graph, lengths: Vector, first: int) -> Mask:
    """The nodes of the tree that grows from a terminal by shortest paths to the nearest other one.

    Each new path can bring all nodes nearer again. After the work of `_PASSES` searches, all nodes are returned.
    """
    nodes = len(graph.is_terminal)
    distance, previous, inside = np.full(nodes, np.inf), np.empty(nodes, np.int64), np.zeros(nodes, np.bool_)
    keys, items = np.empty(2 * nodes + len(lengths)), np.empty(2 * nodes + len(lengths), np.int64)
    keys[0], items[0], distance[first], inside[first] = 0.0, first, 0.0, True
    size, missing, steps = 1, len(graph.terminals) - 1, _PASSES * len(lengths)
    while size and missing:
        reach, node = keys[0], items[0]
        size = pop(keys, items, size)
        if reach > distance[node]:
            continue
        steps -= graph.start[node + 1] - graph.start[node]
        if steps < 0:
            return np.ones(nodes, np.bool_)
        if size + nodes + graph.start[node + 1] - graph.start[node] > len(keys):
            keys, items = np.concatenate((keys, keys)), np.concatenate((items, items))
        if graph.is_terminal[node] and not inside[node]:
            while not inside[node]:
                inside[node], distance[node] = True, 0.0
                missing -= graph.is_terminal[node]
                size = push(keys, items, size, 0.0, node)
                node = previous[node]
            continue
        for entry in range(graph.start[node], graph.start[node + 1]):
            arc = graph.arcs[entry]
            head, further = graph.tails[arc ^ 1], reach + lengths[arc]
            if further < distance[head]:
                distance[head], previous[head] = further, node
                size = push(keys, items, size, further, head)
    return inside
