"""The paper's figures, and our runs in the terms of its tables."""

from functools import cache
from pathlib import Path

import pandas as pd

from experiments.results import Results
from instances.catalogue import catalogue

METHODS = {"volume": "VA", "rva": "RVA", "bva": "BVA"}
ITERATIONS = {"quick": 20_000, "default": 20_000, "full": 500_000}
SET_B = tuple(f"b{number:02}" for number in range(1, 19))

_STOPS = {
    "optimal": "IDG",
    "primal_dual_feasible": "PDF",
    "small_error": "(46)",
    "small_gain": "(45)",
    "iteration_limit": "iterations",
    "time_limit": "time",
}
_METRICS = (
    *("reduced_nodes", "reduced_edges", "reduced_terminals", "fixed_cost"),
    *("primal_value", "serious_steps", "heuristic_seconds", "preprocess_seconds"),
)


@cache
def published() -> pd.DataFrame:
    """Tables 1 and 5 to 8, on the scale of the paper's reduced graphs. A blank is unreadable in our copy."""
    return pd.read_csv(Path(__file__).with_name("instances.csv"), index_col="instance")


def published_groups(method: str) -> pd.DataFrame:
    """Table 2, 3 or 4."""
    return pd.read_csv(Path(__file__).with_name("groups.csv"), index_col=["method", "group"]).loc[method]


def published_proofs(method: str) -> pd.Series:
    """Whether each row proves its optimum, by its stop or else by its bounds. Missing if neither is readable."""
    paper = published()
    stop, gap = paper[f"{method}_stop"], paper[f"{method}_ub"] - paper[f"{method}_lb"]
    return (stop == "IDG").where(stop.notna(), gap < 1).astype("boolean").mask(stop.isna() & gap.isna())


def is_complete(ours: pd.DataFrame) -> bool:
    return set(ours.index) == set(published().index)


def runs(results: Results, group: str) -> pd.DataFrame:
    """The group's finished runs by instance, each judged against the known optimum."""
    rows = results.ok(group).set_index("instance")
    rows = rows.reindex(columns=list(dict.fromkeys([*rows.columns, *_METRICS, "best_heuristic"])))
    rows = rows.astype(dict.fromkeys([*_METRICS, "lower_bound", "objective"], float))
    optimum = pd.Series([catalogue()[name].best_known for name in rows.index], rows.index, dtype=float)
    closed = rows["reduced_nodes"] == 1
    distance = (rows["primal_value"] - rows["objective"]).abs() / (rows["primal_value"] - rows["fixed_cost"])
    return rows.assign(
        family=[name[:-4].upper() for name in rows.index],
        optimum=optimum,
        closed=closed,
        found=rows["objective"] == optimum,
        # All weights of these instances are whole.
        proved=(rows["objective"] == optimum) & (optimum - rows["lower_bound"]).between(0, 1 - 1e-6),
        primal_distance=(100 * distance).where(~closed & (rows["primal_value"] > rows["fixed_cost"])),
        stop=rows["stop_reason"].map(lambda reason: _STOPS.get(reason, reason)).where(~closed, "reductions"),
        total_seconds=rows["seconds"] + rows["heuristic_seconds"],
    )


def absences(results: Results, group: str, finished: pd.DataFrame) -> pd.Series:
    """For each of the paper's instances that has no finished run, the reason."""
    tried = set(results.rows.loc[results.rows["group"] == group, "instance"])
    names = published().index.difference(finished.index, sort=False)
    reasons = ["failed" if name in tried else "not run" for name in names]
    return pd.Series(reasons, names, dtype=object)
