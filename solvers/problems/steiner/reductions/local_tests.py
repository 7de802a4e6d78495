"""Reductions that look only around one node. Each keeps an optimal tree, and says whether it applied."""

import numpy as np
from numba import njit
from numba.extending import register_jitable

from instances.instance import Mask
from solvers.problems.steiner.reductions.bottleneck import SEARCH_STEPS, Search, explore, spanning_cost
from solvers.problems.steiner.reductions.network import (
    MAX_DEGREE,
    NONE,
    STEPS,
    TERMINALS,
    WAITING,
    Network,
    delete,
    fix,
    helper,
    join,
    next_node,
)

DEGREE, NEAREST_VERTEX, SPECIAL_DISTANCE, BOTTLENECK_DEGREE = 1, 2, 4, 8
ALL_TESTS = DEGREE | NEAREST_VERTEX | SPECIAL_DISTANCE | BOTTLENECK_DEGREE


@njit(cache=True)
def exhaust(network: Network, search: Search, tests: int, most: int) -> None:
    """Try the tests at every node, and again wherever something has changed.

    After `most` steps only the degree tests go on, each of which removes a node in constant time.
    """
    withstood = np.zeros(len(network.weights), np.bool_)
    while network.counts[WAITING] and network.counts[TERMINALS] > 1:
        node = next_node(network)
        if not network.degree[node] or (tests & DEGREE and _degree_test(network, node)):
            continue
        if network.counts[STEPS] >= most:
            continue
        network.counts[STEPS] += network.degree[node]
        if tests & NEAREST_VERTEX and _nearest_vertex_test(network, search, node):
            continue
        if tests & SPECIAL_DISTANCE and _special_distance_test(network, search, node, withstood, most):
            continue
        if tests & BOTTLENECK_DEGREE:
            _bottleneck_degree_test(network, search, node)


@helper
def _degree_test(network: Network, node: int) -> bool:
    """A terminal needs its only edge. Any other node is useless as a leaf, and with two edges a mere bend."""
    arc, degree = network.first[node], network.degree[node]
    if degree > 2 - network.is_terminal[node]:
        return False
    if network.is_terminal[node]:
        fix(network, arc >> 1)
        return True
    other = network.following[arc]
    delete(network, arc >> 1)
    if degree == 2:
        delete(network, other >> 1)
        join(network, arc, other)
    return True


@helper
def _special_distance_test(network: Network, search: Search, node: int, withstood: Mask, most: int) -> bool:
    """An edge goes if another walk joins its ends, no stretch of which between terminals is longer than it."""
    arc, degree = network.first[node], network.degree[node]
    while arc != NONE and network.counts[STEPS] < most:
        edge = arc >> 1
        if not withstood[edge]:
            withstood[edge], weight, network.weights[edge] = True, network.weights[edge], np.inf
            explore(network, search, node, weight, SEARCH_STEPS)
            network.weights[edge] = weight
            if search.distance[network.tails[arc ^ 1]] <= weight:
                delete(network, edge)
        arc = network.following[arc]
    return network.degree[node] < degree


@helper
def _nearest_vertex_test(network: Network, search: Search, node: int) -> bool:
    """A terminal's shortest edge is fixed if it leads to another terminal within the length of its second."""
    if not network.is_terminal[node] or network.degree[node] < 2:
        return False
    arc = nearest = network.first[node]
    shortest = second = np.inf
    while arc != NONE:
        weight = network.weights[arc >> 1]
        second = min(second, max(weight, shortest))
        if weight < shortest:
            nearest, shortest = arc, weight
        arc = network.following[arc]
    network.weights[nearest >> 1] = np.inf
    explore(network, search, network.tails[nearest ^ 1], second - shortest, SEARCH_STEPS)
    network.weights[nearest >> 1] = shortest
    for place in range(1, search.reached[0] + 1):
        if network.is_terminal[search.reached[place]] and search.reached[place] != node:
            fix(network, nearest >> 1)
            return True
    return False


@register_jitable
def _bottleneck_degree_test(network: Network, search: Search, node: int) -> bool:
    """Duin and Volgenant's test for a node of degree 3 or 4 that is no terminal.

    If any three or more of its neighbours can be joined without it as cheaply as through it, no tree need branch there.
    It is then replaced by an edge for each pair of neighbours that has no other walk as good.
    """
    degree = network.degree[node]
    if network.is_terminal[node] or not 3 <= degree <= MAX_DEGREE:
        return False
    arcs, members = np.empty(degree, np.int64), np.empty(degree, np.int64)
    weights, nearest, between = np.empty(degree), np.empty(degree), np.full((degree, degree), np.inf)
    arc, longest = network.first[node], 0.0
    for one in range(degree):
        arcs[one], weights[one], network.weights[arc >> 1] = arc, network.weights[arc >> 1], np.inf
        arc, longest = network.following[arc], max(longest, weights[one])
    for one in range(degree):
        explore(network, search, network.tails[arcs[one] ^ 1], weights[one] + longest, SEARCH_STEPS)
        for other in range(degree):
            distance = min(between[one, other], search.distance[network.tails[arcs[other] ^ 1]])
            between[one, other] = between[other, one] = distance
    needed, new_edges = np.zeros((degree, degree), np.bool_), 0
    for one in range(degree):
        network.weights[arcs[one] >> 1] = weights[one]
        for other in range(one):
            if weights[one] + weights[other] < between[one, other]:
                between[one, other] = between[other, one] = weights[one] + weights[other]
                needed[one, other] = True
                new_edges += 1
    if new_edges > degree:
        return False
    for subset in range(1 << degree):
        count, star = 0, 0.0
        for one in range(degree):
            if subset >> one & 1:
                members[count] = one
                count, star = count + 1, star + weights[one]
        if count >= 3 and spanning_cost(between, members, count, nearest) > star:
            return False
    for one in range(degree):
        delete(network, arcs[one] >> 1)
        for other in range(one):
            if needed[one, other]:
                join(network, arcs[one], arcs[other])
    return True
