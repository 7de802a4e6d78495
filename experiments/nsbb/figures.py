"""Figures 3.1 to 3.4. The paper's curves are not available as numbers; the values that its text quotes are."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.document import Cause, Claim, Figure, Verdict
from experiments.nsbb import shares
from experiments.nsbb.design import MSTC_STEP, step_label
from experiments.nsbb.published import METHODS
from experiments.nsbb.runs import STEPS, Runs, across_steps
from experiments.plotting import new_figure, style
from experiments.results import Results
from experiments.verdicts import explained, judge

_ITERATIONS = range(10, 101, 10)
_SETS = ("first", "second")
_TIMES = Claim("The times agree.", None, "The paper's are from other code and hardware.", Cause.CANNOT_DECIDE)


def best_by_time(runs: Runs) -> Figure:
    best = shares.happens("best", runs.by_method("lower_bound"))
    figure, points = _cumulative(runs.by_method("seconds").where(best), "seconds", "best bounds found, % of instances")
    figure.axes[0].set_xscale("log")
    title = "Figure 3.1: best bounds found within a time"
    return Figure("figure-3.1", title, figure, verdict=shares.verdict(runs, ["best"], _TIMES), frame=points)


def gap_distribution(runs: Runs) -> Figure:
    gaps = shares.gaps_to_best(runs.by_method("lower_bound"))
    figure, points = _cumulative(gaps, "gap to the best bound, %", "% of instances")
    figure.axes[0].set_xlim(-0.05, 5)
    verdict = shares.verdict(runs, ["within 0.5%", "within 1%"])
    return Figure("figure-3.2", "Figure 3.2: instances within a gap of the best bound", figure, "", verdict, points)


def optimal_by_time(runs: Runs) -> Figure:
    optimal = shares.happens("optimal", runs.by_method("lower_bound"))
    seconds = runs.by_method("seconds").loc[optimal.index].where(optimal)
    figure, points = _cumulative(seconds, "seconds", "optimum reached, % of instances")
    figure.axes[0].set_xscale("log")
    note = f"On the {len(optimal)} instances with a proved optimum. Bounds are compared to two decimals."
    verdict = shares.verdict(runs, ["optimal"], _TIMES)
    return Figure("figure-3.3", "Figure 3.3: optima reached within a time", figure, note, verdict, points)


def gaps_by_iteration(runs: Runs, results: Results) -> pd.DataFrame:
    """The mean gap to Opt of each label, by data set and iteration limit."""
    labels = ["subgradient", "polyak", *(step_label(step, MSTC_STEP) for step in STEPS)]
    ids = runs.by_label("task_id", labels).loc[runs.by_method("task_id").index]
    owners = {task_id: key for key, task_id in ids.stack().dropna().items()}
    records = []
    for task_id, trace in results.traces(owners):
        instance, label = owners[task_id]
        bounds = trace["lower_bound"][np.searchsorted(trace["iteration"], _ITERATIONS, side="right") - 1]
        data_set = "first" if runs.paper["table"][instance] == "7.1" else "second"
        gaps = 100 * (1 - bounds / runs.paper["opt"][instance])
        records += [(data_set, limit, label, gap) for limit, gap in zip(_ITERATIONS, gaps, strict=True)]
    long = pd.DataFrame(records, columns=["data set", "iterations", "method", "gap"]).astype({"gap": float})
    return long.pivot_table("gap", ["data set", "iterations"], "method").reindex(columns=labels)


def gap_claims(runs: Runs, gaps: pd.DataFrame) -> list[Claim]:
    """What the text says of Figure 3.4."""

    def tested(text: str, data_set: str, limits: range) -> Claim:
        def under(step: float, rivals: tuple[str, ...] = ("subgradient", "polyak")) -> Claim:
            part = gaps[gaps.index.get_level_values(0) == data_set].droplevel(0)
            lead = part[list(rivals)].min(axis="columns", skipna=False) - part[step_label(step, MSTC_STEP)]
            if lead.empty or lead.isna().any():
                return Claim(text, None, "That data set has no traces.")
            ahead = ", ".join(map(str, lead.index[lead > 0])) or "no limit"
            return Claim(text, bool((lead[list(limits)] > 0).all()), f"It leads at {ahead}.")

        shown = bool(under(MSTC_STEP, ("subgradient",)).holds) and runs.polyak_is_no_worse()
        return explained(across_steps(under), Cause.NOT_PUBLIC, shown, "Only Polyak, with our target, is ahead.")

    return [
        tested("On the first data set NSBB is the best at every iteration limit from 10 to 100.", "first", _ITERATIONS),
        tested("On the second data set NSBB is the best at the limits from 60 on.", "second", _ITERATIONS[5:]),
    ]


def gap_by_iteration(runs: Runs, gaps: pd.DataFrame) -> Figure:
    figure, axes = new_figure(2)
    for each, data_set in zip(axes, _SETS, strict=True):
        each.set(title=f"{data_set} data set", xlabel="iteration limit", ylabel="mean gap to Opt, %")
        if data_set in gaps.index.get_level_values(0):
            part = gaps.loc[data_set]
            for number, (method, title) in enumerate(METHODS.items()):
                each.plot(part[method], label=title, marker="o", markersize=3, **style(number))
            steps, colour = part.filter(like="nsbb"), each.lines[-1].get_color()
            each.fill_between(part.index, steps.min(axis=1), steps.max(axis=1), color=colour, alpha=0.15, linewidth=0)
            each.legend()
    verdict = judge(gap_claims(runs, gaps)) if runs.complete else Verdict("data missing", "Not all instances were run.")
    title = "Figure 3.4: the gap after a number of iterations"
    note = (
        f"The band is NSBB's range over its {len(STEPS)} first steps. The paper says that on the second data set NSBB "
        "is the best once the limit is “sufficiently large”; we test the upper half."
    )
    return Figure("figure-3.4", title, figure, note, verdict, gaps.reset_index())


def _cumulative(values: pd.DataFrame, across: str, up: str) -> tuple[Any, pd.DataFrame]:
    """For each method, the share of all rows whose value is at most x. A missing value never counts."""
    figure, (axes,) = new_figure()
    points = []
    for number, (method, title) in enumerate(METHODS.items()):
        reached = np.sort(values[method].dropna().to_numpy(dtype=float))
        heights = 100 * np.arange(1, len(reached) + 1) / max(len(values), 1)
        points.append(pd.DataFrame({"method": method, across: reached, up: heights}))
        if len(reached):
            axes.step(
                [*reached, values.max(axis=None)],
                [*heights, heights[-1]],
                where="post",
                label=title,
                **style(number),
            )
            axes.legend(loc="lower right")
    axes.set(xlabel=across, ylabel=up, ylim=(0, None))
    return figure, pd.concat(points)
