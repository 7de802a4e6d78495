"""The data of a Steiner tree instance."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from instances.instance import Indices, Instance, Vector


@dataclass(frozen=True, eq=False, kw_only=True)
class SteinerInstance(Instance):
    """An undirected graph with nodes from 0 and connected terminals. Parallel edges and loops are allowed."""

    problem: ClassVar[str] = "steiner"

    nodes: int
    edges: Indices
    """The two end nodes of each edge."""
    weights: Vector
    """None is negative."""
    terminals: Indices
    """At least one, in ascending order."""
    fixed_cost: float = field(default=0.0, metadata={"added": True})
    """What every tree costs beyond its edges, as in a file that was presolved. It is not negative."""


def components(nodes: int, edges: Indices) -> Indices:
    """A label for each node, equal for those that the edges connect."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def unreached_terminal(nodes: int, edges: Indices, terminals: Indices) -> int | None:
    """A terminal with no path to the first one, or None."""
    labels = components(nodes, edges)[terminals]
    apart = terminals[labels != labels[0]]
    return int(apart[0]) if len(apart) else None
