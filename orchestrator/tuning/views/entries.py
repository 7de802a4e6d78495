"""What MLflow shows of a tuning."""

from collections.abc import Iterator, Sequence

from orchestrator.planning.tasks import fingerprint
from orchestrator.store import Archive
from orchestrator.tracking.entry import Entry
from orchestrator.tuning.record import Record
from orchestrator.tuning.views.report import outcome_of


def configuration_entries(archive: Archive, task_ids: Sequence[str], final: bool) -> Iterator[Entry]:
    """One run for each configuration, from the end of its first race."""
    if not (task_ids or final):
        return
    record, spec = Record.read(archive.folder), archive.manifest.spec
    column = spec.get("maximize") or spec["minimize"]
    for key, tried in record.configurations.items():
        metrics = {"runs": tried.runs, "failed_runs": tried.failed, f"mean_{column}": tried.mean}
        if record.test and (tested := [value for value in record.test.results.get(key, ()) if value is not None]):
            metrics |= {f"test_mean_{column}": sum(tested) / len(tested), "test_runs": len(tested)}
        capped = {
            "capped_runs": tried.capped,
            "test_capped_runs": len(record.test.capped.get(key, ())) if record.test else 0,
        }
        metrics |= {name: count for name, count in capped.items() if count}
        if tried.finished:
            yield Entry(
                key=fingerprint(tried.values),
                kind="configuration",
                name=f"configuration {key}",
                params=tried.values,
                tags={"outcome": outcome_of(record, key), "race": tried.race or "", "parent": tried.parent or ""},
                metrics={name: float(value) for name, value in metrics.items() if value is not None},
                last_step=tried.runs,
                failed=0 < tried.runs == tried.failed,
                started=tried.started,
                finished=tried.finished,
                columns=[*(f"metrics.{name}" for name in metrics), "tags.outcome"]
                + [f"params.{name}" for name in tried.values],
            )
