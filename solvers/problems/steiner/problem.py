"""The Steiner problem: its options, its preprocessing and the check of its trees."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from instances.instance import Indices
from instances.parameters import Added, Parameters
from instances.steiner.instance import SteinerInstance, components
from solvers.activity import doing
from solvers.oracle import Oracle, OracleProblem
from solvers.problem import WrongResultError
from solvers.problems.steiner.ascent import ascent_multipliers
from solvers.problems.steiner.defaults import defaults
from solvers.problems.steiner.grid import rounded_down
from solvers.problems.steiner.oracle import AscentOracle, SteinerOracle
from solvers.problems.steiner.reductions.levels import Level, preprocess
from solvers.problems.steiner.reductions.reduction import Reduction
from solvers.problems.steiner.reductions.work import Work, allowance
from solvers.rounding import Grain
from solvers.run import Run

MAX_MULTIPLIERS = 100_000_000
FEW_MULTIPLIERS = 1_000_000
MULTIPLIERS_PER_SECOND = 5_000_000
"""Each second of a time limit allows for so many more than a few. Beyond that, a method could hardly begin."""


class SteinerOptions(Parameters):
    preprocess: Level = "full"
    """How far to go: degree tests, also distance tests, also one round of elimination by dual ascent and of
    the extended test, or such rounds for as long as they pay, and then branching."""
    start: Literal["ascent", "zero"] = "ascent"
    """The first multipliers: those of a dual ascent, or zero."""
    keep_tree: bool = True
    """Start each run with the best tree that elimination has met."""
    effort: Added[float] = Field(1.0, ge=0, le=1e6)
    """A factor on the steps that the reductions may take, which at 1 last a few seconds."""


class Steiner(OracleProblem):
    """Steiner tree in a graph. A solution lists the numbers of its edges."""

    name: ClassVar[str] = "steiner"
    version: ClassVar[int | str] = 2
    Options: ClassVar[type[Parameters]] = SteinerOptions

    @classmethod
    def defaults_for(cls, algorithm: str, instance: SteinerInstance | None) -> Mapping[str, Any]:
        if instance is None or not instance.weights.any():
            return defaults(algorithm, 10.0)
        return defaults(algorithm, float(np.median(instance.weights[instance.weights > 0])))

    def __init__(self, instance: SteinerInstance, options: SteinerOptions) -> None:
        super().__init__(instance, options)
        costs = np.append(instance.weights, instance.fixed_cost)
        self.integral, self.grain = not (costs % 1).any(), Grain.of(costs, instance.nodes)
        work = Work(allowance(len(instance.edges), options.effort))
        self.reduction, self._tree = preprocess(Reduction.of(*rounded_down(instance)), options.preprocess, work)
        graph = self.reduction.graph
        self._multipliers = graph.nodes * (len(graph.terminals) - 1)
        self._ascent = None
        if options.start == "ascent" or self._multipliers > FEW_MULTIPLIERS:
            doing("running a dual ascent for the first bound")
            self._ascent = ascent_multipliers(graph, allowance(len(instance.edges), max(options.effort, 1)))
        self.metrics.update(
            reduced_nodes=graph.nodes,
            reduced_edges=len(graph.weights),
            reduced_terminals=len(graph.terminals),
            fixed_cost=self.reduction.fixed_cost,
        )

    def oracle(self, run: Run) -> Oracle:
        if self.options.keep_tree and self._tree is not None and run.offer(self._tree):
            run.metrics["best_heuristic"] = "reductions"
        if self._ascent is None:
            return SteinerOracle(self.reduction, None, run)
        bound, potentials = self._ascent
        if self._multipliers > min(MAX_MULTIPLIERS, FEW_MULTIPLIERS + MULTIPLIERS_PER_SECOND * run.time_limit):
            reason = "size_limit" if self._multipliers > MAX_MULTIPLIERS else "time_limit"
            return AscentOracle(self.reduction, bound, potentials, reason, run)
        return SteinerOracle(self.reduction, potentials if self.options.start == "ascent" else None, run)

    def cost(self, solution: Indices) -> float:
        instance = self.instance
        if len(solution) and not 0 <= solution.min() <= solution.max() < len(instance.edges):
            raise WrongResultError("the tree names an edge that the graph lacks")
        edges = instance.edges[solution]
        nodes = np.union1d(edges, instance.terminals)
        if len(edges) != len(nodes) - 1 or components(len(nodes), nodes.searchsorted(edges)).any():
            raise WrongResultError("the edges are not a tree that holds all terminals")
        return math.fsum([instance.fixed_cost, *instance.weights[solution]])
