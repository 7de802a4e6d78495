"""The report on records. All weights of these instances are whole numbers."""

import numpy as np
import pandas as pd

from experiments.document import Claim, Report, Table
from experiments.mstc_records.checking import PASSED, check_claims
from experiments.mstc_records.records import open_instances, proved_instances
from experiments.results import Results

LONGER_SECONDS = 60

_BOUND_TARGET, _TREE_TARGET = 4.0, 1.0
_BOUNDS = {
    "paper": "paper's best",
    "dual_optimum": "dual optimum",
    "root_bound": "ours at the root",
    "lower_bound": "ours",
}
_SETTINGS = {"volume": "volume on its defaults", "strong": "with cuts=strong"}

_INTRODUCTION = (
    "The volume algorithm runs with cuts=strong. Its own bound, with cuts and fixed edges, is the one at the root. "
    "The rest of the time goes into branching, where a primal-dual method updates the multipliers.",
    "Bounds are shown to two decimals. Since all weights are whole, a bound beats a record only if it is still higher "
    "when both are rounded up, and only if the independent checker has just derived it from its certificate.",
    "Records and best known trees are those of Samer's collection (2022) and of the NSBB paper. "
    "We have not compared with the later work of Montemanni and Smith (2025) or of İzer, Öncan and Altınel (2026), "
    "which may have better ones. Our bounds depend on the speed of the machine.",
)


def report(results: Results) -> Report:
    rows, longer, proved = _open_rows(results, "open"), _open_rows(results, "longer"), _joined(results, "proved")
    refused = [row for each in (rows, longer) for row in each.itertuples() if row.check not in ("", PASSED)]
    again = _bounds(longer, "longer", f"Run again for {LONGER_SECONDS} s, and not counted above")
    return Report(
        "MSTC bounds beside the published records",
        [_summary(rows), _bounds(rows, "records", "Each open instance"), again, _heuristic(proved), _trees(proved)],
        introduction=_INTRODUCTION,
        warnings=[f"No record is claimed for {row.instance}: {row.check}" for row in refused],
        claims=[_bound_claim(rows, "root_bound"), _bound_claim(rows, "lower_bound"), _tree_claim(proved)],
    )


def _joined(results: Results, group: str) -> pd.DataFrame:
    columns = ["task_id", "instance", "label", "lower_bound", "root_bound", "objective", "nodes", "seconds"]
    ours = results.ok(group).reindex(columns=columns).astype(dict.fromkeys(columns[3:], float))
    known = proved_instances() if group == "proved" else open_instances()
    rows = known.merge(ours.astype({"instance": str}), on="instance")
    rows["rounded"] = np.ceil(rows["lower_bound"] - 1e-6)
    rows["closed"] = rows["rounded"] >= rows["objective"]
    rows["excess"] = 100 * (rows["objective"] / rows["opt"] - 1)
    return rows


def _open_rows(results: Results, group: str) -> pd.DataFrame:
    rows = _joined(results, group)
    rows["better_bound"] = rows["rounded"] > np.ceil(rows["record_lb"])
    rows["better_tree"] = rows["objective"] < rows["opt"].fillna(np.inf)
    rows["check"] = check_claims(results, rows)
    for claim in ("better_bound", "better_tree"):
        rows[claim] &= rows["check"] == PASSED
    return rows


def _below(rows: pd.DataFrame, column: str) -> pd.Series:
    return 100 * (1 - rows[column] / rows["record_lb"])


def _summary(rows: pd.DataFrame) -> Table:
    frame = pd.DataFrame(
        [(name, rows[column].count(), _below(rows, column).mean()) for column, name in _BOUNDS.items()],
        columns=["bound", "instances", "mean % below the record"],
    )
    note = (
        f"Of {len(rows)} records, {rows['better_bound'].sum()} fell, and "
        f"{(rows['better_bound'] & rows['closed']).sum()} of those instances are solved to optimality. "
        f"{rows['better_tree'].sum()} trees are lighter than any that was known. The checker passed each of these. "
        "The NSBB paper lacks nine of the open instances, and its bounds are left out where our copy is unreadable."
    )
    return Table("summary", "The open instances", frame, note, formats={frame.columns[-1]: ".2f"}, printed=True)


def _bounds(rows: pd.DataFrame, key: str, title: str) -> Table:
    bounds = {f"lower bound / {name}": rows[column] for column, name in (_BOUNDS | {"record_lb": "record"}).items()}
    frame = pd.DataFrame(
        {
            "instance": rows["instance"],
            **bounds,
            "% below the record": _below(rows, "lower_bound"),
            "new record": rows["better_bound"].map({True: "yes", False: ""}),
            "tree / best known": rows["opt"],
            "tree / ours": rows["objective"],
            "nodes": rows["nodes"],
            "check": rows["check"],
        }
    )
    return Table(
        key,
        title,
        frame,
        "New records are stressed. This report checks only the bounds and trees that beat the published ones; "
        "dualrace verify checks all. The dual optimum is that of the instance without preprocessing or cuts.",
        formats=dict.fromkeys([*bounds, "% below the record"], ".2f")
        | dict.fromkeys(["tree / best known", "tree / ours", "nodes"], ".0f"),
        marked=pd.DataFrame({"lower bound / ours": rows["better_bound"], "tree / ours": rows["better_tree"]}),
    )


def _heuristic(proved: pd.DataFrame) -> Table:
    lines = []
    for label, name in _SETTINGS.items():
        rows = proved[proved["label"] == label]
        excess = rows["excess"]
        counts = excess.count(), (excess <= _TREE_TARGET).sum(), (excess == 0).sum(), rows["closed"].sum()
        lines.append((name, len(rows), *counts, excess.mean(), excess.max()))
    shares = ["% above the optimum / mean", "% above the optimum / worst"]
    columns = ["setting", "instances", "trees / found", "trees / within 1%", "trees / optimal", "trees / proved"]
    frame = pd.DataFrame(lines, columns=columns + shares)
    title = "Trees on the instances whose optimum is known"
    return Table("heuristic", title, frame, formats=dict.fromkeys(shares, ".3f"), printed=True)


def _trees(proved: pd.DataFrame) -> Table:
    frame = proved.drop_duplicates("instance")[["instance", "opt"]].rename(columns={"opt": "optimum"})
    for label, name in _SETTINGS.items():
        rows = proved[proved["label"] == label].set_index("instance")
        for column, heading in (("lower_bound", "bound"), ("objective", "tree")):
            frame[f"{name} / {heading}"] = frame["instance"].map(rows[column])
    formats = {"bound": ".2f", "tree": ".0f", "optimum": ".0f"}
    return Table("proved", "Each instance whose optimum is known", frame, formats=formats)


def _bound_claim(rows: pd.DataFrame, column: str) -> Claim:
    where = "Before branching" if column == "root_bound" else "After branching"
    text = f"{where}, our bounds are on average at most {_BOUND_TARGET:g}% below the records."
    count, wanted, mean = rows[column].count(), len(open_instances()), _below(rows, column).mean()
    if count < wanted:
        return Claim(text, None, f"Only {count} of the {wanted} open instances have a bound.")
    return Claim(text, bool(mean <= _BOUND_TARGET), f"They are {abs(mean):.2f}% {'below' if mean > 0 else 'above'}.")


def _tree_claim(proved: pd.DataFrame) -> Claim:
    text = (
        f"With cuts=strong, the tree is within {_TREE_TARGET:g}% of the optimum on every instance where that is known."
    )
    excess, wanted = proved["excess"][proved["label"] == "strong"], len(proved_instances())
    if len(excess) < wanted:
        return Claim(text, None, f"Only {len(excess)} of the {wanted} instances have a result.")
    within = (excess <= _TREE_TARGET).sum()
    return Claim(text, bool(within == wanted), f"It is on {within} of {wanted}.")
