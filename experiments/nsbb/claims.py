"""The paper's claims about its MSTC runs, each tested on ours under every first step."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import pandas as pd

from experiments.document import Cause, Claim
from experiments.nsbb.design import MSTC_STEP, step_label
from experiments.nsbb.mstc_tables import unclipped
from experiments.nsbb.published import METHODS, TABLES
from experiments.nsbb.runs import Runs, across_steps
from experiments.nsbb.shares import happens
from experiments.verdicts import explained, leads

_TIMING_NOISE = 0.1
"""Times that differ by less than this share are tied."""

_Test: TypeAlias = Callable[[pd.DataFrame], Claim]
"""Of bounds, by instance and method."""


def claims(runs: Runs) -> list[Claim]:
    tests: list[_Test] = [
        partial(_most_often, "NSBB finds the best bound most often.", "best"),
        partial(_most_often, "NSBB is most often within 0.5% of the best bound.", "within 0.5%"),
        partial(_most_often, "NSBB reaches the optimum most often.", "optimal"),
        # In Table 7.2 the paper's own Subgradient is slightly ahead.
        *(partial(_smallest_gap, runs, name) for name in ("7.1", "7.3")),
        partial(_without_known_tree, runs),
    ]
    return [
        *(_of_bounds(runs, test) for test in tests),
        *(across_steps(partial(_fastest, runs, name)) for name in TABLES),
        across_steps(partial(_seldom_cut, runs)),
        across_steps(partial(_stops_early, runs)),
    ]


def _of_bounds(runs: Runs, test: _Test) -> Claim:
    claim = across_steps(lambda step: test(runs.by_method("lower_bound", step)))
    ours, paper = runs.by_method("lower_bound"), runs.published_bounds()
    theirs = test(paper)
    claim = explained(
        claim, Cause.OWN_TABLES, theirs.holds is False, f"In the paper's readable rows: {theirs.evidence}"
    )
    ours = ours[ours.index.isin(paper.index)]
    # The unreadable rows are left out of both tests, so that it is Polyak's target that makes the difference.
    only_polyak = test(ours).holds is False and bool(test(ours.assign(polyak=paper["polyak"])).holds)
    reason = "On the readable rows it holds with the paper's Polyak bounds in place of ours, which have another target."
    return explained(claim, Cause.NOT_PUBLIC, only_polyak and runs.polyak_is_no_worse(), reason)


def _listed(values: pd.Series, pattern: str) -> str:
    return ", ".join(f"{title} {pattern.format(values[method])}" for method, title in METHODS.items()) + "."


def _most_often(text: str, event: str, bounds: pd.DataFrame) -> Claim:
    shares = 100 * happens(event, bounds).astype(float).mean()
    return leads(text, shares.to_dict(), "nsbb", _listed(shares, "{:.0f}%"))


def _smallest_gap(runs: Runs, name: str, bounds: pd.DataFrame) -> Claim:
    gaps = runs.gaps(bounds[runs.paper["table"][bounds.index] == name]).mean()
    return leads(
        f"NSBB has the smallest mean gap in Table {name}.", (-gaps).to_dict(), "nsbb", _listed(gaps, "{:.2f}%")
    )


def _without_known_tree(runs: Runs, bounds: pd.DataFrame) -> Claim:
    text = "Where no feasible tree is known, NSBB always finds the best bound."
    best = happens("best", bounds[runs.paper["opt"][bounds.index].isna()])["nsbb"]
    return Claim(text, bool(best.all()) if len(best) else None, f"It does on {best.sum()} of {len(best)}.")


def _fastest(runs: Runs, name: str, step: float) -> Claim:
    seconds = runs.by_method("seconds", step)
    means = seconds[runs.paper["table"][seconds.index] == name].mean()
    text, evidence = f"NSBB is the fastest in Table {name}.", _listed(means, "{:.4f} s")
    return leads(text, (-means).to_dict(), "nsbb", evidence, _TIMING_NOISE * means.min())


def _seldom_cut(runs: Runs, step: float) -> Claim:
    text = "The safeguards seldom act."
    iterations, in_range = (each[step_label(step, MSTC_STEP)].sum() for each in unclipped(runs))
    if not iterations:
        return Claim(text, None, "NSBB took no steps.")
    share = 100 * in_range / iterations
    return Claim(text, bool(share >= 80), f"{share:.0f}% of the steps needed none; the test is 80%.")


def _stops_early(runs: Runs, step: float) -> Claim:
    text, mean = (
        "NSBB stops well before its limit of 500 iterations.",
        runs.by_method("iterations", step)["nsbb"].mean(),
    )
    return Claim(text, None if pd.isna(mean) else bool(mean <= 250), f"The mean is {mean:.0f}; the test is 250.")
