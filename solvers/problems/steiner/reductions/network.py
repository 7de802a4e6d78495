"""A graph that the kernels can change, and that remembers what each of its edges was made of."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from instances.instance import Indices, Mask, Vector
from solvers.problems.steiner.graph import Graph

MAX_DEGREE = 4
"""Only a node with at most so many edges is replaced, and by no more edges than it had."""
NONE = -1
EDGES, TERMINALS, WAITING, NEXT, STEPS = range(5)
"""The places in `Network.counts`: edges ever made, terminals left, the queue's length and head, and steps taken."""

_PARALLEL_SCAN = 100

helper = register_jitable(_nrt=False)
"""For a part of a kernel that makes no array. It spares counting the references to a dozen arrays at every call."""


class Network(NamedTuple):
    """Arcs are numbered as in `Graph`. Those that leave a node form a doubly linked list."""

    tails: Indices
    weights: Vector
    following: Indices
    preceding: Indices
    first: Indices
    degree: Indices
    is_terminal: Mask
    present: Mask
    fixed: Mask
    halves: Indices
    """For each edge that has replaced a path of two edges, those two."""
    queue: Indices
    """A ring of the nodes at which a test may newly apply."""
    queued: Mask
    counts: Indices


def network_of(graph: Graph) -> Network:
    """The edges keep their numbers, and every node is in the queue."""
    nodes, edges = graph.nodes, len(graph.weights)
    room = edges + MAX_DEGREE * nodes
    network = Network(
        tails=np.zeros(2 * room, np.int64),
        weights=np.zeros(room),
        following=np.empty(2 * room, np.int64),
        preceding=np.empty(2 * room, np.int64),
        first=np.full(nodes, NONE),
        degree=np.diff(graph.start),
        is_terminal=graph.is_terminal.copy(),
        present=np.arange(room) < edges,
        fixed=np.zeros(room, np.bool_),
        halves=np.empty((room, 2), np.int64),
        queue=np.arange(nodes),
        queued=np.ones(nodes, np.bool_),
        counts=np.array([edges, len(graph.terminals), nodes, 0, 0]),
    )
    network.tails[: 2 * edges], network.weights[:edges] = graph.tails, graph.weights
    linked = network.degree > 0
    heads, lasts = graph.arcs[graph.start[:-1][linked]], graph.arcs[graph.start[1:][linked] - 1]
    network.following[graph.arcs[:-1]], network.preceding[graph.arcs[1:]] = graph.arcs[1:], graph.arcs[:-1]
    network.first[linked], network.preceding[heads], network.following[lasts] = heads, NONE, NONE
    return network


@helper
def wake(network: Network, node: int) -> None:
    if not network.queued[node]:
        network.queue[(network.counts[NEXT] + network.counts[WAITING]) % len(network.queue)] = node
        network.queued[node] = True
        network.counts[WAITING] += 1


@helper
def next_node(network: Network) -> int:
    node = network.queue[network.counts[NEXT]]
    network.counts[NEXT] = (network.counts[NEXT] + 1) % len(network.queue)
    network.counts[WAITING] -= 1
    network.queued[node] = False
    return node


@helper
def delete(network: Network, edge: int) -> None:
    network.present[edge] = False
    for arc in range(2 * edge, 2 * edge + 2):
        node, before, after = network.tails[arc], network.preceding[arc], network.following[arc]
        if before == NONE:
            network.first[node] = after
        else:
            network.following[before] = after
        if after != NONE:
            network.preceding[after] = before
        network.degree[node] -= 1
        wake(network, node)


@helper
def _link(network: Network, tail: int, head: int, edge: int) -> None:
    """Add an edge, unless it is a loop or no cheaper than a parallel one. Between two hubs that may go unseen."""
    if tail == head:
        return
    near, far = (tail, head) if network.degree[tail] < network.degree[head] else (head, tail)
    arc = network.first[near]
    for _ in range(min(network.degree[near], _PARALLEL_SCAN)):
        if network.tails[arc ^ 1] == far:
            if network.weights[arc >> 1] <= network.weights[edge]:
                return
            delete(network, arc >> 1)
            break
        arc = network.following[arc]
    network.present[edge] = True
    for arc, node in ((2 * edge, tail), (2 * edge + 1, head)):
        after = network.first[node]
        network.tails[arc], network.following[arc], network.preceding[arc] = node, after, NONE
        if after != NONE:
            network.preceding[after] = arc
        network.first[node] = arc
        network.degree[node] += 1


@helper
def join(network: Network, one: int, other: int) -> None:
    """Add an edge for the path along two arcs that leave the same node."""
    edge = network.counts[EDGES]
    network.counts[EDGES] += 1
    network.weights[edge] = network.weights[one >> 1] + network.weights[other >> 1]
    network.halves[edge, 0], network.halves[edge, 1] = one >> 1, other >> 1
    _link(network, network.tails[one ^ 1], network.tails[other ^ 1], edge)


@helper
def fix(network: Network, edge: int) -> None:
    """Put an edge at a terminal into the tree, and merge its ends into one terminal."""
    delete(network, edge)
    network.fixed[edge] = True
    gone, kept = network.tails[2 * edge], network.tails[2 * edge + 1]
    if network.degree[gone] > network.degree[kept]:
        gone, kept = kept, gone
    while network.degree[gone]:
        arc = network.first[gone]
        delete(network, arc >> 1)
        _link(network, kept, network.tails[arc ^ 1], arc >> 1)
    network.counts[TERMINALS] -= network.is_terminal[gone] and network.is_terminal[kept]
    network.is_terminal[gone], network.is_terminal[kept] = False, True


@njit(cache=True)
def origins(halves: Indices, known: int, edges: Indices) -> tuple[Indices, Indices]:
    """For each of the edges, those of the first `known` that it was made of: where each list starts, and the lists."""
    seen, stack = np.full(len(halves), NONE), np.empty(len(halves), np.int64)
    start, found = np.zeros(len(edges) + 1, np.int64), np.empty(len(halves), np.int64)
    for place in range(len(edges)):
        stack[0], size, end = edges[place], 1, start[place]
        if end + known > len(found):
            found = np.concatenate((found, found))
        while size:
            size -= 1
            edge = stack[size]
            if edge < known:
                found[end] = edge
                end += 1
                continue
            for side in range(2):
                if seen[halves[edge, side]] != place:
                    seen[halves[edge, side]], stack[size] = place, halves[edge, side]
                    size += 1
        start[place + 1] = end
    return start, found[: start[-1]]
