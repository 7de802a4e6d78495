"""The stability center of a volume method, and the averages that it keeps."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.instance import Vector
from solvers.dual import padded
from solvers.methods.volume import kernels
from solvers.oracle import Evaluation, Oracle


class State:
    """An iteration is `observe`, then `recenter` if the step is serious, then `average`."""

    def __init__(self, oracle: Oracle, start: Vector, first: Evaluation, *, extragradient: bool) -> None:
        self._oracle = oracle
        self._first_signed = int(oracle.leading_equalities) if oracle.nonnegative else sys.maxsize
        self.latest = first
        self.center = padded(np.asarray(start, dtype=np.float64), len(first.subgradient))
        """π̂."""
        self.value = first.value
        """θ(π̂)."""
        self.direction = np.array(first.subgradient, dtype=np.float64)
        """w."""
        self.trial, self.norm_squared = kernels.advance(
            self.center, self.direction, self.direction, self._first_signed, 0.0, 0.0
        )
        self.primal: NDArray[Any] | None = (
            None if first.primal is None else np.array(first.primal, np.float64, order="C")
        )
        """z."""
        self.primal_value = first.value - float(self.direction @ self.center)
        """⟨c, z⟩."""
        self.point = self.center.copy() if extragradient else None
        """p, which only RVA needs."""
        self.epsilon = 0.0
        """ε of (20), kept along with p."""
        self.error = 0.0
        """How far the aggregate plane lies above θ(π̂): 𝓔 of section 6.2, or with p its estimate Ê (32)."""
        self.weight = 0.0
        """The last α."""
        self.step = 0.0
        """The s that leads to `trial`."""
        self.gain = self.slope = self._price = self._cross = self._spread = self._latest_error = 0.0

    def aim(self, step: float) -> None:
        """Set the first trial point."""
        self.step, self.trial = step, self._oracle.project(self.center + step * self.direction)

    def observe(self, evaluation: Evaluation) -> None:
        """Take the oracle's answer at `trial`. Sets `gain` = ⟨w, π − π̂⟩ and `slope` = ⟨v, π − π̂⟩."""
        self.latest = evaluation
        if len(evaluation.subgradient) != len(self.direction):
            self._grow(len(evaluation.subgradient))
        self.gain, self.slope, self._price, self._cross, self._spread = kernels.products(
            self.center, self.trial, self.direction, evaluation.subgradient, self._first_signed, self.weight
        )
        self._latest_error = self._rise() - self.slope  # (22), or with p (31).

    def recenter(self) -> None:
        """Make a serious step, and refer both planes to the new center."""
        self.error += self.gain - self._rise()
        self._latest_error = 0.0
        self.center, self.value = self.trial, self.latest.value

    def best_weight(self, step: float | None) -> float:
        """The unclipped minimizer of (29), or without a step that of ‖αv + (1 − α)w‖."""
        slope = self._cross + ((self._latest_error - self.error) / step if step else 0.0)
        return -slope / self._spread if self._spread > 0 else float(slope <= 0)

    def average(self, weight: float, step: float) -> None:
        """Step 4, and the move (12) to the next trial point."""
        latest, self.weight, self.step = self.latest, weight, step
        self.error += weight * (self._latest_error - self.error)
        self.primal_value += weight * (latest.value - self._price - self.primal_value)
        if self.primal is not None:
            kernels.blend(self.primal.ravel(), np.asarray(latest.primal, np.float64).ravel(), weight)
        if self.point is not None:
            product = kernels.move_point(self.point, self.trial, self.direction, latest.subgradient, weight)
            self.epsilon = (1 - weight) * (weight * product + self.epsilon)
        trial, self.norm_squared = kernels.advance(
            self.center, self.direction, latest.subgradient, self._first_signed, weight, step
        )
        self.trial = self._oracle.project(trial)

    def _rise(self) -> float:
        """θ(π) − θ(π̂), which section 4.3 takes to be zero."""
        return self.latest.value - self.value if self.point is None else 0.0

    def _grow(self, length: int) -> None:
        """Take in the rows that the working set has gained, with the average that they have had all along."""
        known = len(self.direction)
        if length < known:
            raise ValueError(f"the oracle's subgradient has shrunk from {known} to {length} entries")
        self.center, self.trial = padded(self.center, length), padded(self.trial, length)
        self.direction = padded(self.direction, length)
        if self.point is not None:
            self.point = padded(self.point, length)
        if self.primal is not None and (residual := self._oracle.residual(self.primal)) is not None:
            self.direction[known:] = residual[known:length]
