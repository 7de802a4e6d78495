"""The parameters that suit the flow relaxation."""

from typing import Any

_SHARED = {
    "from_zero": True,
    "max_iterations": 500_000,
    "heuristic_interval": 40,
    "heuristic_null_steps": 40,
    "final_weight": 1e-6,
}
_METHODS = ("volume", "rva", "bva")
_TUNED = {
    "mu": (0.002274, 0.0182, 0.003),
    "min_mu": (0.02189, 0.1372, 0.07787),
    "mu_growth": (1.7258, 2.0247, 1.4616),
    "mu_shrink": (0.884, 0.7092, 0.5295),
    "patience": (10, 5, 17),
    "max_weight": (0.02, 0.005, 0.01548),
    "weight_floor": (0.15, 0.03238, 0.05239),
    "weight_period": (38, 28, 43),
    "period_stretch": (0.7612, 0.8, 0.283),
    "progress": (0.03079, 0.01325, 0.04029),
    "scatter": (0.035, 0.08, 0.03837),
    "max_step": (1.6076, 0.9968, 0.8051),
}
"""For each of the methods, the winner of `dualrace tune` with its name, on graphs that were reduced less than now.

RVA's `period_stretch` is the top of its range. With the winner's 0.49, α can shrink too fast for w ever to turn.
"""

CONTROLS = {method: {name: values[column] for name, values in _TUNED.items()} for column, method in enumerate(_METHODS)}
_VOLUME_METHODS: dict[str, dict[str, Any]] = {method: _SHARED | control for method, control in CONTROLS.items()}
_VOLUME_METHODS["volume"]["any_ascent"] = True


def defaults(algorithm: str, weight: float) -> dict[str, Any]:
    """Subgradients count units of flow, so a step that knows no target has to scale with a typical `weight`."""
    steps: dict[str, dict[str, Any]] = {
        "subgradient": {"scale": weight / 10},
        "nsbb": {"first_step": weight / 50, "t_min": weight / 200, "t_max": weight / 10},
        "polyak": {"relaxation": 0.2},
    }
    if algorithm in steps:
        return {"max_iterations": 10_000, "theta": 0, **steps[algorithm]}
    return _VOLUME_METHODS.get(algorithm, {})
