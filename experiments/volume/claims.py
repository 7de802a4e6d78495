"""The paper's conclusions, each tested on our runs, with each method's own step control and with common ones."""

import pandas as pd

from experiments.document import Cause, Claim, Table
from experiments.results import Results
from experiments.verdicts import across, explained, leads
from experiments.volume.runs import METHODS, is_complete, published, published_proofs, runs
from instances.catalogue import catalogue

_OWN = "each its own"
_CLOCK_NOISE = 0.1
"""Times that differ by less than this share are a tie."""


def claims(results: Results) -> list[Claim]:
    totals = _totals(results)

    def compared(text: str, column: str, pattern: str, leader: str, share: float = 0) -> Claim:
        each = {name: _least(text, frame[column], pattern, leader, share) for name, frame in totals.items()}
        return across(each, "step controls", _OWN)

    fewest = compared("RVA solves the fewest subproblems.", "SubPb", "{:,.0f}", "rva")
    return [
        *_counts(pd.concat([runs(results, method) for method in METHODS])),
        _no_bound_too_high(results),
        compared("RVA's primal approximations are the closest.", "PrDist %", "{:.2f}%", "rva"),
        _beside_the_papers_rows(fewest),
        compared("VA is the fastest.", "seconds", "{:.1f} s", "volume", _CLOCK_NOISE),
    ]


def controls(results: Results) -> Table:
    frame = pd.concat(_totals(results), names=["step control", "method"]).rename(METHODS, level=1)
    note = (
        "Not in the paper, which leaves the control of μ and α open: the three methods on the instances that "
        "reductions leave open, each with its own tuned control and all with the same. PrDist, SubPb and seconds are "
        "taken on the instances that all three prove under that control, since any other run lasts until its limit. "
        "Without `--full`, the borrowed controls skip the four instances on which the paper's VA runs out of time."
    )
    formats = dict.fromkeys(frame.columns, ".0f") | dict.fromkeys(["PrDist %", "seconds"], ".2f")
    return Table(
        "table-controls", "The methods under common step controls", frame.reset_index(), note, None, formats, naming=2
    )


def _totals(results: Results) -> dict[str, pd.DataFrame]:
    """For each step control, a row for each method."""
    own, borrowed = {method: runs(results, method) for method in METHODS}, runs(results, "controls")
    choices = {_OWN: own}
    for owner in METHODS:
        under = {method: borrowed[borrowed["label"] == f"{method}-under-{owner}"] for method in METHODS}
        choices[f"all with {METHODS[owner]}'s"] = under | {owner: own[owner]}
    return {name: _side_by_side(each) for name, each in choices.items()}


def _side_by_side(by_method: dict[str, pd.DataFrame]) -> pd.DataFrame:
    every = pd.concat(by_method.values())
    every = every[~every["closed"]]
    shared = every[every.groupby(level=0)["proved"].transform("sum") == len(METHODS)].groupby("algorithm")
    columns = {
        "open": every.groupby("algorithm").size(),
        "found": every.groupby("algorithm")["found"].sum(),
        "proved": every.groupby("algorithm")["proved"].sum(),
        "proved by all": shared.size(),
        "PrDist %": shared["primal_distance"].mean(),
        "SubPb": shared["evaluations"].sum(),
        "seconds": shared["total_seconds"].sum(),
    }
    return pd.DataFrame(columns, index=list(METHODS), dtype=float)


def _least(text: str, values: pd.Series, pattern: str, leader: str, share: float) -> Claim:
    evidence = ", ".join(f"{title} {pattern.format(values[method])}" for method, title in METHODS.items())
    return leads(text, (-values).to_dict(), leader, f"With their own controls: {evidence}.", share * values.min())


def _beside_the_papers_rows(fewest: Claim) -> Claim:
    """The same measure on the paper's own rows."""
    counts = published()[[f"{method}_evaluations" for method in METHODS]].set_axis(list(METHODS), axis="columns")
    proved = pd.concat([published_proofs(method).fillna(False) for method in METHODS], axis="columns").all(axis=1)
    rows = counts[proved.astype(bool)].dropna()
    totals = ", ".join(f"{title} {rows[method].sum():,.0f}" for method, title in METHODS.items())
    evidence = f"Nor does it hold on the paper's {len(rows)} readable rows that all three prove: {totals}."
    return explained(fewest, Cause.OWN_TABLES, rows.sum().idxmin() != "rva", evidence)


def _counts(every: pd.DataFrame) -> list[Claim]:
    best, paper = every.groupby(level=0)[["found", "proved", "closed"]].any(), published()
    optimum = [catalogue()[name].best_known for name in paper.index]
    theirs = {
        "found": (paper["volume_ub"] + paper["fixed_cost"] == optimum).sum(),
        "proved": published_proofs("volume").sum(),
    }
    return [
        Claim(
            f"At least {count} of the {len(paper)} optima are {key}, as by the paper's VA.",
            bool(best[key].sum() >= count) if is_complete(best) else None,
            f"The best of the three methods has {best[key].sum()} of {len(best)}; "
            f"reductions alone close {best['closed'].sum()} of those.",
        )
        for key, count in theirs.items()
    ]


def _no_bound_too_high(results: Results) -> Claim:
    rows = results.ok()
    excess = (rows["lower_bound"] > [catalogue()[name].best_known for name in rows["instance"]]).sum()
    holds = bool(excess == 0) if len(rows) else None
    return Claim("No lower bound exceeds a known optimum.", holds, f"{excess} of {len(rows)} do.")
