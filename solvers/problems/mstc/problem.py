"""The MSTC problem: its options, its preprocessing and the check of its trees."""

import math
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from instances.instance import Indices
from instances.mstc import MstcInstance
from instances.mstc.instance import unreached_node
from instances.parameters import Parameters
from solvers.oracle import OracleProblem
from solvers.problem import WrongResultError
from solvers.problems.mstc.oracle import MstcOracle
from solvers.problems.mstc.preprocess import Level, preprocess
from solvers.problems.mstc.strong_oracle import StrongOracle
from solvers.rounding import Grain, revisions
from solvers.run import Run

_VOLUME_CONTROL = {
    "max_iterations": 2000,
    "integer_gap": False,
    "heuristic_interval": 0,
    "margin": 0.07,
    "mu": 0.15,
    "mu_growth": 1.1,
    "mu_shrink": 0.6,
    "patience": 2,
    "min_mu": 0.0013,
    "max_weight": 0.5,
    "weight_floor": 0.05,
    "weight_shrink": 0.67,
    "weight_period": 20,
    "progress": 0.01,
    "final_weight": 0.014,
}
"""Long steps and a short memory at first, and both cut back fast. The heuristic waits for the end."""

_ANY_ASCENT = {
    "any_ascent": True,
    "margin": 0.18,
    "mu": 0.06,
    "mu_growth": 2.0,
    "mu_shrink": 0.31,
    "min_mu": 1e-4,
    "max_weight": 1.0,
    "weight_period": 7,
}
"""With the stricter test (13), VA stalls for hundreds of steps on the densest instances of Zhang et al."""

_WEIGHTS = attrgetter("weights")


class MstcOptions(Parameters):
    preprocess: Level = "edges"
    """How far to go: delete the rivals of bridges, also probe edges, also probe pairs."""
    heuristic_moves: int = Field(600, ge=0)
    """Edge exchanges in each search for a conflict-free tree; 0 turns the heuristic off."""
    cuts: Literal["none", "strong"] = "none"
    """`strong` adds clique, odd-cycle and rank inequalities, fixes edges, and branches once the method has stopped."""
    max_nodes: int | None = Field(None, ge=0)
    """The most nodes for the branching of `cuts=strong`; 0 turns it off. By default 500, or with a time limit
    20,000 (fewer above 2,000 edges, to save memory)."""


class Mstc(OracleProblem):
    """Minimum spanning tree with conflicting edge pairs. A solution lists the numbers of its edges."""

    name: ClassVar[str] = "mstc"
    version: ClassVar[int | str] = 3
    Options: ClassVar[type[Parameters]] = MstcOptions
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "volume": _VOLUME_CONTROL | _ANY_ASCENT,
        "rva": _VOLUME_CONTROL,
        "bva": _VOLUME_CONTROL,
    }

    @classmethod
    def revisions(cls, instance: MstcInstance) -> tuple[str, ...]:
        return revisions(instance, _WEIGHTS)

    def __init__(self, instance: MstcInstance, options: MstcOptions) -> None:
        super().__init__(instance, options)
        self.graph, self.arrays["probes"] = preprocess(instance, options.preprocess)
        self.infeasible = self.graph is None
        self.integral = bool((instance.weights % 1 == 0).all())
        self.grain = Grain.of(instance.weights, instance.nodes - 1)
        if self.graph is not None:
            self.arrays["kept_edges"] = self.graph.original
            self.metrics.update(reduced_edges=len(self.graph.weights), reduced_conflicts=len(self.graph.pairs))

    def oracle(self, run: Run) -> MstcOracle:
        assert self.graph is not None
        options = self.options
        if options.cuts == "none":
            return MstcOracle(self.graph, options.heuristic_moves, run)
        usual = min(20_000, 40_000_000 // max(len(self.graph.weights), 1)) if math.isfinite(run.time_limit) else 500
        max_nodes = usual if options.max_nodes is None else options.max_nodes
        return StrongOracle(self.graph, options.heuristic_moves, max_nodes, run)

    def cost(self, solution: Indices) -> float:
        instance = self.instance
        if len(solution) != instance.nodes - 1 or unreached_node(instance.nodes, instance.edges[solution]):
            raise WrongResultError("the edges are not a spanning tree")
        chosen = np.zeros(len(instance.edges), dtype=np.bool_)
        chosen[solution] = True
        if (chosen[instance.conflicts[:, 0]] & chosen[instance.conflicts[:, 1]]).any():
            raise WrongResultError("the tree holds two edges in conflict")
        return math.fsum(instance.weights[solution])
