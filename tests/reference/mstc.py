"""Plain references for MSTC, which share no code with the solvers."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from instances.mstc import from_networkx


@st.composite
def small_instances(draw, max_nodes=6, fractional=False):
    """Connected graphs with any conflicts, so some have no conflict-free tree."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = draw(st.integers(2, max_nodes))
    graph = nx.Graph((node, int(random.integers(node))) for node in range(1, nodes))
    graph.add_edges_from(pair for pair in itertools.combinations(range(nodes), 2) if random.random() < 0.55)
    for edge in graph.edges:
        graph.edges[edge]["weight"] = random.uniform(-3, 20) if fractional else int(random.integers(-3, 20))
    density = draw(st.sampled_from([0.05, 0.15, 0.3]))
    return from_networkx(graph, [p for p in itertools.combinations(graph.edges, 2) if random.random() < density])


def spanning_trees(instance):
    for edges in itertools.combinations(range(len(instance.edges)), instance.nodes - 1):
        parts = nx.utils.UnionFind(range(instance.nodes))
        for edge in edges:
            parts.union(*instance.edges[edge].tolist())
        if len(list(parts.to_sets())) == 1:
            yield frozenset(edges)


def feasible_trees(instance):
    pairs = instance.conflicts.tolist()
    return [tree for tree in spanning_trees(instance) if not any(a in tree and b in tree for a, b in pairs)]


def optimum(instance):
    return min((instance.weights[list(tree)].sum() for tree in feasible_trees(instance)), default=None)


def lagrangian(instance, pairs, multipliers):
    """The value and the tree's indicator vector, by networkx."""
    priced = instance.weights.copy()
    np.add.at(priced, pairs.ravel(), np.repeat(multipliers, 2))
    graph = nx.Graph()
    graph.add_edges_from((u, v, {"weight": priced[i], "number": i}) for i, (u, v) in enumerate(instance.edges.tolist()))
    chosen = np.zeros(len(priced))
    chosen[[number for _, _, number in nx.minimum_spanning_tree(graph).edges(data="number")]] = 1
    return priced @ chosen - multipliers.sum(), chosen
