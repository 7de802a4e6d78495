"""One row for each configuration."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments.document import Table
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.outcomes import UNUSABLE, usable
from orchestrator.reporting.analysis.scores import BOUND, OBJECTIVE, number_format

_IF_ANY = [*UNUSABLE, "infeasible", "stand-ins"]
_STATISTICS = ("best", "mean gap %", "mean rank", "missing", "mean")
_LAST = [
    *(f"{measure.name} / {name}" for measure in (BOUND, OBJECTIVE) for name in _STATISTICS),
    *("seconds / median", "seconds / mean"),
]
_NOTE = (
    "Best counts the instances on which no configuration is better. The gap to the best value is "
    "100 |a − b| / max(|a|, |b|), at most 100. Where a seed has failed or has no value, the instance counts as "
    "missing, with a gap of 100 and the last rank. A plain mean is left out if anything is missing, and the "
    "median takes a failed run as infinitely slow."
)


def summary(comparisons: Sequence[Comparison]) -> Table:
    parts = [_rows(comparison) for comparison in comparisons]
    frame = pd.concat(parts, ignore_index=True)
    frame = frame[[*(name for name in frame if name not in _LAST), *(name for name in _LAST if name in frame)]]
    optional = [name for name in frame if name in _IF_ANY or name.endswith(" / missing")]
    frame = frame.drop(columns=[name for name in optional if not frame[name].any()])
    formats = {"mean gap %": ".3f", "mean rank": ".2f", "seconds / median": ".4f", "seconds / mean": ".4f"}
    means = [name for measure in (BOUND, OBJECTIVE) if (name := f"{measure.name} / mean") in frame]
    return Table(
        "summary",
        "Summary",
        frame,
        _NOTE,
        formats=formats | {name: number_format(frame[name]) for name in means},
        marked=pd.concat(map(_leaders, parts), ignore_index=True),
        printed=True,
        stand_in="stand-ins" in frame,
        naming=len(comparisons[0].names) + 1,
        alarming=frame[[name for name in frame if name in ("failed", *UNUSABLE)]] > 0,
    )


def _rows(comparison: Comparison) -> pd.DataFrame:
    runs, names = comparison.runs, comparison.configurations
    events = {"tasks": True, "failed": runs["status"] != "ok"}
    events |= {kind: runs["outcome"] == kind for kind in (*UNUSABLE, "infeasible")}
    frame = pd.DataFrame(events).groupby(runs["configuration"]).sum().reindex(names)
    frame["instances"] = len(comparison.instances)
    frame["stand-ins"] = (
        runs[runs["stand_in"]].groupby("configuration")["instance"].nunique().reindex(names, fill_value=0)
    )
    for scores in comparison.scores:
        statistics = {"missing": pd.array(np.isnan(scores.values).sum(axis=0)), "mean": scores.values.mean(axis=0)}
        if len(names) > 1:
            statistics["best"] = pd.array((scores.gaps == 0).sum(axis=0))
            statistics |= {"mean gap %": scores.gaps.mean(axis=0), "mean rank": scores.mean_ranks}
        frame = frame.assign(**{f"{scores.measure.name} / {name}": values for name, values in statistics.items()})
    compared = comparison.compared
    seconds = usable(compared, "seconds").fillna(np.inf).groupby(compared["configuration"])
    frame["seconds / median"] = seconds.median()
    frame["seconds / mean"] = seconds.mean().replace(np.inf, np.nan)
    if comparison.scores:
        frame = frame.iloc[comparison.scores[0].order]
    frame = frame.rename_axis("configuration").reset_index()
    return pd.concat([pd.DataFrame(comparison.names, index=frame.index), frame], axis="columns")


def _leaders(rows: pd.DataFrame) -> pd.DataFrame:
    """The best entries of one comparison, unless all are equal."""
    higher = rows.filter(regex=" / best$").astype(float)
    costs = pd.concat([-higher, rows.filter(regex=" / mean (gap %|rank)$")], axis="columns")
    return costs.eq(costs.min()) & costs.lt(costs.max())
