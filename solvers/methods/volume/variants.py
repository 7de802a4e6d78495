"""What sets VA (section 3.1), RVA (sections 5.1 and 6.1) and BVA (section 6.2) apart."""

from abc import abstractmethod
from typing import ClassVar, Literal

from pydantic import Field

from instances.parameters import Added
from solvers.methods.volume.loop import VolumeMethod
from solvers.methods.volume.state import State


class Volume(VolumeMethod):
    """The volume algorithm: steps along an average of subgradients, whose weights also average the primal."""

    name: ClassVar[str] = "volume"

    any_ascent: bool = False
    """Move the center at every improvement, as Barahona and Anbil do, and not only when (13) holds."""
    weight_rule: Literal["model", "norm"] = "norm"
    """α solves (29), with the errors of section 6.2, or minimizes ‖w‖ alone, as Barahona and Anbil have it."""
    primal_tolerance: float = Field(1e-5, ge=0)
    """TOL_p of the test PDF: the relative distance of the averaged primal's cost from the bound."""
    violation_tolerance: float = Field(1e-5, ge=0)
    """TOL_w of the test PDF: the largest ‖w‖."""

    def is_serious(self, state: State) -> bool:
        return state.latest.value > state.value and (self.any_ascent or state.slope > 0)

    def weight(self, state: State, step: float) -> float:
        return state.best_weight(step if self.weight_rule == "model" else None)

    def converged(self, state: State) -> str | None:
        feasible = state.norm_squared <= self.violation_tolerance**2
        if feasible and abs(state.primal_value - state.value) <= self.primal_tolerance * abs(state.value):
            return "primal_dual_feasible"
        return None


class _WithModel(VolumeMethod):
    m1: float = Field(1e-3, gt=0, lt=1)
    """m₁: a step is serious if it brings this share of the expected gain (35)."""
    violation_tolerance: float = Field(1e-5, ge=0)
    """δ_w of the test (46): the largest ‖w‖."""
    error_tolerance: float = Field(1e-5, ge=0)
    """δ_ε of the test (46): the largest linearization error."""
    min_gain: Added[float | None] = Field(None, gt=0)
    """δ_min of the test (45): stop once the expected gain δ is at most this. A short step can meet it too early."""

    @abstractmethod
    def error(self, state: State) -> float:
        """The expected gain δ (34) less s‖w‖²."""

    def is_serious(self, state: State) -> bool:
        rise = state.latest.value - state.value
        return rise > 0 and rise >= self.m1 * (state.gain + self.error(state))

    def weight(self, state: State, step: float) -> float:
        return state.best_weight(step)

    def converged(self, state: State) -> str | None:
        if state.norm_squared <= self.violation_tolerance**2 and self.error(state) <= self.error_tolerance:
            return "small_error"
        if self.min_gain is not None and state.step * state.norm_squared + self.error(state) <= self.min_gain:
            return "small_gain"
        return None


class Rva(_WithModel):
    """The revised volume algorithm: a step is serious if it brings a share of the gain that a model expects."""

    name: ClassVar[str] = "rva"
    extragradient: ClassVar[bool] = True

    def error(self, state: State) -> float:
        return abs(state.error - state.epsilon) + state.epsilon  # By (32), Ê − ε = ⟨w, π̂ − p⟩.


class Bva(_WithModel):
    """The volume algorithm as a bundle method with two planes, whose model never cuts into the function."""

    name: ClassVar[str] = "bva"

    def error(self, state: State) -> float:
        return max(state.error, 0.0)
