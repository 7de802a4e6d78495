"""The report of a folder that holds a spec's results."""

import dataclasses
from collections.abc import Sequence
from typing import TypeAlias

import pandas as pd

from experiments.document import Figure, Listing, Report, Table
from experiments.results import configurations
from experiments.stand_ins import labelled
from experiments.study import Study, studies
from orchestrator.reporting import analysis
from orchestrator.reporting.analysis.comparison import judged_runs
from orchestrator.reporting.analysis.outcomes import UNUSABLE, outcomes
from orchestrator.reporting.analysis.references import contradictions
from orchestrator.store import Archive

Section: TypeAlias = Table | Figure | Listing


def run_report(archive: Archive, tuned: Sequence[Section] = ()) -> Report:
    """The study's report or the analysis of any experiment, with whatever went wrong in plain sight.

    `tuned` are the study's tables that come from tunings.
    """
    results, study = archive.results(), studies().get(archive.manifest.study or "")
    rows = results.rows
    document = study.report(results) if study else analysis.report(results)
    sections, warnings = list(document.sections), list(document.warnings)
    if study and len(rows):
        flags, flagged = contradictions(judged_runs(results))
        sections[:0], warnings[:0] = flagged, flags
    if len(rows) < results.planned:
        warnings.append(f"The run is unfinished: {len(rows)} of {results.planned} tasks have a result.")
    # A paper's method may be meant to diverge, and its own tables say when it does.
    outcome = rows["status"] if study else outcomes(rows)
    if (failed := ~outcome.isin(["ok", "infeasible"])).any():
        warnings.append(f"{failed.sum()} of {results.planned} tasks did not end well. They are listed first.")
        sections.insert(0, _failures(rows.assign(status=outcome), failed))
    stand_ins = set(rows["instance"][rows["stand_in"]]) - set(rows["instance"][~rows["stand_in"]])
    if stand_ins and not study:
        total = rows["instance"].nunique()
        warnings.append(f"Generated stand-ins, not benchmark files: {len(stand_ins)} of the {total} instances.")
    sections = [_with_stand_ins(section, stand_ins, rows, study) for section in sections]
    if study:
        sections[:0] = tuned
        if chosen := results.spec.get("parts"):
            sections = [each for each in sections if each.key in chosen or each.key not in study.parts]
    return dataclasses.replace(document, sections=sections, warnings=warnings)


def _failures(rows: pd.DataFrame, failed: pd.Series) -> Table:
    naming = ["group"] * (rows["group"].nunique() > 1) + ["instance", "configuration", "seed"]
    error = rows["error"].astype(object).where(~rows["status"].isin(UNUSABLE), rows["status"].map(UNUSABLE))
    frame = rows.assign(configuration=configurations(rows), error=error)[failed][[*naming, "status", "error"]]
    return Table("failures", "Failed tasks", frame, printed=True, naming=len(naming))


def _with_stand_ins(section: Section, names: set[str], rows: pd.DataFrame, study: Study | None) -> Section:
    """Rows that name a stand-in are labelled, and so is a paper's table or figure that has no other instances."""
    if isinstance(section, Listing) or not names:
        return section
    if study and section.key in study.parts:
        own = rows["stand_in"][rows["group"].isin(study.parts[section.key])]
        section = dataclasses.replace(section, stand_in=section.stand_in or bool(len(own) and own.all()))
    return labelled(section, names)
