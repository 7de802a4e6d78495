"""Steiner trees by brute force, and small graphs to try them on."""

import itertools
import math

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from instances.steiner import SteinerInstance


def instance_of(nodes, edges, terminals):
    table = np.array(edges, dtype=np.float64).reshape(-1, 3)
    return SteinerInstance(
        name="test",
        nodes=nodes,
        edges=table[:, :2].astype(np.int64),
        weights=table[:, 2].copy(),
        terminals=np.array(sorted(terminals), dtype=np.int64),
    )


def random_instance(seed, whole=True):
    """A small graph with ties, and at times zero weights, loops, parallel edges and a part without terminals."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 12))
    ends = [(node, random.integers(node)) for node in range(1, nodes)]
    ends += random.integers(nodes, size=(random.integers(3 * nodes), 2)).tolist()
    if random.random() < 0.2:
        ends.append((nodes, nodes + 1))
    low, high = [(0, 3), (2, 5), (5, 9), (1, 30)][random.integers(4)]
    weights = random.integers(low, high, len(ends)) * (1 if whole else 0.1)
    terminals = random.choice(nodes, random.integers(1, min(nodes, 6) + 1), replace=False)
    return instance_of(nodes + 2, np.column_stack([ends, weights]), terminals)


small_instances = st.builds(random_instance, st.integers(0, 2**32), st.booleans())


def optimum(edges, weights, terminals):
    """The lightest spanning tree of the terminals with any set of other nodes."""
    by_weight = sorted(zip(weights.tolist(), edges.tolist(), strict=True))
    others = sorted(set(edges.ravel().tolist()) - set(terminals.tolist()))
    best = math.inf
    for count in range(len(others) + 1):
        for extra in itertools.combinations(others, count):
            label, cost = {node: node for node in (*terminals.tolist(), *extra)}, 0.0
            for weight, (tail, head) in by_weight:
                if tail in label and head in label and (old := label[tail]) != (new := label[head]):
                    label, cost = {node: new if own == old else own for node, own in label.items()}, cost + weight
            if len(set(label.values())) == 1:
                best = min(best, cost)
    return best


def instance_optimum(instance):
    return optimum(instance.edges, instance.weights, instance.terminals)


def tree_cost(instance, solution):
    tree = nx.MultiGraph(instance.edges[solution].tolist())
    tree.add_nodes_from(instance.terminals.tolist())
    assert nx.is_tree(tree)
    return math.fsum(instance.weights[solution])
