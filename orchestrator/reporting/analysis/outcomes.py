"""How each run ended, and which of its numbers may be compared."""

import numpy as np
import pandas as pd

from experiments.results import configurations, is_reported

GOOD = ("ok", "infeasible")
UNUSABLE = {
    "diverged": "The method diverged.",
    "infinite": "The bound or the objective is infinite.",
    "no value": "There is neither a bound nor an objective that is a number.",
}
"""The outcomes of runs that have the status `ok` and yet count as failures."""

NEGATED = {"profit_upper_bound": "lower_bound", "profit": "objective"}
"""The columns of a maximization, and those that they are the negatives of."""

_COLUMNS = [
    *("task_id", "group", "problem", "instance", "label", "stand_in", "seed", "status", "error", "stop_reason"),
    *("lower_bound", "objective", "iterations", "evaluations", "seconds"),
]


def outcomes(rows: pd.DataFrame) -> pd.Series:
    """For each row, the status if it is not `ok`, or else one of `GOOD` and `UNUSABLE`."""
    values = rows[["lower_bound", "objective"]].to_numpy(dtype=float)
    cases = {
        "infeasible": rows["stop_reason"] == "infeasible",
        "diverged": rows["stop_reason"] == "diverged",
        "infinite": np.isinf(values).any(axis=1),
        "no value": np.isnan(values).all(axis=1),
    }
    found = pd.Series(np.select(list(cases.values()), list(cases), "ok"), index=rows.index)
    return found.where(rows["status"] == "ok", rows["status"])


def assessed(rows: pd.DataFrame) -> pd.DataFrame:
    """The standard columns, with each run's `configuration`, `outcome` and `sense`, and whether it is `reported`.

    Runs with the same `relaxation`, a number, have the same dual optimum.
    """
    rows = rows.reset_index(drop=True)
    return rows[_COLUMNS].assign(
        configuration=configurations(rows),
        outcome=outcomes(rows),
        sense=_senses(rows),
        reported=is_reported(rows),
        relaxation=rows.groupby(["problem", "instance_digest", "options"], dropna=False).ngroup(),
        dual_upper_bound=pd.to_numeric(rows.get("dual_upper_bound", np.nan), errors="coerce"),
    )


def _senses(rows: pd.DataFrame) -> pd.Series:
    """A run without numbers does not say, so it takes the sense of the runs that are most like it."""
    says = rows.reindex(columns=["sense", *NEGATED])
    maximizes = says["sense"].eq("max").fillna(False)
    for column, negated in NEGATED.items():  # Older rows have no `sense`, and a plugin's `profit` may be anything.
        maximizes |= pd.to_numeric(says[column], errors="coerce").eq(-rows[negated]) & (rows["problem"] == "gap")
    if not maximizes.any():
        return pd.Series("min", index=rows.index)
    known = maximizes.astype(float).where(maximizes | rows[list(NEGATED.values())].notna().any(axis="columns"))
    for keys in (["instance", "options"], ["instance"], []):
        known = known.fillna(known.groupby([rows[key] for key in ("group", "problem", *keys)]).transform("min"))
    return known.eq(1).map({True: "max", False: "min"})


def usable(runs: pd.DataFrame, column: str) -> pd.Series:
    """A column of assessed runs, with NaN wherever the run's number must not count."""
    counting = ["ok"] if column in ("lower_bound", "objective") else GOOD
    return runs[column].astype(float).where(runs["outcome"].isin(counting))
