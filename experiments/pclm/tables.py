"""Tables 2 to 6, each with a row for the minimum, the average and the maximum over an instance's starts."""

from typing import Any

import pandas as pd

from experiments.document import Table
from experiments.pclm.claims import verdict
from experiments.pclm.design import SEARCHES
from experiments.pclm.runs import REACHED, SUCCESS, global_minimum

_STATISTICS = {"min": "min", "avg": "mean", "max": "max"}
_LOCAL = {"n_f": "n_f", "n_g": "n_g", "n_f^it": "per_iteration", "n_g^sc": "per_centre", "cpu": "seconds"}
_GLOBAL = {"N_f": "n_f", "N_g": "n_g", "N_L": "local_searches", "N*": "updates", "cpu": "seconds"}
_FORMATS = {
    **dict.fromkeys(["n_f", "n_g", "N_f", "N_g", "N_L", "N*", "w*", "starts", "reached"], ".0f"),
    "n_f^it": ".1f",
    "n_g^sc": ".1f",
    "cpu": ".4f",
    "f*": ".6f",
    "global minimum": ".6f",
}
_TITLES = {
    2: "PCLM on the stand-ins for TS1",
    3: "PCLM on the stand-ins for TS2",
    4: "the global searches on the stand-ins for TS1",
    5: "the global searches on the stand-ins for TS2, n = 20 and 50",
    6: "the global searches on the stand-ins for TS2, n = 200 and 1000",
}
_ID_NOTE = " An ID is n, m and the kind of matrices: dense, sparse or diagonal. Each function runs on both boxes."
_LOCAL_NOTE = (
    "n_f and n_g count function and gradient evaluations. n_f^it is n_f per direction problem, n_g^sc is n_g per "
    "stability centre, and cpu is the method's elapsed seconds on one core."
)
_GLOBAL_NOTE = (
    "N_f and N_g count function and gradient evaluations, N_L the local searches and N* the updates of the best "
    "minimizer, the first included. cpu is the method's elapsed seconds on one core."
)
_REACHED_NOTE = (
    f" f* is the value at the end. The global minimum is from branch and bound, and “reached” counts the starts "
    f"that end within {REACHED:g} of it."
)
_SUCCESS_NOTE = f" w* is the percentage of starts that end within {SUCCESS:.0%} of the lowest value of either method."


def table(runs: pd.DataFrame, number: int) -> Table:
    runs = runs[runs["table"] == number]
    lines = []
    for (name, box), own in runs.groupby(["ID", "box"], sort=False):
        naming = {"ID": name, "box": box} if box else {"ID": name}
        for label, statistic in _STATISTICS.items():
            cells = _statistics(own, _LOCAL, statistic) if number <= 3 else _global_cells(own, statistic, number == 4)
            lines.append({**naming, "statistic": label, "starts": own["seed"].nunique(), **cells})
    note = _LOCAL_NOTE if number <= 3 else _GLOBAL_NOTE + (_REACHED_NOTE if number == 4 else _SUCCESS_NOTE)
    return Table(
        f"table-{number}",
        f"Table {number}: {_TITLES[number]}",
        pd.DataFrame(lines, columns=None if lines else ["ID", "statistic", "starts"]),
        note if number in (2, 4) else note + _ID_NOTE,
        verdict(runs, number),
        _FORMATS,
        printed=number == 4 and bool(lines),
        naming=2 if number in (2, 4) or not lines else 3,
        stand_in=True,
    )


def _statistics(runs: pd.DataFrame, columns: dict[str, str], statistic: str) -> dict[str, Any]:
    return {heading: runs[column].agg(statistic) for heading, column in columns.items()}


def _global_cells(runs: pd.DataFrame, statistic: str, small: bool) -> dict[str, Any]:
    """As in the paper, what belongs to all starts together stands in the row of averages."""
    middle = statistic == "mean"
    cells = {"global minimum": global_minimum(runs["ID"].iloc[0]).upper if middle else None} if small else {}
    for algorithm in SEARCHES:
        own = runs[runs["algorithm"] == algorithm]
        found = _statistics(own, {"f*": "objective", **_GLOBAL} if small else _GLOBAL, statistic)
        score = own["success"].sum() if small else 100 * own["success"].mean()
        found["reached" if small else "w*"] = score if middle and len(own) else None
        cells |= {f"{algorithm.upper()} / {heading}": value for heading, value in found.items()}
    return cells
