"""Tables 3.2 and 7.1 to 7.3: the three step rules on the MSTC instances."""

from typing import Any

import pandas as pd

from experiments.document import Cause, Claim, Table, Verdict
from experiments.nsbb.design import MSTC_STEP, RAW, step_label
from experiments.nsbb.published import METHODS, published, published_averages
from experiments.nsbb.runs import STEPS, TOLERANCE, Runs
from experiments.verdicts import compare, explained, judge

__all__ = ["bounds_table", "published", "range_table"]

COUNT_TOLERANCE = 10
"""The distance, in percent, up to which a mean of Table 3.2 agrees with the published one."""

_SETS = {
    "7.1": "the first data set",
    "7.2": "the second data set, small",
    "7.3": "the second data set, large",
}
_SECONDS = Claim("The seconds agree.", None, "The paper's are from other code and hardware.", Cause.CANNOT_DECIDE)


def bounds_table(runs: Runs, name: str) -> Table:
    frame, averages = runs.paper[runs.paper["table"] == name], published_averages().loc[name]
    columns: dict[str, Any] = {"ID": frame["id"], "instance": frame.index.to_series()}
    columns |= {key: frame[key] for key in ("n", "m", "p")}
    columns |= {"Opt": frame["opt"], "proved": frame["opt_proved"].map({1: "yes", 0: "no"})}
    last: dict[str, Any] = {"instance": "mean"}
    for method, title in METHODS.items():
        paper = {key: frame[f"{method}_{key}"].astype(object).fillna("unreadable") for key in ("lb", "seconds")}
        bounds = _choices(runs, name, method)
        ends = {"least LB": bounds.min(axis="columns"), "greatest LB": bounds.max(axis="columns")}
        own = {
            "LB": bounds[method],
            "paper LB": paper["lb"],
            "distance %": 100 * (bounds[method] / frame[f"{method}_lb"] - 1),
            **(ends if bounds.shape[1] > 1 else {}),
            "gap %": runs.gaps(bounds)[method],
            "paper gap %": 100 * (1 - frame[f"{method}_lb"] / frame["opt"]),
            "seconds": runs.by_label("seconds", [method])[method][frame.index],
            "paper seconds": paper["seconds"],
        }
        columns |= {f"{title} / {key}": values for key, values in own.items()}
        last |= {f"{title} / {key}": own[key].mean() for key in ("gap %", "seconds")}
        if len(frame) == (published()["table"] == name).sum():
            last[f"{title} / paper gap %"] = averages[f"{method}_gap"]
            last[f"{title} / paper seconds"] = averages[f"{method}_seconds"]
    table = pd.DataFrame([*pd.DataFrame(columns).to_dict("records"), last], columns=list(columns), dtype=object)
    two_decimals = ["LB", "paper LB", "least LB", "greatest LB", "distance %", "gap %", "paper gap %", "paper seconds"]
    return Table(
        f"table-{name}",
        f"Table {name}: bounds on {_SETS[name]}",
        table,
        "Distance is 100 (ours − paper) / paper, and gap is 100 (Opt − LB) / Opt, with the paper's Opt where it "
        f"knows a tree. The least and the greatest LB are over NSBB's {len(STEPS)} first steps"
        f"{', with and without preprocessing' * (name == '7.1')}. Our seconds are the method alone. The paper's come "
        "from other hardware, so they show no speed-up. The paper's means are the printed ones.",
        _bounds_verdict(runs, name),
        dict.fromkeys(two_decimals, ".2f") | {"seconds": ".4f"},
        footer=1,
    )


def _choices(runs: Runs, name: str, method: str) -> pd.DataFrame:
    """A method's bounds under each choice that was run, the default first."""
    labels = [step_label(step, MSTC_STEP) for step in STEPS] if method == "nsbb" else [method]
    if name == "7.1" and method != "polyak":
        labels += [f"{label} {RAW}" for label in labels]
    return runs.by_label("lower_bound", labels)[runs.paper["table"] == name]


def _bounds_verdict(runs: Runs, name: str) -> Verdict:
    frame, total = runs.paper[runs.paper["table"] == name], (published()["table"] == name).sum()
    claims, gaps = [], {}
    for method, title in METHODS.items():
        ours, readable = _choices(runs, name, method), frame[f"{method}_lb"].dropna()
        if ours.isna().any(axis=None):
            return Verdict("data missing", f"Not all runs of {title} have a result.")
        text = f"{title}'s readable bounds agree within {TOLERANCE}%."
        claim = compare(text, readable, ours, TOLERANCE / 100 * readable)
        if method == "polyak":
            claim = claim._replace(evidence=claim.evidence.partition(" Out of reach")[0])
            mean = 100 * (ours[method] / readable - 1).mean()
            reason = f"Its target is another paper's heuristic tree; with ours the mean distance is {mean:+.1f}%."
            claim = explained(claim, Cause.NOT_PUBLIC, runs.polyak_is_no_worse(name), reason)
        else:
            gaps[title] = published_averages().loc[name, f"{method}_gap"], runs.gaps(ours).mean()
        claims.append(claim)
    if len(frame) < total:
        return Verdict("data missing", f"{len(frame)} of the {total} instances were run. {judge(claims).evidence}")
    for title, (printed, means) in gaps.items():
        text = f"{title}'s mean gap over all rows is within {TOLERANCE} points of the printed {printed}%."
        claim = compare(text, pd.Series({"mean": printed}), means.to_frame("mean").T, TOLERANCE)
        claims.append(claim._replace(evidence=f"Ours is {means.iloc[0]:.2f}%."))
    if unreadable := frame[[f"{method}_lb" for method in METHODS]].isna().sum(axis=None).sum():
        claims.append(Claim("The other bounds agree.", None, f"{unreadable} are unreadable.", Cause.CANNOT_DECIDE))
    return judge([*claims, _SECONDS])


def unclipped(runs: Runs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Under each first step: NSBB's iterations, and those that no safeguard cut, the first one included."""
    iterations = runs.by_step("iterations")
    return iterations, runs.by_step("steps_in_range").fillna(0) + iterations.clip(upper=1)


def range_table(runs: Runs) -> Table:
    paper = published_averages()
    iterations, in_range = (each.groupby(runs.paper["table"]).mean().reindex(paper.index) for each in unclipped(runs))
    computed = {
        "ITER": (paper["iterations"], iterations),
        "Range": (paper["in_range"], in_range),
        "Range %": (paper["percent_in_range"], 100 * in_range / iterations),
    }
    table = pd.DataFrame({"instances": pd.Series(_SETS)})
    for title, (theirs, ours) in computed.items():
        table[f"{title} / ours"], table[f"{title} / paper"] = ours["nsbb"], theirs
        table[f"{title} / distance %"] = 100 * (ours["nsbb"] / theirs - 1)
        table[f"{title} / least"], table[f"{title} / greatest"] = ours.min(axis="columns"), ours.max(axis="columns")
    theirs, ours = (
        pd.concat(each[side].rename(index=f"{title} of Table {{}}".format) for title, each in computed.items())
        for side in (0, 1)
    )
    claim = compare(f"The cells agree within {COUNT_TOLERANCE}%.", theirs, ours, COUNT_TOLERANCE / 100 * theirs)
    return Table(
        "table-3.2",
        "Table 3.2: NSBB's iterations, and its steps that needed no safeguard",
        table.reset_index(drop=True),
        f"Means over the instances. The least and the greatest are over the {len(STEPS)} first steps.",
        judge([claim]) if runs.complete else Verdict("data missing", "Not all instances were run."),
        dict.fromkeys(["ours", "paper", "least", "greatest"], ".2f") | {"distance %": ".1f"},
    )
