"""Running a plan from start to end."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.document import Report
from experiments.study import Size, Study, studies
from instances.errors import InputError, unknown
from orchestrator.cluster.connection import Cluster
from orchestrator.folder_views import write_report
from orchestrator.planning.plan import Plan, plan
from orchestrator.planning.tasks import Task
from orchestrator.planning.toml_file import TomlFile
from orchestrator.session import Session
from orchestrator.settings import Settings
from orchestrator.store import Archive, Manifest

if TYPE_CHECKING:
    from orchestrator.tuning.driver import Tuned
    from orchestrator.tuning.scenario import Scenario

log = logging.getLogger("dualrace")


@dataclass(frozen=True)
class Finished:
    archive: Archive
    report: Report
    computed: int
    failed: int
    tunings: Sequence["Tuned"] = ()
    """Those of a study's tables. Their tasks are not among the counts above."""


def plan_reference(reference: str | Path, data: Path | None) -> tuple[Plan, Study | None]:
    """The plan of a TOML file, or else of a built-in experiment."""
    if Path(reference).is_file() or Path(reference).suffix or len(Path(reference).parts) > 1:
        return plan(TomlFile.read(Path(reference)), data), None
    if str(reference) not in studies():
        raise InputError(f"{unknown('experiment', str(reference), studies())} There is no such file either.")
    study = studies()[str(reference)]
    return plan_study(study, "default", data), study


def plan_study(
    study: Study, size: Size, data: Path | None, parts: list[str] | None = None, time_limit: float | None = None
) -> Plan:
    """`parts` are keys of tables and figures, and `time_limit` replaces that of every group."""
    values = study.spec(size)
    if parts:
        needed = {group for part in parts for group in study.parts[part]}
        values["groups"] = [group for group in values["groups"] if group["name"] in needed]
    if time_limit is not None:
        values["groups"] = [group | {"time_limit": time_limit} for group in values["groups"]]
    planned = plan(TomlFile(values), data) if values["groups"] else Plan(study.name, [], {"groups": []})
    choices: dict[str, Any] = {"name": study.name, "size": size, "parts": parts, "time_limit": time_limit}
    choices["data"] = str(data.resolve()) if data else None
    return Plan(study.name, planned.tasks, planned.spec | choices)


def plan_tunings(planned: Plan, study: Study | None, data: Path | None) -> dict[str, "Scenario"]:
    """The scenarios behind a study's chosen tables, by the key that is also the name of their subfolder."""
    parts, quick = planned.spec.get("parts"), planned.spec.get("size") == "quick"
    chosen = {key: name for key, name in study.tunings.items() if not parts or key in parts} if study else {}
    if not chosen:
        return {}
    from orchestrator.tuning.scenarios.loading import load_for_paper

    return {key: load_for_paper(name, data, quick, planned.spec.get("time_limit")) for key, name in chosen.items()}


def run_plan(planned: Plan, study: Study | None, folder: Path, cluster: Cluster, settings: Settings) -> Finished:
    manifest = Manifest(planned.name, study=study.name if study else None, spec=planned.spec)
    scenarios, tunings = plan_tunings(planned, study, settings.data), []
    with Session(folder, manifest, cluster, settings.tracker) as session:
        session.begin(planned.tasks)
        session.compute_missing(planned.tasks)
        session.store.merge()
        for key, scenario in scenarios.items():
            from orchestrator.tuning.driver import run_tuning

            tunings.append(run_tuning(scenario, folder / key, cluster, settings))
        report = write_report(session.store)
        session.finish_mirror()
    _warn_of_crossed_bounds(session.store, planned.tasks)
    failed = sum(row["status"] != "ok" for row in session.store.rows())
    return Finished(session.store, report, session.computed, failed, tunings)


def _warn_of_crossed_bounds(archive: Archive, tasks: Sequence[Task]) -> None:
    """A program's numbers are passed on even so. The usual cause is a maximization that was not declared."""
    crossed: Counter[str] = Counter()
    for row in filter(None, (archive.row(task.id) for task in tasks if task.recipe.columns.get("reported"))):
        if row.get("lower_bound", -math.inf) - row.get("objective", math.inf) > 1e-6 * abs(row.get("objective", 0)):
            crossed[row["label"]] += 1
    for label, count in crossed.items():
        advice = "Check its patterns, and that a maximization has options = { maximize = true }."
        log.warning("In %d task(s), %s reports a bound beyond its own best value. %s", count, label, advice)


def count_stored(planned: Plan, folder: Path) -> int:
    """How many of a plan's tasks a run would not compute again. Nothing is written."""
    if not (folder / "spec.json").exists():
        return 0
    archive = Archive(folder)
    return sum((archive.row(task.id) or {}).get("status") == "ok" for task in planned.tasks)
