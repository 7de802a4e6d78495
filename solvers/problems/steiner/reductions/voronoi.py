"""The special distance test for all edges at once, by way of each node's nearest terminal. It takes O(m log m)."""

import numpy as np
from numba import njit

from instances.instance import Indices, Mask, Vector
from solvers.problems.steiner.graph import Graph
from solvers.problems.steiner.paths import shortest_paths


def long_edges(graph: Graph) -> Mask:
    """The edges that are no shorter than the bottleneck of a walk between their ends through the terminals.

    All walks keep to the paths to the nearest terminals and to a spanning tree of the links between those. These edges
    stay, so the others can go together even where they tie.
    """
    distance, entering, nearest = shortest_paths(graph, graph.weights.repeat(2), graph.terminals)
    regions, reach = nearest[graph.ends], distance[graph.ends]
    links = reach[:, 0] + graph.weights + reach[:, 1]
    bottleneck, in_use = _bottlenecks(regions, links, links.argsort(kind="stable"), graph.nodes)
    in_use[entering[~graph.is_terminal] >> 1] = True
    return ~in_use & (graph.weights >= np.maximum(bottleneck, reach.max(axis=1)))


@njit(cache=True)
def _bottlenecks(regions: Indices, links: Vector, order: Indices, nodes: int) -> tuple[Vector, Mask]:
    """For each edge, the longest link between its two regions in Kruskal's tree, and whether it is in that tree.

    Sets are united by size and never compressed, so a way up is short, and its links grow.
    """
    parent, size, joined_at = np.arange(nodes), np.ones(nodes, np.int64), np.full(nodes, len(order))
    bottleneck, in_tree = np.zeros(len(links)), np.zeros(len(links), np.bool_)
    for turn in range(len(order)):
        edge = order[turn]
        one, other = regions[edge, 0], regions[edge, 1]
        while one != other:
            if joined_at[one] > joined_at[other] or (joined_at[one] == joined_at[other] and size[one] > size[other]):
                one, other = other, one
            if parent[one] == one:
                parent[one], joined_at[one], in_tree[edge] = other, turn, True
                size[other] += size[one]
            bottleneck[edge], one = links[order[joined_at[one]]], parent[one]
    return bottleneck, in_tree
