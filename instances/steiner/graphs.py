"""Steiner instances from and to networkx."""

import numbers
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from instances.errors import InputError
from instances.lines import MAX_MAGNITUDE
from instances.steiner.instance import SteinerInstance, unreached_terminal


def from_networkx(
    graph: Any, terminals: Iterable[Hashable] | None = None, *, weight: str = "weight", name: str = "graph"
) -> SteinerInstance:
    """An instance from a `Graph` or `MultiGraph`. Edge i of a solution is `list(graph.edges)[i]`.

    Without `terminals`, they are the nodes whose attribute `terminal` is true. The graph's attribute `fixed_cost`,
    if it has one, is added to the cost of every tree.
    """
    if graph.is_directed():
        raise InputError("a Steiner instance needs an undirected graph.")
    number = {node: position for position, node in enumerate(graph)}
    ends, weights = [], []
    for tail, head, value in graph.edges(data=weight):
        if not (isinstance(value, numbers.Real) and abs(float(value)) <= MAX_MAGNITUDE):
            raise InputError(f"the edge {(tail, head)} has no {weight!r} attribute from 0 to {MAX_MAGNITUDE:g}.")
        if value < 0:
            raise InputError(f"the edge {(tail, head)} has the negative weight {value}.")
        ends.append((number[tail], number[head]))
        weights.append(float(value))
    named = [node for node, flag in graph.nodes(data="terminal") if flag] if terminals is None else list(terminals)
    if not named:
        raise InputError("there are no terminals; a tree needs at least one.")
    for node in named:
        if node not in graph:
            raise InputError(f"the terminal {node!r} is no node of the graph.")
    edges = np.array(ends, dtype=np.int64).reshape(-1, 2)
    chosen = np.unique([number[node] for node in named]).astype(np.int64)
    if (apart := unreached_terminal(len(graph), edges, chosen)) is not None:
        first, second = list(graph)[chosen[0]], list(graph)[apart]
        raise InputError(f"the terminals are disconnected: no path joins {first!r} and {second!r}.")
    fixed = graph.graph.get("fixed_cost", 0.0)
    if not (isinstance(fixed, numbers.Real) and 0 <= float(fixed) <= MAX_MAGNITUDE):
        raise InputError(f"the graph's attribute 'fixed_cost' is no number from 0 to {MAX_MAGNITUDE:g}.")
    return SteinerInstance(
        name=name, nodes=len(graph), edges=edges, weights=np.array(weights), terminals=chosen, fixed_cost=float(fixed)
    )


def to_networkx(instance: SteinerInstance) -> Any:
    """A `Graph`, or a `MultiGraph` if edges are parallel.

    Nodes have the attribute `terminal`. Edges have `weight` and `number`, by which solutions name them.
    """
    import networkx as nx

    parallel = len(np.unique(np.sort(instance.edges), axis=0)) < len(instance.edges)
    graph = nx.MultiGraph(name=instance.name) if parallel else nx.Graph(name=instance.name)
    if instance.fixed_cost:
        graph.graph["fixed_cost"] = instance.fixed_cost
    graph.add_nodes_from(range(instance.nodes), terminal=False)
    graph.add_nodes_from(instance.terminals.tolist(), terminal=True)
    for number, (ends, weight) in enumerate(zip(instance.edges.tolist(), instance.weights.tolist(), strict=True)):
        graph.add_edge(*ends, weight=weight, number=number)
    return graph
