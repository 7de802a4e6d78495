"""Upper bounds on bottleneck Steiner distances, from a short search around one node.

A walk's bottleneck is its longest stretch between terminals or its ends. If a tree falls into two parts, one stretch of
any walk between them joins them again, so the bottleneck is all that this costs.
"""

from typing import NamedTuple

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.steiner.heap import pop, push
from solvers.problems.steiner.reductions.network import NONE, STEPS, Network, helper

SEARCH_STEPS = 400
"""No search looks at more arcs."""


class Search(NamedTuple):
    """What the last search found, and its room to work in."""

    distance: Vector
    """Infinite for the nodes that it did not reach."""
    reached: Indices
    """The number of nodes that it reached, and then those nodes."""
    stretch: Vector
    keys: Vector
    items: Indices


def search_in(nodes: int) -> Search:
    room = SEARCH_STEPS + 2
    return Search(
        np.full(nodes, np.inf),
        np.zeros(room, np.int64),
        np.full(nodes, np.inf),
        np.zeros(room),
        np.zeros(room, np.int64),
    )


@helper
def explore(network: Network, search: Search, source: int, limit: float, most: int) -> None:
    """Dijkstra's search with at most `most` steps, in which each terminal starts a new stretch of at most `limit`."""
    distance, reached, stretch, keys, items = search
    tails, weights, following = network.tails, network.weights, network.following
    for place in range(1, reached[0] + 1):
        distance[reached[place]] = stretch[reached[place]] = np.inf
    distance[source] = stretch[source] = keys[0] = longest = 0.0
    reached[1] = items[0] = source
    size, count, steps = 1, 1, 0
    while size and steps < most:
        length, node = keys[0], items[0]
        size = pop(keys, items, size)
        if length > stretch[node]:
            continue
        longest = max(longest, length)
        if network.is_terminal[node]:
            length = stretch[node] = 0.0
        arc = network.first[node]
        while arc != NONE and steps < most:
            head, further = tails[arc ^ 1], length + weights[arc >> 1]
            if further <= limit and further < stretch[head]:
                if stretch[head] == np.inf:
                    count += 1
                    reached[count] = head
                stretch[head], distance[head] = further, min(distance[head], max(longest, further))
                size = push(keys, items, size, further, head)
            arc = following[arc]
            steps += 1
    reached[0] = count
    network.counts[STEPS] += steps + 1


@helper
def spanning_cost(between: Vector, members: Indices, count: int, nearest: Vector) -> float:
    """Prim's minimum spanning tree of the first `count` members, which it reorders. `nearest` is room to work in."""
    total = 0.0
    for place in range(count):
        nearest[place] = np.inf
    for last in range(count - 1, 0, -1):
        best = 0
        for place in range(last):
            nearest[place] = min(nearest[place], between[members[last], members[place]])
            if nearest[place] < nearest[best]:
                best = place
        total += nearest[best]
        members[best], members[last - 1] = members[last - 1], members[best]
        nearest[best] = nearest[last - 1]
    return total
