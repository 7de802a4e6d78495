"""Table 3.3: evaluations on the seven convex functions."""

import json
import math
from typing import Any

import pandas as pd

from experiments.document import Claim, Table
from experiments.nsbb.design import ACADEMIC_STEP, FIRST_STEPS, step_label
from experiments.nsbb.published import published_counts
from experiments.results import Results
from experiments.verdicts import across, compare, judge, leads, span

CLASSIC = ("polyak", "harmonic", "sqrt", "log")
_LIMIT = ">1000"
_LABELS = [step_label(step, ACADEMIC_STEP) for step in sorted(FIRST_STEPS, key=lambda step: step != ACADEMIC_STEP)]
_NOTE = (
    "Evaluations until ‖x − x*‖ or f − f* is below 0.01. “In range” is NSBB's evaluations less the steps that a "
    "safeguard cut; as in the paper, LQ and MAXQ run without safeguards. The paper does not give NSBB's first "
    f"step. Ours is {ACADEMIC_STEP}, which was fitted to this table."
)


def table(results: Results, judged: bool = True) -> Table:
    """Without `judged`, it needs no runs of other first steps, and has neither their range nor a verdict."""
    counts, in_range = _counts(results)
    paper, paper_in_range = _published()
    lines = []
    for name, variables in published_counts()["variables"].items():
        line: dict[str, Any] = {"function": name, "n": int(variables)}
        for label in ("nsbb", *CLASSIC):
            ours, theirs = counts[label][name], paper[label][name]
            distance = 0 if ours == theirs else int(ours - theirs) if math.isfinite(ours - theirs) else None
            line |= {f"{label} / ours": _cell(ours), f"{label} / paper": _cell(theirs), f"{label} / diff.": distance}
            if judged and label == "nsbb":
                line["nsbb / all first steps"] = _range(counts.loc[name, _LABELS])
        line |= {"in range / ours": _cell(in_range["nsbb"][name]), "in range / paper": _cell(paper_in_range[name])}
        lines.append(line)
    claims = [
        classic_claim(results),
        compare("NSBB's counts are equal.", paper["nsbb"], counts[_LABELS], 0),
        compare("Its counts in range are equal.", paper_in_range.dropna(), in_range[_LABELS], 0),
    ]
    title = "Table 3.3: function and subgradient evaluations on the academic problems"
    verdict = judge(claims) if judged else None
    return Table("table-3.3", title, pd.DataFrame(lines, dtype=object), _NOTE, verdict, printed=True)


def classic_claim(results: Results) -> Claim:
    paper, ours = (
        pd.concat(counts[label].add_prefix(f"{label} on ") for label in CLASSIC)
        for counts in (_published()[0], _counts(results)[0])
    )
    return compare("The counts of the four classic rules equal the paper's.", paper, ours.to_frame(), 0)


def reliability_claim(results: Results) -> Claim:
    text = "On the academic problems NSBB converges more reliably than the classic rules."
    counts = _counts(results)[0]
    solved = (counts < math.inf).sum().where(counts.notna().all())

    def under(step: float) -> Claim:
        own = {"nsbb": solved[step_label(step, ACADEMIC_STEP)], **solved[list(CLASSIC)]}
        listed = ", ".join(f"{label} {count:.0f}" for label, count in own.items())
        return leads(text, own, "nsbb", f"Functions solved, of {len(counts)}: {listed}.")

    return across({step: under(step) for step in FIRST_STEPS}, "first steps", ACADEMIC_STEP)


def _counts(results: Results) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By function and label: the evaluations, and NSBB's in range. They are infinite if the run did not converge."""
    counts = pd.DataFrame(math.nan, index=published_counts().index, columns=[*_LABELS, *CLASSIC])
    in_range = counts.copy()
    for row in results.ok("3.3").to_dict("records"):
        cell, converged = (row["instance"], row["label"]), row["stop_reason"] == "converged"
        counts.loc[cell] = row["evaluations"] if converged else math.inf
        if json.loads(row["params"]).get("safeguard", "none") != "none":
            cut = max(row["iterations"] - 1, 0) - row["steps_in_range"]
            in_range.loc[cell] = counts.loc[cell] - cut
    return counts, in_range


def _published() -> tuple[pd.DataFrame, pd.Series]:
    numbers = published_counts().replace(_LIMIT, "inf").astype(float)
    return numbers, numbers["in_range"]


def _cell(count: float) -> int | str | None:
    return None if math.isnan(count) else _LIMIT if math.isinf(count) else int(count)


def _range(counts: pd.Series) -> str | None:
    if counts.isna().any():
        return None
    reached = counts[counts < math.inf]
    if reached.empty:
        return _LIMIT
    return span(reached, ".0f") + f", or {_LIMIT}" * (len(reached) < len(counts))
