"""Tables 2 to 7, and two tables that the paper lacks."""

import pandas as pd

from experiments.document import Cause, Claim, Table
from experiments.results import Results
from experiments.verdicts import explained, judge
from experiments.volume.runs import (
    METHODS,
    SET_B,
    absences,
    is_complete,
    published,
    published_groups,
    published_proofs,
    runs,
)

_FORMATS = {
    **dict.fromkeys(["LB", "PrAp", "seconds", "reduction seconds"], ".2f"),
    **dict.fromkeys(["optimum", "UB", "SubPb", "serious %", "nodes left"], ".0f"),
}
_PUBLISHED = {
    "LB": "lb",
    "UB": "ub",
    "PrAp": "primal_value",
    "SubPb": "evaluations",
    "serious %": "serious_percent",
    "best heuristic": "heuristic",
    "stop": "stop",
    "seconds": "seconds",
}
_NOT_COMPARED = Claim(
    "The other columns are the paper's.",
    None,
    "They depend on its reduced graphs, which are not public, and are shown but not compared.",
    Cause.NOT_PUBLIC,
)


def details(results: Results, method: str, number: int) -> Table:
    """Table 5, 6 or 7."""
    ours, paper = runs(results, method), published()
    theirs = {title: paper[f"{method}_{key}"] for title, key in _PUBLISHED.items()}
    theirs |= {title: theirs[title] + paper["fixed_cost"] for title in ("LB", "UB", "PrAp")}
    columns = {
        "optimum": ours["optimum"],
        "ours / LB": ours["lower_bound"],
        "ours / UB": ours["objective"],
        "ours / proved": _yes_or_no(ours["proved"]),
        "ours / PrAp": ours["primal_value"],
        "ours / SubPb": ours["evaluations"],
        "ours / serious %": 100 * ours["serious_steps"] / ours["iterations"].where(ours["iterations"] > 0),
        "ours / best heuristic": ours["best_heuristic"],
        "ours / stop": pd.concat([ours["stop"].astype(object), absences(results, method, ours)]),
        "ours / seconds": ours["total_seconds"],
        **{f"paper / {title}": cells.astype(object).fillna("unreadable") for title, cells in theirs.items()},
    }
    frame = pd.DataFrame(columns, index=paper.index).reset_index()
    return Table(
        f"table-{number}",
        f"Table {number}: {METHODS[method]} on each instance",
        frame,
        "All values are for the original graphs: the paper's have its Table 8 added. PrAp is the cost of the "
        "averaged primal vector, and SubPb counts oracle calls. Seconds include the heuristics but not the "
        "reductions; the paper's are those of a Pentium at 133 MHz, and its `limit` is on iterations or time.",
        judge([_proofs(ours, method), _trees(ours, method), _NOT_COMPARED]),
        _FORMATS,
        pd.DataFrame({"ours / UB": frame["ours / UB"] == frame["optimum"]}),
    )


def summary(results: Results, method: str, number: int) -> Table:
    """Table 2, 3 or 4."""
    ours, paper = runs(results, method), published_groups(method)
    groups, left_open = ours.groupby("family"), ours[~ours["closed"]].groupby("family")
    columns = {
        "instances": groups.size(),
        "closed by reductions": groups["closed"].sum(),
        "found %": 100 * groups["found"].mean(),
        "OPT % / ours": 100 * groups["proved"].mean(),
        "OPT % / paper": paper["optimal_percent"],
        "PrDist % / ours": groups["primal_distance"].mean(),
        "PrDist % / paper": paper["primal_distance"],
        "heuristic / ours": left_open["best_heuristic"].agg(_commonest),
        "heuristic / paper": paper["heuristic"],
        "SubPb / ours": groups["evaluations"].sum(),
        "SubPb / paper": paper["evaluations"],
        "stop": left_open["stop"].agg(_commonest),
        "seconds / ours": groups["total_seconds"].sum(),
        "seconds / paper": paper["seconds"],
    }
    frame = pd.DataFrame(columns, index=paper.index)
    behind = frame.index[frame["OPT % / ours"].astype(float).round(2) < frame["OPT % / paper"]]
    shares = Claim(
        "In each group we prove as large a share as the paper.",
        not len(behind) if is_complete(ours) else None,
        _counts(ours) + f" We are behind in {', '.join(behind)}." * bool(len(behind)),
    )
    lacking = ours.index[~ours["proved"] & ours["family"].isin(behind)]
    overstated = not published_proofs(method)[lacking].fillna(True).any()
    shares = explained(shares, Cause.OWN_TABLES, overstated, f"Its own rows leave {', '.join(lacking)} open too.")
    whole = ["instances", "closed by reductions", "SubPb / ours", "SubPb / paper"]
    return Table(
        f"table-{number}",
        f"Table {number}: {METHODS[method]} by group",
        frame.reset_index(),
        "OPT is the share proved optimal. PrDist is the mean of 100 |PrAp − UB| / PrAp without the fixed cost. "
        "Heuristic and stop are the commonest on the instances that reductions leave open; the paper's commonest "
        "stop is IDG throughout. SubPb and seconds are totals. The paper's seconds are "
        "those of a Pentium at 133 MHz.",
        judge([shares, _NOT_COMPARED]),
        dict.fromkeys(["ours", "paper", "found %"], ".2f") | dict.fromkeys(whole, ".0f"),
        printed=True,
    )


def defaults(results: Results) -> Table:
    ours = runs(results, "defaults")
    verdict = judge([_proofs(ours, "volume"), _trees(ours, "volume")])
    note = "Not in the paper: `volume` with all reductions. It matches if it proves all that the paper's VA proves."
    return Table("table-defaults", "The default settings", _plain(ours), note, verdict, _FORMATS)


def set_b(results: Results) -> Table:
    ours = runs(results, "b")
    solved = int(ours["proved"].groupby(level=0).any().sum())
    evidence = (
        f"{solved} of {ours.index.nunique()} instances are solved, in {ours['proved'].sum()} of {len(ours)} runs."
    )
    complete = len(ours) == len(SET_B) * len(METHODS)
    verdict = judge([Claim("Set B is solved.", solved == len(SET_B) if complete else None, evidence)], evidence)
    note = "Not in the paper: Beasley's set B after the degree tests alone, against its known optima."
    return Table("table-b", "Set B", _plain(ours.sort_index(kind="stable")), note, verdict, _FORMATS, naming=2)


def _proofs(ours: pd.DataFrame, method: str) -> Claim:
    text = f"We prove every optimum that the paper's {METHODS[method]} proves."
    return _as_good(text, ours, "proved", published_proofs(method), _counts(ours))


def _trees(ours: pd.DataFrame, method: str) -> Claim:
    paper = published()
    cost = paper[f"{method}_ub"] + paper["fixed_cost"]
    optimal = (cost == ours["optimum"].reindex(paper.index)).astype("boolean").mask(cost.isna())
    return _as_good(
        "We find every optimum that it finds.", ours, "found", optimal | published_proofs(method).fillna(False), ""
    )


def _as_good(text: str, ours: pd.DataFrame, success: str, theirs: pd.Series, counts: str) -> Claim:
    """`theirs` says where the paper succeeds. Where we fail and its row is unreadable, nothing can be told."""
    if not is_complete(ours):
        return Claim(text, None, counts)
    there = theirs[ours.index[~ours[success]]]
    evidence = f"{counts} Its readable rows have {theirs.sum()}".strip()
    if len(lost := there.index[there.fillna(False)]):
        return Claim(text, False, f"{evidence}; we lack {', '.join(lost)}.")
    if len(unreadable := there.index[there.isna()]):
        evidence += f", as have we. We lack {', '.join(unreadable)}, where it is unreadable."
        return Claim(text, None, evidence, Cause.CANNOT_DECIDE)
    return Claim(text, True, f"{evidence}, as have we.")


def _plain(ours: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "method": ours["algorithm"].map(METHODS),
        "nodes left": ours["reduced_nodes"],
        "optimum": ours["optimum"],
        "LB": ours["lower_bound"],
        "UB": ours["objective"],
        "proved": _yes_or_no(ours["proved"]),
        "SubPb": ours["evaluations"],
        "stop": ours["stop"],
        "reduction seconds": ours["preprocess_seconds"],
        "seconds": ours["total_seconds"],
    }
    return pd.DataFrame(columns).reset_index()


def _counts(ours: pd.DataFrame) -> str:
    return (
        f"Of {len(ours)} optima we find {ours['found'].sum()} and prove {ours['proved'].sum()}, "
        f"{ours['closed'].sum()} of them by reductions alone."
    )


def _commonest(values: pd.Series) -> str:
    return "/".join(values.mode())


def _yes_or_no(flags: pd.Series) -> pd.Series:
    return flags.map({True: "yes", False: "no"})
