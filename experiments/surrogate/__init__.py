"""Bragin, Luh, Yan, Yu and Stern: convergence of the surrogate Lagrangian relaxation method."""

from experiments.study import Study
from experiments.surrogate.report import report
from experiments.surrogate.spec import GAP_FIGURES, spec

STUDY = Study(
    "surrogate",
    "surrogate Lagrangian relaxation and its rivals, on generalized and quadratic assignment",
    spec,
    report,
    parts={
        "table-1": ["example-reference", "table-1", "table-1-starts"],
        **{f"figure-{number}": ["example-reference", "trajectories", "trajectories-starts"] for number in (1, 2)},
        **{name: [name, f"{name}-seeds"] for name in GAP_FIGURES},
        **{name: [name] for name in ("figure-6", "figure-7")},
    },
)
