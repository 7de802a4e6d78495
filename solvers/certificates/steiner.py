"""Steiner trees: the tree in the graph as read, and the flow relaxation's bound from the stored potentials.

The bound is computed on the stored reduced graph. Its weights and fixed cost are summed again from the
instance, but that the reductions keep an optimal tree is taken on trust.
"""

import json
import math

import networkx as nx
import numpy as np

from instances.instance import Indices, Vector
from instances.steiner import SteinerInstance
from solvers.certificates.arrays import Arrays, CertificateError, numbers, stored
from solvers.certificates.finding import Finding, Row, require_bound, require_cost

_DELETED, _FIXED = -1, -2


def check(instance: SteinerInstance, row: Row, arrays: Arrays) -> Finding:
    if row.get("stop_reason") == "infeasible":
        raise CertificateError("it is called infeasible, but its terminals are connected")
    if "objective" in row:
        require_cost(row["objective"], _cost(instance, numbers(arrays, "solution", len(instance.edges))))
    if "lower_bound" not in row:
        return Finding()
    nodes, fate = int(stored(arrays, "reduced_nodes")[0]), stored(arrays, "edge_fate")
    tails, heads, terminals = (numbers(arrays, f"reduced_{name}", nodes) for name in ("tails", "heads", "terminals"))
    potentials = stored(arrays, "multipliers").reshape(nodes, len(terminals) - 1)
    if json.loads(row["options"]).get("preprocess") == "none":
        require_bound(row["lower_bound"], _bound_as_read(instance, fate, terminals, potentials))
        return Finding()
    weights = np.bincount(fate[fate >= 0], instance.weights[fate >= 0], len(tails)).astype(float)
    fixed = math.fsum(instance.weights[fate == _FIXED])
    require_bound(row["lower_bound"], fixed + _bound(tails, heads, weights, terminals, potentials))
    return Finding(trusted=("the reductions keep an optimal tree",))


def _cost(instance: SteinerInstance, edges: Indices) -> float:
    tree = nx.MultiGraph(instance.edges[edges].tolist())
    tree.add_nodes_from(instance.terminals.tolist())
    if not nx.is_tree(tree):
        raise CertificateError("the solution is no tree through all terminals")
    return math.fsum(instance.weights[edges])


def _bound(tails: Indices, heads: Indices, weights: Vector, terminals: Indices, potentials: Vector) -> float:
    """Commodity k flows from the first terminal to terminal k + 1, and an arc in use may carry them all."""
    terms = [potentials[target, k] - potentials[terminals[0], k] for k, target in enumerate(terminals[1:])]
    for tail, head, weight in zip(tails, heads, weights, strict=True):
        rise = potentials[head] - potentials[tail]
        terms += [min(0.0, weight - rise[rise > 0].sum()), min(0.0, weight + rise[rise < 0].sum())]
    return math.fsum(terms)


def _bound_as_read(instance: SteinerInstance, fate: Indices, terminals: Indices, potentials: Vector) -> float:
    """Without reductions the stored nodes are those in use, in their order, and the instance's own edges serve."""
    kept = np.union1d(instance.edges[fate != _DELETED], instance.terminals)
    if not np.isin(kept[terminals], instance.terminals).all():
        raise CertificateError("a commodity starts or ends at a node that is no terminal")
    everywhere = np.zeros((instance.nodes, potentials.shape[1]))
    everywhere[kept] = potentials
    cheapest: dict[tuple[int, ...], float] = {}
    for ends, weight in zip(map(tuple, np.sort(instance.edges).tolist()), instance.weights, strict=True):
        cheapest[ends] = min(weight, cheapest.get(ends, math.inf))
    tails, heads = np.array(list(cheapest), dtype=np.int64).reshape(-1, 2).T
    return _bound(tails, heads, np.array(list(cheapest.values())), kept[terminals], everywhere)
