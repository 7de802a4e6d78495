"""One run for each configuration of a spec, with its row of the report's summary."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from orchestrator.planning.tasks import fingerprint
from orchestrator.reporting.analysis.comparison import Comparison, comparisons, judged_runs
from orchestrator.reporting.analysis.outcomes import GOOD
from orchestrator.reporting.analysis.summary import summary_rows
from orchestrator.store import Archive
from orchestrator.tracking.entry import Entry

KEY_PREFIX = "configuration-"

_STATISTICS = {"mean gap %": "mean_gap", "mean rank": "mean_rank", "best": "times_best", "missing": "missing"}
_AGAINST = {"mean gap %": "mean_gap_to_reference", "reached": "references_reached", "beaten": "references_beaten"}
_OTHERS = {
    "tasks": "tasks",
    "instances": "instances",
    "references": "references",
    "beyond reference": "bounds_beyond_reference",
    "to dual optimum / mean gap %": "mean_gap_to_dual_optimum",
    "to dual optimum / instances": "dual_optima",
    "seconds / median": "median_seconds",
    "seconds / mean": "mean_seconds",
}
_SHOWN = (
    *("mean_rank", "mean_gap", "times_best", "failures", "median_seconds"),
    *("mean_gap_to_reference", "references_reached", "mean_gap_to_dual_optimum"),
)


def configuration_entries(archive: Archive) -> Iterator[Entry]:
    results = archive.results()
    if results.rows.empty:
        return
    # MLflow lists the latest run first. So these start just after the last task, in the summary's order reversed.
    found = comparisons(judged_runs(results), finished=len(results.rows) >= results.planned)
    moment = results.rows["finished_at"].max() + 0.002 * sum(len(each.configurations) for each in found)
    settings = results.rows[["algorithm", "params", "options", "time_limit"]]
    for comparison in found:
        places = comparison.runs.groupby("configuration").indices
        for row in summary_rows(comparison, ranked=True).to_dict("records"):
            runs = comparison.runs.iloc[places[row["configuration"]]]
            yield _entry(comparison, row, runs, _shared_params(settings.iloc[runs.index]), moment)
            moment -= 0.002


def _entry(
    comparison: Comparison, row: dict[str, Any], runs: pd.DataFrame, shared: dict[str, Any], moment: float
) -> Entry:
    params = shared | {key: runs[key].iloc[0] for key in ("group", "problem", "label")}
    names = dict(_OTHERS)
    for measure in (scores.measure for scores in comparison.scores):
        word = measure.name.replace(" ", "_")
        prefix = "" if measure == comparison.scores[0].measure else f"{word}_"
        names |= {f"{measure.name} / {column}": prefix + name for column, name in _STATISTICS.items()}
        names |= {f"{measure.name} to reference / {column}": prefix + name for column, name in _AGAINST.items()}
        names[f"{measure.name} / mean"] = f"mean_{word}"
    metrics = {name: float(row[column]) for column, name in names.items() if pd.notna(row.get(column))}
    metrics["failures"] = float((~runs["outcome"].isin(GOOD)).sum())
    beyond = metrics.get("bounds_beyond_reference", 0) > 0
    return Entry(
        key=KEY_PREFIX + fingerprint(comparison.names, row["configuration"], params),
        kind="configuration",
        name=comparison.titled(row["configuration"]) + " (with stand-ins)" * bool(row["stand-ins"]),
        params={key: value for key, value in params.items() if value != ""},
        tags={"measure": comparison.scores[0].measure.name if comparison.scores else "none"}
        | ({"warning": "a bound is beyond its reference value"} if beyond else {}),
        metrics=metrics,
        started=moment,
        finished=moment,
        nested=False,
        columns=[f"metrics.{name}" for name in _SHOWN if name in metrics]
        + ["tags.measure"]
        + ["tags.warning"] * beyond,
    )


def _shared_params(rows: pd.DataFrame) -> dict[str, Any]:
    """A default may depend on the instance, and is then left out."""
    shared: dict[str, Any] | None = None
    for row in rows.drop_duplicates().itertuples():
        own = json.loads(row.params) | {f"option.{key}": value for key, value in json.loads(row.options).items()}
        own |= {"algorithm": row.algorithm} | ({} if pd.isna(row.time_limit) else {"time_limit": row.time_limit})
        shared = own if shared is None else {key: value for key, value in shared.items() if own.get(key, ...) == value}
    return shared or {}
