"""A reduced graph, with the way back to the graph as read."""

import dataclasses
import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array

from instances.instance import Indices, Mask, Vector
from instances.steiner.instance import components
from solvers.problems.steiner.graph import Graph, build_graph
from solvers.problems.steiner.reductions.network import EDGES, Network, origins
from solvers.problems.steiner.spanning import pruned_tree

DELETED, FIXED = -1, -2


@dataclasses.dataclass(frozen=True)
class Reduction:
    """The optimum of `original` is that of `graph` plus the weight of the `fixed` edges.

    `graph` is connected, and has no loops and no parallel edges.
    """

    original: Graph
    graph: Graph
    parts: Any
    """A sparse table of the original edges that each edge stands for. Several may share one."""
    fixed: Mask
    offset: float = 0.0
    """What every tree costs beyond its edges."""

    @classmethod
    def of(cls, original: Graph, offset: float = 0.0) -> "Reduction":
        edges = len(original.weights)
        whole = cls(original, original, eye_array(edges, dtype=np.bool_, format="csr"), np.zeros(edges, bool), offset)
        return whole.without(np.zeros(edges, np.bool_))

    @property
    def fixed_cost(self) -> float:
        return self.offset + math.fsum(self.original.weights[self.fixed])

    @property
    def closed(self) -> bool:
        return self.graph.nodes == 1

    def without(self, edges: Mask) -> "Reduction":
        return self._with(self.graph.ends[~edges], self.parts[np.flatnonzero(~edges)], self.graph.is_terminal)

    def after(self, network: Network) -> "Reduction":
        """What the tests have made of a network of `graph`."""
        known, halves = len(self.graph.weights), network.halves[: network.counts[EDGES]]

        def parts(edges: Indices) -> Any:
            start, found = origins(halves, known, edges)
            return csr_array((np.ones(len(found), np.bool_), found, start), shape=(len(edges), known)) @ self.parts

        fixed, present = self.fixed.copy(), np.flatnonzero(network.present)
        fixed[parts(np.flatnonzero(network.fixed)).indices] = True
        ends = network.tails.reshape(-1, 2)[present]
        return dataclasses.replace(self, fixed=fixed)._with(ends, parts(present), network.is_terminal)

    def expand(self, tree: Indices) -> Indices:
        """The original edges for a tree of the reduced graph. Shared parts can close a cycle, which is broken."""
        edges = np.flatnonzero(self._originals(tree))
        by_weight = edges[self.original.weights[edges].argsort(kind="stable")]
        return np.sort(pruned_tree(self.original, by_weight, np.ones(self.original.nodes, np.bool_)))

    def weights_beyond(self, solution: Indices | None) -> Vector:
        """For each edge, the weight of its parts that a tree of the original graph does not hold."""
        weights = self.original.weights.copy()
        if solution is not None:
            weights[solution] = 0.0
        return self.parts @ weights

    def fate(self) -> tuple[Indices, Indices]:
        """For each original edge `DELETED`, `FIXED` or an edge that it is part of; and all further such pairs."""
        wholes, parts = (numbers.astype(np.int64) for numbers in self.parts.tocoo().coords)
        fate = np.full(len(self.fixed), DELETED)
        fate[parts], fate[self.fixed] = wholes, FIXED
        return fate, np.column_stack([parts, wholes])[fate[parts] != wholes]

    def _originals(self, edges: Indices) -> Mask:
        chosen = np.zeros(len(self.graph.weights), np.bool_)
        chosen[edges] = True
        originals = self.fixed.copy()
        originals[self.parts.indices[chosen.repeat(np.diff(self.parts.indptr))]] = True
        return originals

    def _with(self, ends: Indices, parts: Any, is_terminal: Mask) -> "Reduction":
        """Loops, dearer parallel edges and the nodes that no tree needs are left out."""
        terminals, weights, ends = np.flatnonzero(is_terminal), parts @ self.original.weights, np.sort(ends)
        labels = components(len(is_terminal), ends)
        inside = labels == labels[terminals[0]] if len(terminals) > 1 else is_terminal
        pair = ends[:, 0] * len(inside) + ends[:, 1]
        order = np.lexsort((weights, pair))
        kept = order[np.diff(pair[order], prepend=-1) > 0]
        kept = kept[inside[ends[kept]].all(axis=1) & (ends[kept, 0] != ends[kept, 1])]
        number = np.cumsum(inside) - 1
        graph = build_graph(int(inside.sum()), number[ends[kept]], weights[kept], number[terminals])
        return dataclasses.replace(self, graph=graph, parts=parts[kept])
