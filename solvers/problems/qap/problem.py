"""The quadratic assignment problem (91) to (93): the check of its permutations."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from instances.instance import Indices, Vector
from instances.parameters import Parameters
from instances.qap import QapInstance
from solvers.oracle import OracleProblem
from solvers.problem import WrongResultError
from solvers.problems.qap.oracle import QapOptions, QapOracle
from solvers.problems.qap.relaxation import Relaxation, links
from solvers.problems.qap.tree import forest
from solvers.rounding import Grain, exact_dot, revisions, spacing
from solvers.run import Run


class Qap(OracleProblem):
    """Quadratic assignment. A solution is QAPLIB's permutation, from 0. The bound is weak: 0 for zero diagonals."""

    name: ClassVar[str] = "qap"
    Options: ClassVar[type[Parameters]] = QapOptions
    algorithm_defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "polyak": {"relaxation": 0.02},
        "surrogate": {"decay_exponent": 0.01},
    }

    @classmethod
    def defaults_for(cls, algorithm: str, instance: QapInstance | None) -> Mapping[str, Any]:
        """A multiplier falls by only 1/n of a step, so the steps of `surrogate` must shrink slower than that."""
        defaults = super().defaults_for(algorithm, instance)
        if algorithm == "surrogate" and instance is not None:
            return {**defaults, "decay_time": 4 * len(instance.first)}
        return defaults

    @classmethod
    def revisions(cls, instance: QapInstance) -> tuple[str, ...]:
        return revisions(instance, _extremes)

    def __init__(self, instance: QapInstance, options: QapOptions) -> None:
        super().__init__(instance, options)
        first, second = instance.first, instance.second
        self.exchanged = _hardness(second) < _hardness(first) if options.flows == "auto" else options.flows == "second"
        """The second matrix holds the flows, so placements are the inverses of solutions."""
        self.relaxation = Relaxation(second, first) if self.exchanged else Relaxation(first, second)
        self.branches = None if options.oracle == "milp" else forest(len(first), self.relaxation.links)
        self.integral = bool((first % 1 == 0).all() and (second % 1 == 0).all())
        self.grain = Grain(1.0, 1.0, 0.0) if self.integral else Grain(tolerance=1e-6 * spacing(first) * spacing(second))

    def oracle(self, run: Run) -> QapOracle:
        return QapOracle(self.relaxation, self.branches, self.exchanged, self.options, run)

    def cost(self, solution: Indices) -> float:
        if not np.array_equal(np.sort(solution), np.arange(self.relaxation.size)):
            raise WrongResultError("the solution is no permutation")
        return exact_dot(self.instance.first, self.instance.second[np.ix_(solution, solution)])


def _extremes(instance: QapInstance) -> Vector:
    """The entries, and the largest cost of a pair of flows."""
    first, second = instance.first, instance.second
    return np.append([first, second], 2 * np.abs(first).max() * np.abs(second).max())


def _hardness(flows: Vector) -> tuple[bool, int]:
    pairs = links(flows)
    return forest(len(flows), pairs) is None, len(pairs)
