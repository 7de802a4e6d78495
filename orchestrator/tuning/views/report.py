"""The report of a folder that holds a tuning."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from experiments.document import Figure, Listing, Report, Table
from orchestrator.store import Archive
from orchestrator.tuning.record import WINNER, Record
from orchestrator.tuning.scenario import Goal


def tuning_report(archive: Archive) -> Report:
    from orchestrator.tuning.views.charts import race_chart, sampled_chart
    from orchestrator.tuning.views.comparison_tables import ComparisonTables

    record, spec = Record.read(archive.folder), archive.manifest.spec
    goal = Goal(spec.get("maximize") or spec["minimize"], "maximize" in spec)
    sections: list[Table | Figure | Listing] = []
    if record.elites:
        sections.append(_configurations(record, goal, "elites", "The elites, best first", record.elites))
        sections += ComparisonTables(record, spec).tables()
    if record.winner_file:
        sections.append(Listing("winner", "The winner", record.winner_file, f"This is the file {WINNER}."))
    if record.races:
        sections += [race_chart(record), sampled_chart(record)]
        sections.append(_configurations(record, goal, "configurations", "All configurations", record.configurations))
    failures = _failures(archive, goal)
    if len(failures):
        sections.append(Table("failures", "Runs without a result", failures, "Each ranked last on its instance."))
    warnings = [*_warnings(record, failures, bool(spec["test_instances"])), *record.warnings]
    introduction = _introduction(record, spec, goal)
    if any(row.get("reported") for row in archive.rows()):
        introduction.append("The numbers are as the program reported them. dualrace has not checked them.")
    return Report(f"Tuning {spec['target']}", sections, introduction, warnings)


def _introduction(record: Record, spec: Mapping[str, Any], goal: Goal) -> list[str]:
    method, raced = spec["race"], sum(each.race is not None for each in record.configurations.values())
    space = [
        f"{axis.name}: {'log ' * axis.log}{axis.kind} {axis.domain}" + (axis.condition and f", if {axis.condition}")
        for axis in record.axes
    ]
    spent = f"{record.evaluations} of {spec['budget']} runs"
    if spec.get("max_time"):
        spent = f"{record.evaluations} runs and a time of {record.seconds:.6g} of {spec['max_time']:g}"
    course = f"{spec.get('schedule', 'iterated')} schedule" + f", width {spec.get('width')}" * bool(spec.get("width"))
    capped = sum(each.capped for each in record.configurations.values())
    return [
        f"The goal is the {'largest' if goal.maximize else 'smallest'} {goal.column}. {raced} configurations ran in "
        f"{len(record.races)} race(s) on {len(spec['instances'])} training instance(s), using {spent}. "
        f"Seed {spec['seed']}, {course}, sampling {method['sampling']}, test {method['test']} at "
        f"{method['confidence']:.0%}, {record.restarts} soft restart(s)."
        + f" {capped} of the runs were capped, so their true times are unknown."
        * bool(capped),
        f"The space is {'; '.join(space)}.",
    ]


def _warnings(record: Record, failures: pd.DataFrame, has_test: bool) -> Iterator[str]:
    if record.failure:
        yield f"There is no winner. {record.failure}"
    elif not record.finished:
        yield "The tuning is unfinished. Run it again to resume it."
    elif not has_test:
        yield "There are no test instances. Means on the training instances flatter the winner, which they chose."
    if len(failures):
        counts = ", ".join(f"{count} {outcome}" for outcome, count in Counter(failures["outcome"]).items())
        yield f"{len(failures)} runs gave no result and ranked last: {counts}. The report lists them."
    if record.elites and (winner := record.configurations[record.elites[0]]).failed:
        yield f"The winner itself gave no result in {winner.failed} of its {winner.runs} runs."
    if record.elites and (winner := record.configurations[record.elites[0]]).capped:
        yield f"The winner was capped in {winner.capped} of its {winner.runs} runs. Its mean leaves those out."


def outcome_of(record: Record, key: int) -> str:
    if key in record.elites:
        return "winner" if key == record.elites[0] else "elite"
    for number, race in reversed(list(enumerate(record.races, 1))):
        if key in race.dropped:
            return f"dropped in race {number} after {race.dropped[key]} instances"
        if key in race.entrants:
            return f"survived race {number}"
    return "not raced"


def _configurations(record: Record, goal: Goal, key: str, title: str, ids: Any) -> Table:
    capping = any(each.capped for each in record.configurations.values())
    rows = [
        {
            "id": each,
            **{f"parameters / {axis.name}": tried.values.get(axis.name) for axis in record.axes},
            "runs": tried.runs,
            "failed": tried.failed,
            **({"capped": tried.capped} if capping else {}),
            f"mean {goal.column}": tried.mean,
            **({} if key == "elites" else {"race": tried.race, "parent": tried.parent}),
            "outcome": outcome_of(record, each),
        }
        for each in ids
        if (tried := record.configurations[each])
    ]
    note = "A mean is over the configuration's own runs in the races, so only those of equally many runs compare."
    note += " It leaves out the capped runs, which would have taken longer than their bounds." * capping
    frame, formats = pd.DataFrame(rows, dtype=object), {f"mean {goal.column}": ".6g"}
    return Table(key, title, frame, note, formats=formats, printed=key == "elites")


def _failures(archive: Archive, goal: Goal) -> pd.DataFrame:
    rows, judged = [], archive.manifest.spec.get("judged")
    for row in archive.rows():
        if row.get("stop_reason") == "capped" or (judged and row["status"] == "ok"):
            continue
        if goal.value(row) is None:
            reason = row.get("stop_reason")
            outcome = row["status"] if row["status"] != "ok" else f"without {goal.column}"
            outcome = reason if reason in ("diverged", "rejected") else outcome
            instance = row["instance"] + " (stand-in)" * row["stand_in"]
            rows.append([row["label"], instance, row["seed"], row["group"], outcome, row.get("error")])
    return pd.DataFrame(rows, columns=["configuration", "instance", "seed", "stage", "outcome", "error"])
