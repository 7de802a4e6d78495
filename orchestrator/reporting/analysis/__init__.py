"""The report of any experiment. `docs/reports.md` defines its statistics."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from experiments.document import Figure, Report, Table
from experiments.results import Results
from orchestrator.reporting.analysis.comparison import Comparison, comparisons, judged_runs
from orchestrator.reporting.analysis.convergence import convergence_figures
from orchestrator.reporting.analysis.instance_table import instance_table
from orchestrator.reporting.analysis.outcomes import NEGATED
from orchestrator.reporting.analysis.paired_tests import paired_tests
from orchestrator.reporting.analysis.profiles import profile_figure
from orchestrator.reporting.analysis.references import contradictions, mismatches
from orchestrator.reporting.analysis.summary import summary

MAX_DRAWN = 8
"""Only this many groups and problems get figures, each of which takes a moment to draw."""

_BETTER = {
    "min": "A higher bound and a lower objective are better.",
    "max": "In a maximization, a lower upper bound and a higher profit are better.",
}


def report(results: Results) -> Report:
    title = results.spec.get("name", "Experiment")
    if results.rows.empty:
        return Report(title, [], warnings=["There are no results yet."])
    runs = judged_runs(results)
    found = comparisons(runs, finished=len(runs) >= results.planned)
    drawn = [each for each in found if each.scores][:MAX_DRAWN]
    curves = convergence_figures(drawn, results.traces)
    warnings, flagged = contradictions(runs)
    sections: list[Table | Figure] = [*flagged, summary(found)]
    for comparison in found:
        sections.append(instance_table(comparison))
        contest = len(comparison.configurations) > 1 and len(comparison.instances) > 1
        if contest and comparison.scores:
            sections.append(paired_tests(comparison))
        if comparison in drawn:
            sections += [profile_figure(comparison, scores) for scores in comparison.scores if contest]
            sections += curves[comparison]
    warnings += [text for comparison in found if (text := _incomplete(comparison))]
    warnings += mismatches(results.spec)
    if programs := ", ".join(runs["label"][runs["reported"]].unique()):
        warnings.append(f"The bounds and objectives of {programs} are passed on as reported, and are not checked.")
    if len(drawn) < sum(bool(each.scores) for each in found):
        warnings.append(f"Only the first {MAX_DRAWN} groups and problems have figures. All have their tables.")
    return Report(title, [*sections, _all_runs(runs)], [_extent(runs, results.spec)], warnings)


def _extent(runs: pd.DataFrame, spec: Mapping[str, Any]) -> str:
    counts = {"task": len(runs)} | {name: runs[name].nunique() for name in ("instance", "configuration", "seed")}
    words = [f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items()]
    sentences = [f"{words[0]}: {', '.join(words[1:])}.", *(_BETTER[sense] for sense in runs["sense"].unique())]
    if names := dict.fromkeys(name for group in spec.get("groups", []) if (name := group.get("reference_name"))):
        sentences.append(f"Reference values: {'; '.join(names)}.")
    return " ".join(sentences)


def _incomplete(comparison: Comparison) -> str | None:
    if not comparison.unpaired:
        return None
    return (
        f"{comparison.titled('Not compared')}: {comparison.unpaired:,} of {len(comparison.runs):,} runs, because "
        "some configuration has no result for their instance and seed."
    )


def _all_runs(runs: pd.DataFrame) -> Table:
    naming = [key for key in ("group", "problem") if runs[key].nunique() > 1] + ["instance", "configuration", "seed"]
    columns = ["status", "stop_reason", "lower_bound", "objective", "iterations", "evaluations", "seconds"]
    frame = runs[naming + columns].astype({"iterations": "Int64", "evaluations": "Int64"})
    note = ""
    if (maximizes := runs["sense"] == "max").any():
        note = "The lower_bound and objective of a maximization are the negatives of its profit_upper_bound and profit."
        for column, negated in NEGATED.items():
            frame.insert(frame.columns.get_loc("lower_bound"), column, (0.0 - runs[negated]).where(maximizes))
    alarming = pd.DataFrame({"status": runs["status"] != "ok", "stop_reason": runs["outcome"] == "diverged"})
    alarming["lower_bound"] = runs["beyond"]
    return Table("results", "All runs", frame, note, formats={"seconds": ".4f"}, naming=len(naming), alarming=alarming)
