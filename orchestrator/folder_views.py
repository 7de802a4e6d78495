"""The report and the MLflow runs of any output folder, be it a run's or a tuning's."""

from pathlib import Path

from experiments.document import Report
from experiments.study import studies
from instances.errors import InputError
from orchestrator.reporting import description
from orchestrator.reporting.files import write_files
from orchestrator.reporting.run_report import run_report
from orchestrator.store import Archive, Manifest
from orchestrator.store.archive import PARTS
from orchestrator.store.parts import part_names
from orchestrator.tracking.entry import Entries
from orchestrator.tracking.task_entries import task_entries


def write_report(archive: Archive) -> Report:
    write_files(report := _report(archive), archive.folder)
    return report


def update_description(folder: Path) -> None:
    """For a folder that has no report with one, or has results that came after its report."""
    if not (folder / description.FILE).exists() or part_names(folder / PARTS):
        description.write(_report(Archive(folder)), folder)


def _report(archive: Archive) -> Report:
    if _is_tuning(archive.manifest):
        return _tuning_report(archive)
    study = studies().get(archive.manifest.study or "")
    keys = [key for key in study.tunings if (archive.folder / key / "spec.json").exists()] if study else []
    tuned = [each for key in keys for each in _tuning_report(Archive(archive.folder / key)).sections if each.key == key]
    return run_report(archive, tuned)


def _tuning_report(archive: Archive) -> Report:
    from orchestrator.tuning.views.report import tuning_report  # The tuner's statistics take seconds to load.

    return tuning_report(archive)


def entries_for(manifest: Manifest) -> Entries:
    if not _is_tuning(manifest):
        return task_entries
    from orchestrator.tuning.views.entries import configuration_entries

    return configuration_entries


def _is_tuning(manifest: Manifest) -> bool:
    if manifest.kind not in ("run", "tune"):
        raise InputError(f"this dualrace knows no folders of kind {manifest.kind!r}.")
    return manifest.kind == "tune"
