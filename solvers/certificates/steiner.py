"""Steiner trees: the tree in the graph as read, and the flow relaxation's bound from the stored potentials.

The bound is computed on the stored reduced graph. Its weights and fixed cost are summed again from the
instance, but that the reductions keep an optimal tree is taken on trust.
"""

import json
import math
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from instances.instance import Indices, Vector
from instances.steiner import SteinerInstance
from solvers.certificates.arrays import Arrays, CertificateError, numbers, stored
from solvers.certificates.finding import Finding, Row, require_bound, require_cost

_DELETED, _FIXED = -1, -2
_BLOCK = 1 << 22
"""So many differences of potentials are held at a time."""


def check(instance: SteinerInstance, row: Row, arrays: Arrays) -> Finding:
    if row.get("stop_reason") == "infeasible":
        raise CertificateError("it is called infeasible, but its terminals are connected")
    if "objective" in row:
        require_cost(row["objective"], _cost(instance, numbers(arrays, "solution", len(instance.edges))))
    if "lower_bound" not in row:
        return Finding()
    nodes, fate = int(stored(arrays, "reduced_nodes")[0]), stored(arrays, "edge_fate")
    tails, heads, terminals = (numbers(arrays, f"reduced_{name}", nodes) for name in ("tails", "heads", "terminals"))
    potentials = _potentials(arrays, nodes, len(terminals) - 1)
    reduced = json.loads(row["options"]).get("preprocess") != "none"
    if reduced:
        pairs = np.column_stack([np.arange(len(fate)), fate])[fate >= 0]
        if "further_fates" in arrays:  # Where a node was replaced, an edge can be part of several.
            pairs = np.concatenate([pairs, numbers(arrays, "further_fates", [len(fate), len(tails)])])
        weights = np.bincount(pairs[:, 1], instance.weights[pairs[:, 0]], len(tails)).astype(float)
        terms = [*instance.weights[fate == _FIXED], *_terms(tails, heads, weights, terminals, potentials)]
    else:
        terms = _terms_as_read(instance, fate, terminals, potentials)
    # The solver rounds the weights down, by a share of a tree's cost that is near the last digit.
    size = max(instance.fixed_cost + np.abs(terms).sum(), row.get("objective", 0.0))
    require_bound(row["lower_bound"], math.fsum([instance.fixed_cost, *terms]), size)
    return Finding(trusted=("the reductions keep an optimal tree",) if reduced else ())


def _cost(instance: SteinerInstance, edges: Indices) -> float:
    tree = nx.MultiGraph(instance.edges[edges].tolist())
    tree.add_nodes_from(instance.terminals.tolist())
    if not nx.is_tree(tree):
        raise CertificateError("the solution is no tree through all terminals")
    return math.fsum([instance.fixed_cost, *instance.weights[edges]])


def _potentials(arrays: Arrays, nodes: int, commodities: int) -> Any:
    """A table by node and commodity. It is sparse if the bound is that of the dual ascent alone."""
    if "ascent_multipliers" not in arrays:
        return stored(arrays, "multipliers").reshape(nodes, commodities)
    places = numbers(arrays, "ascent_places", [nodes, commodities])
    return csr_array((stored(arrays, "ascent_multipliers"), tuple(places.T)), shape=(nodes, commodities))


def _terms(tails: Indices, heads: Indices, weights: Vector, terminals: Indices, potentials: Any) -> list[float]:
    """Commodity k flows from the first terminal to terminal k + 1, and an arc in use may carry them all."""
    terms = [potentials[target, k] - potentials[terminals[0], k] for k, target in enumerate(terminals[1:])]
    edges = max(_BLOCK // len(terminals), 1)
    for block in (slice(start, start + edges) for start in range(0, len(tails), edges)):
        rise = potentials[heads[block]] - potentials[tails[block]]
        for profits in ((abs(rise) + rise).sum(axis=1) / 2, (abs(rise) - rise).sum(axis=1) / 2):
            in_use = profits > weights[block]
            terms += [*weights[block][in_use], *-profits[in_use]]
    return terms


def _terms_as_read(instance: SteinerInstance, fate: Indices, terminals: Indices, potentials: Any) -> list[float]:
    """Without reductions the stored nodes are those in use, in their order, and the instance's own edges serve."""
    kept = np.union1d(instance.edges[fate != _DELETED], instance.terminals)
    if not np.isin(kept[terminals], instance.terminals).all():
        raise CertificateError("a commodity starts or ends at a node that is no terminal")
    placing = csr_array((np.ones(len(kept)), (kept, np.arange(len(kept)))), shape=(instance.nodes, len(kept)))
    cheapest: dict[tuple[int, ...], float] = {}
    for ends, weight in zip(map(tuple, np.sort(instance.edges).tolist()), instance.weights, strict=True):
        cheapest[ends] = min(weight, cheapest.get(ends, math.inf))
    tails, heads = np.array(list(cheapest), dtype=np.int64).reshape(-1, 2).T
    return _terms(tails, heads, np.array(list(cheapest.values())), kept[terminals], placing @ potentials)
