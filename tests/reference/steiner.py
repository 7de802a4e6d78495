"""Steiner trees by brute force, and small graphs to try them on."""

import itertools
import math
from fractions import Fraction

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


def random_grid(seed):
    """Up to 42 nodes, with gaps, many ties and few terminals, so that trees run far between branchings."""
    random = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(*random.integers((3, 4), (7, 8))))
    graph.add_edges_from(random.integers(len(graph), size=(random.integers(4), 2)).tolist())
    ends = np.array([edge for edge in graph.edges if random.random() < 0.9])
    choices = [(1,), (1, 2), (0, 2, 3), (4, 5, 6, 7), (1, 3, 9)][seed % 5]
    weights = random.choice(choices, len(ends)) if seed % 3 else np.where(np.ptp(ends, axis=1) == 1, 5, 13)
    part = sorted(max(nx.connected_components(nx.Graph(ends.tolist())), key=len))
    terminals = random.choice(part, min(random.integers(3, 7), len(part)), replace=False)
    return instance_of(len(graph), np.column_stack([ends, weights]), terminals)


def optimum_by_subsets(edges, weights, terminals):
    """Dreyfus and Wagner's table over all sets of terminals. It is exact for whole weights and for fractions."""
    nodes = max(edges.max(initial=0), terminals.max()) + 1
    distance = np.full((nodes, nodes), weights.sum() + 1, dtype=weights.dtype)
    np.fill_diagonal(distance, 0)
    for (tail, head), weight in zip(edges, weights, strict=True):
        distance[tail, head] = distance[head, tail] = min(distance[tail, head], weight)
    for middle in range(nodes):
        distance = np.minimum(distance, distance[:, [middle]] + distance[middle])
    best = {0: 0 * distance[0]} | {1 << place: distance[terminal] for place, terminal in enumerate(terminals[1:])}
    for group in range(whole := 1 << (len(terminals) - 1)):
        if group not in best:
            splits = [best[part] + best[group ^ part] for part in range(1, group) if part & group == part]
            best[group] = (np.min(splits, axis=0) + distance).min(axis=1)
    return best[whole - 1][terminals[0]]


def exact_optimum(instance):
    fractions = [Fraction(weight) for weight in instance.weights]
    unit = max((each.denominator for each in fractions), default=1)
    weights = np.array([int(each * unit) for each in fractions], dtype=object)
    return Fraction(instance.fixed_cost) + Fraction(
        optimum_by_subsets(instance.edges, weights, instance.terminals), unit
    )


def instance_optimum(instance):
    return optimum(instance.edges, instance.weights, instance.terminals)


def tree_cost(instance, solution):
    tree = nx.MultiGraph(instance.edges[solution].tolist())
    tree.add_nodes_from(instance.terminals.tolist())
    assert nx.is_tree(tree)
    return math.fsum([instance.fixed_cost, *instance.weights[solution]])
