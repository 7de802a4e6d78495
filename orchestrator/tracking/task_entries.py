"""What MLflow shows of a spec's results: one run for each task, and at the end one for each configuration."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from experiments.results import REPORTED, setting_text
from experiments.study import Study, studies
from instances.errors import shorten
from orchestrator.planning.tasks import Row
from orchestrator.reporting.analysis.outcomes import NEGATED
from orchestrator.reporting.analysis.scores import BOUND, OBJECTIVE
from orchestrator.reporting.analysis.yardsticks import reference_values, signed_gap, to_reference
from orchestrator.store import Archive
from orchestrator.store.pieces import Arrays
from orchestrator.tracking.configuration_entries import configuration_entries
from orchestrator.tracking.entry import Dataset, Entry

CURVE_POINTS = 30
"""MLflow's time per run grows with the points of its curves."""

_NOT_METRICS = ("seed", "time_limit", "finished_at")
_NOT_TAGS = ("params", "options", "instance_digest")


def task_entries(archive: Archive, task_ids: Sequence[str], final: bool) -> Iterator[Entry]:
    study, varied = studies().get(archive.manifest.study or ""), _varied(archive.manifest.spec)
    references, untraced = reference_values(archive.manifest.spec), dict.fromkeys(task_ids)
    for task_id, trace in archive.traces(task_ids):
        del untraced[task_id]
        yield _entry(archive.row(task_id) or {}, trace, study, varied, references)
    for task_id in untraced:
        yield _entry(archive.row(task_id) or {}, {}, study, varied, references)
    if final:
        yield from configuration_entries(archive)


def _varied(spec: Mapping[str, Any]) -> dict[tuple[str, str], list[str]]:
    """By group and label, the parameters and options that differ between its runs on one instance."""
    settings = defaultdict(list)
    for group in spec.get("groups", []):
        for entry in group["algorithms"]:
            own = group["options"] | entry.get("options", {}) | entry.get("params", {})
            settings[group["name"], entry.get("label") or entry.get("name", "")].append(own)
    return {
        key: sorted({name for own in together for name, value in own.items() if _varies(name, value, together)})
        for key, together in settings.items()
    }


def _varies(name: str, value: Any, together: Sequence[Mapping[str, Any]]) -> bool:
    return (isinstance(value, list) and len(value) > 1) or any(other.get(name) != value for other in together)


def _entry(
    row: Row,
    trace: Arrays,
    study: Study | None,
    varied: Mapping[tuple[str, str], list[str]],
    references: Mapping[tuple[str, str], float],
) -> Entry:
    params, options = json.loads(row["params"]), json.loads(row["options"])
    tags = {key: value for key, value in row.items() if isinstance(value, str | bool) and key not in _NOT_TAGS}
    numbers = {key: value for key, value in row.items() if not isinstance(value, str | bool)}
    settings = options | params
    shown = {name: settings[name] for name in varied.get((row["group"], row["label"]), []) if name in settings}
    params |= {f"option.{key}": value for key, value in options.items()}
    if (reference := references.get((row["group"], row["instance"]))) is not None:
        gaps = _gaps(row, -reference if row.get("sense") == "max" else reference)
        numbers = {"reference": reference, **gaps, **numbers}
        if gaps.get(to_reference(BOUND), 0) < 0 or row.get("stop_reason") == "infeasible":
            tags["warning"] = "the bound is beyond the reference value"
    curves = {name: _thinned(trace, name) for name in NEGATED.values() if name in trace}
    if row.get("sense") == "max":
        curves |= {own: [(step, -value) for step, value in curves.get(name, ())] for own, name in NEGATED.items()}
    return Entry(
        key=row["task_id"],
        kind="task",
        name=_name(row, shown),
        params=params | {key: row[key] for key in ("algorithm", "seed", "time_limit") if key in row},
        tags=tags | (_paper_tags(study, row["group"]) if study and study.is_paper else {}),
        metrics={key: float(value) for key, value in numbers.items() if key not in _NOT_METRICS},
        curves=curves,
        last_step=int(row["iterations"] if "iterations" in row else max(trace.get("iteration", []), default=0)),
        failed=row["status"] != "ok",
        started=row["finished_at"] - row["task_seconds"],
        finished=row["finished_at"],
        dataset=Dataset(_instance(row), row["instance_digest"], row["source"]),
    )


def _gaps(row: Row, reference: float) -> dict[str, float]:
    measures = (each for each in (BOUND, OBJECTIVE) if each.column in row)
    return {to_reference(each): float(signed_gap(each, np.float64(row[each.column]), reference)) for each in measures}


def _instance(row: Row) -> str:
    return str(shorten(row["instance"], 100) + " (stand-in)" * row["stand_in"])


def _name(row: Row, settings: Mapping[str, Any]) -> str:
    plain = row["label"].startswith(row["algorithm"]) or row.get("reported") == 1
    algorithm = row["label"] if plain else f"{row['algorithm']} ({row['label']})"
    words = [algorithm, *(f"{name}={setting_text(value)}" for name, value in settings.items())]
    seed = f" · seed {row['seed']}" if row["seed"] else ""
    return f"{_instance(row)} · {' '.join(words)}{REPORTED * (row.get('reported') == 1)}{seed}"


def _paper_tags(study: Study, group: str) -> dict[str, str]:
    """`parts` has every table and figure that a group goes into, and `table` the one that is most its own."""
    parts = [key for key, groups in study.parts.items() if group in groups]
    own = min(parts, key=lambda key: (not key.startswith("table-"), len(study.parts[key])), default=group)
    return {"paper": study.name, "table": own.removeprefix("table-"), "parts": "".join(f"{key};" for key in parts)}


def _thinned(trace: Arrays, name: str) -> list[tuple[int, float]]:
    """Some of the points at which a best value changed, more of them early on."""
    values = trace[name]
    new = np.isfinite(values)
    new[1:] &= values[1:] != values[:-1]
    (changes,) = new.nonzero()
    if len(changes) > CURVE_POINTS:
        changes = changes[np.unique((np.linspace(0, 1, CURVE_POINTS) ** 2 * (len(changes) - 1)).astype(int))]
    return list(zip(trace["iteration"][changes].astype(int).tolist(), values[changes].tolist(), strict=True))
