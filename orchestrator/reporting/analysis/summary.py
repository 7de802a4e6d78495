"""One row for each configuration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from experiments.document import Table
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.outcomes import UNUSABLE, usable
from orchestrator.reporting.analysis.scores import MEASURES, Measure, number_format
from orchestrator.reporting.analysis.yardsticks import TO_DUAL_OPTIMUM, to_reference

_ALARMING = ["failed", *UNUSABLE, "beyond reference"]
_IF_ANY = [*UNUSABLE, "infeasible", "stand-ins", "beyond reference"]
_NAMES = [measure.name for pair in MEASURES.values() for measure in pair]
_LAST = [
    *(f"{name} / {each}" for name in _NAMES for each in ("best", "mean gap %", "mean rank", "missing", "mean")),
    *(f"{name} to reference / {each}" for name in _NAMES for each in ("mean gap %", "reached", "beaten")),
    *("to dual optimum / instances", "to dual optimum / mean gap %", "seconds / median", "seconds / mean"),
]
_NOTE = (
    "Best counts the instances on which no configuration is better. The gap to the best value is "
    "100 |a − b| / max(|a|, |b|), at most 100. Where a seed has failed or has no value, the instance counts as "
    "missing, with a gap of 100 and the last rank. A plain mean is left out if anything is missing, and the "
    "median takes a failed run as infinitely slow."
)
_REFERENCE_NOTE = (
    " The gap to a reference value is in percent of that value, and its mean is a plain one. Reached counts the "
    "instances on which some seed is as good as the reference value, and beaten those on which one is better."
)
_DUAL_NOTE = " The gap to the dual optimum is in percent of it, on the instances where a run has proved it."


def summary(comparisons: Sequence[Comparison]) -> Table:
    parts = [summary_rows(comparison) for comparison in comparisons]
    frame = pd.concat(parts, ignore_index=True)
    frame = frame[[*(name for name in frame if name not in _LAST), *(name for name in _LAST if name in frame)]]
    optional = [name for name in frame if name in _IF_ANY or name.endswith(" / missing")]
    frame = frame.drop(columns=[name for name in optional if not frame[name].any()])
    formats = {"mean gap %": ".3f", "mean rank": ".2f", "seconds / median": ".4f", "seconds / mean": ".4f"}
    means = [column for name in _NAMES if (column := f"{name} / mean") in frame]
    return Table(
        "summary",
        "Summary",
        frame,
        _NOTE + _REFERENCE_NOTE * ("references" in frame) + _DUAL_NOTE * ("to dual optimum / instances" in frame),
        formats=formats | {name: number_format(frame[name]) for name in means},
        marked=pd.concat(map(_leaders, parts), ignore_index=True),
        printed=True,
        stand_in="stand-ins" in frame,
        naming=len(comparisons[0].names) + 1,
        alarming=frame[[name for name in frame if name in _ALARMING]] > 0,
    )


def summary_rows(comparison: Comparison, ranked: bool = False) -> pd.DataFrame:
    """The best first. `ranked` gives even a lone configuration its gap and rank."""
    runs, names = comparison.runs, comparison.configurations
    events = {"tasks": True, "failed": runs["status"] != "ok"}
    events |= {kind: runs["outcome"] == kind for kind in (*UNUSABLE, "infeasible")}
    frame = pd.DataFrame(events).groupby(runs["configuration"]).sum().reindex(names)
    frame["instances"] = len(comparison.instances)
    frame["stand-ins"] = _instances_where(comparison, runs, runs["stand_in"])
    for scores in comparison.scores:
        statistics = {"missing": pd.array(np.isnan(scores.values).sum(axis=0))}
        statistics["mean"] = comparison.in_own_sense(scores.values.mean(axis=0))
        if len(names) > 1 or ranked:
            statistics["best"] = pd.array((scores.gaps == 0).sum(axis=0))
            statistics |= {"mean gap %": scores.gaps.mean(axis=0), "mean rank": scores.mean_ranks}
        frame = frame.assign(**{f"{scores.measure.name} / {name}": values for name, values in statistics.items()})
    frame = frame.assign(**_against_references(comparison), **_against_dual_optima(comparison))
    compared = comparison.compared
    seconds = usable(compared, "seconds").fillna(np.inf).groupby(compared["configuration"])
    frame["seconds / median"] = seconds.median()
    frame["seconds / mean"] = seconds.mean().replace(np.inf, np.nan)
    if comparison.scores:
        frame = frame.iloc[comparison.scores[0].order]
    frame = frame.rename_axis("configuration").reset_index()
    return pd.concat([pd.DataFrame(comparison.names, index=frame.index), frame], axis="columns")


def _against_references(comparison: Comparison) -> dict[str, Any]:
    if comparison.runs["reference"].isna().all():
        return {}
    columns = {
        "references": pd.array([comparison.referenced.sum()] * len(comparison.configurations)),
        "beyond reference": _instances_where(comparison, comparison.runs, comparison.runs["beyond"]),
    }
    for measure in comparison.measures if comparison.referenced.any() else ():
        own = _against_reference(comparison, measure)
        columns |= {f"{measure.name} to reference / {name}": values for name, values in own.items()}
    return columns


def _against_reference(comparison: Comparison, measure: Measure) -> dict[str, Any]:
    """A bound beyond the reference value does not reach it, let alone beat it."""
    runs, gaps = comparison.compared, comparison.compared[to_reference(measure)]
    mean = {"mean gap %": comparison.means(to_reference(measure))[comparison.referenced].mean(axis=0)}
    counted = {"reached": gaps <= 0, "beaten": gaps < 0} if measure.column == "objective" else {"reached": gaps == 0}
    return mean | {name: _instances_where(comparison, runs, holds) for name, holds in counted.items()}


def _against_dual_optima(comparison: Comparison) -> dict[str, Any]:
    """Configurations with other problem options may have theirs proved on other instances."""
    if comparison.compared["dual_optimum"].isna().all():
        return {}
    proved = np.isfinite(comparison.means("dual_optimum", of_all=True))
    counts = proved.sum(axis=0)
    totals = np.where(proved, comparison.means(TO_DUAL_OPTIMUM), 0.0).sum(axis=0)
    means = totals / np.where(counts > 0, counts, np.nan)
    return {"to dual optimum / instances": pd.array(counts), "to dual optimum / mean gap %": means}


def _instances_where(comparison: Comparison, runs: pd.DataFrame, holds: pd.Series) -> Any:
    """By configuration, the number of instances with such a run."""
    counts = runs[holds].groupby("configuration")["instance"].nunique()
    return pd.array(counts.reindex(comparison.configurations, fill_value=0).to_numpy())


def _leaders(rows: pd.DataFrame) -> pd.DataFrame:
    """The best entries of one comparison, unless all are equal."""
    higher = rows.filter(regex=" / (best|reached|beaten)$").astype(float)
    costs = pd.concat([-higher, rows.filter(regex="(?<!optimum) / mean (gap %|rank)$")], axis="columns")
    if "beyond reference" in rows:
        costs.loc[(rows["beyond reference"] > 0).to_numpy(dtype=bool), costs.columns.str.contains("bound")] = np.nan
    return costs.eq(costs.min()) & costs.lt(costs.max())
