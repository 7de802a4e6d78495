"""The tasks of the reproduction."""

from pathlib import Path
from typing import Any

import numpy as np

from experiments.study import Size, read_spec
from instances.integer_quadratic import IntegerQuadraticInstance, example

GAP_FIGURES = ("figure-3", "figure-4", "figure-5")
QAP_ITERATIONS = 800

_PASSES = {"quick": 30, "default": 500, "full": 2000}
_REFERENCE_ITERATIONS = {"quick": 150, "default": 20_001, "full": 50_000}
_STARTS = {"quick": 10, "default": 50, "full": 200}
_SEEDS = {"quick": 2, "default": 10, "full": 10}
_GAP_SEEDS = {"quick": 1, "default": 3, "full": 10}
"""For Figures 3 to 5, whose runs are long, and in which chance only moves q̂ and UB."""
_DUALITY_PASSES = {"quick": 20, "default": 200, "full": 2000}
"""For Figure 6, where the heuristic takes three times as long as the method."""


def spec(size: Size) -> dict[str, Any]:
    values = read_spec(Path(__file__).with_name("spec.toml"))
    groups = {group["name"]: group for group in values["groups"]}
    passes = dict.fromkeys(GAP_FIGURES, _PASSES[size]) | {"figure-6": _DUALITY_PASSES[size], "figure-7": QAP_ITERATIONS}
    for name, count in passes.items():
        for entry in groups[name]["algorithms"]:
            entry["params"] |= _effort(entry["name"], count)
    for name in ("figure-6", "figure-7"):
        groups[name]["seeds"] = list(range(_SEEDS[size]))
    for name in GAP_FIGURES:
        if further := list(range(1, _GAP_SEEDS[size])):
            # The level methods call no heuristic, so every seed gives them the same run.
            random = [entry for entry in groups[name]["algorithms"] if entry["name"] in ("surrogate", "polyak")]
            values["groups"].append(groups[name] | {"name": f"{name}-seeds", "seeds": further, "algorithms": random})
        groups[name]["algorithms"].append(_reference(_REFERENCE_ITERATIONS[size]))
    table, estimate = groups["table-1"], round(continuous_optimum(example()), 4)
    for entry in table["algorithms"]:
        entry["params"] |= {"estimate": estimate, "norm": "full", "bound_interval": 100}
    trajectories = table | {"name": "trajectories"}
    trajectories["algorithms"] = [
        entry | {"params": entry["params"] | {"bound_interval": 0.5}} for entry in table["algorithms"][:2]
    ]
    starts = {"seeds": list(range(1, _STARTS[size] + 1)), "options": table["options"] | {"random_start": 10}}
    values["groups"] += [
        trajectories,
        *(each | starts | {"name": f"{each['name']}-starts"} for each in (table, trajectories)),
    ]
    return values


def continuous_optimum(instance: IntegerQuadraticInstance) -> float:
    """The optimum without integrality, which the paper takes for q̂."""
    from scipy.optimize import LinearConstraint, minimize

    found = minimize(
        lambda x: (instance.squares @ x**2, 2 * instance.squares * x),
        np.zeros(len(instance.squares)),
        jac=True,
        bounds=[(0, None)] * len(instance.squares),
        constraints=LinearConstraint(instance.matrix, ub=instance.right_side),
        tol=1e-10,
    )
    return float(found.fun)


def _effort(algorithm: str, passes: int) -> dict[str, Any]:
    """Every method solves each subproblem this often, and has an exact evaluation after each pass."""
    if algorithm == "surrogate":
        return {"max_passes": passes, "bound_interval": 1, "theta": 0}
    return {"max_iterations": passes} | ({"theta": 0} if algorithm == "polyak" else {})


def _reference(iterations: int) -> dict[str, Any]:
    """Footnote 7: a long run of the subgradient method with steps that are not summable."""
    return {
        "name": "subgradient",
        "label": "reference",
        "params": {"rule": "sqrt", "scale": 0.1, "max_iterations": iterations, "theta": 0},
        "options": {"start": "priced", "record_path": False, "heuristic": False},
    }
