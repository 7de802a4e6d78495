"""How each run ended, and which of its numbers may be compared."""

import numpy as np
import pandas as pd

from experiments.results import configurations

GOOD = ("ok", "infeasible")
UNUSABLE = {
    "diverged": "The method diverged.",
    "infinite": "The bound or the objective is infinite.",
    "no value": "There is neither a bound nor an objective that is a number.",
}
"""The outcomes of runs that have the status `ok` and yet count as failures."""

_COLUMNS = [
    *("task_id", "group", "problem", "instance", "stand_in", "seed", "status", "error", "stop_reason"),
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
    """The standard columns, with each run's `configuration` and `outcome`."""
    rows = rows.reset_index(drop=True)
    return rows[_COLUMNS].assign(configuration=configurations(rows), outcome=outcomes(rows))


def usable(runs: pd.DataFrame, column: str) -> pd.Series:
    """A column of assessed runs, with NaN wherever the run's number must not count."""
    counting = ["ok"] if column in ("lower_bound", "objective") else GOOD
    return runs[column].astype(float).where(runs["outcome"].isin(counting))
