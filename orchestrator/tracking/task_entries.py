"""What MLflow shows of a spec's results: one run for each task."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from experiments.results import setting_text
from experiments.study import Study, studies
from instances.errors import shorten
from orchestrator.planning.tasks import Row
from orchestrator.store import Archive
from orchestrator.store.pieces import Arrays
from orchestrator.tracking.entry import Entry

CURVE_POINTS = 30
"""MLflow's time per run grows with the points of its curves."""

_NOT_METRICS = ("seed", "time_limit", "finished_at")
_NOT_TAGS = ("params", "options", "instance_digest")


def task_entries(archive: Archive, task_ids: Sequence[str], final: bool) -> Iterator[Entry]:
    study, varied = studies().get(archive.manifest.study or ""), _varied(archive.manifest.spec)
    untraced = dict.fromkeys(task_ids)
    for task_id, trace in archive.traces(task_ids):
        del untraced[task_id]
        yield _entry(archive.row(task_id) or {}, trace, study, varied)
    for task_id in untraced:
        yield _entry(archive.row(task_id) or {}, {}, study, varied)


def _varied(spec: Mapping[str, Any]) -> dict[tuple[str, str], list[str]]:
    """By group and label, the parameters and options that differ between its runs on one instance."""
    settings = defaultdict(list)
    for group in spec.get("groups", []):
        for entry in group["algorithms"]:
            own = group["options"] | entry.get("options", {}) | entry.get("params", {})
            settings[group["name"], entry.get("label") or entry["name"]].append(own)
    return {
        key: sorted({name for own in together for name, value in own.items() if _varies(name, value, together)})
        for key, together in settings.items()
    }


def _varies(name: str, value: Any, together: Sequence[Mapping[str, Any]]) -> bool:
    return (isinstance(value, list) and len(value) > 1) or any(other.get(name) != value for other in together)


def _entry(row: Row, trace: Arrays, study: Study | None, varied: Mapping[tuple[str, str], list[str]]) -> Entry:
    params, options = json.loads(row["params"]), json.loads(row["options"])
    tags = {key: value for key, value in row.items() if isinstance(value, str | bool) and key not in _NOT_TAGS}
    numbers = {key: value for key, value in row.items() if not isinstance(value, str | bool)}
    settings = options | params
    shown = {name: settings[name] for name in varied.get((row["group"], row["label"]), []) if name in settings}
    params |= {f"option.{key}": value for key, value in options.items()}
    return Entry(
        key=row["task_id"],
        name=_name(row, shown),
        params=params | {key: row[key] for key in ("algorithm", "seed", "time_limit") if key in row},
        tags=tags | (_paper_tags(study, row["group"]) if study and study.is_paper else {}),
        metrics={key: float(value) for key, value in numbers.items() if key not in _NOT_METRICS},
        curves={name: _thinned(trace, name) for name in ("lower_bound", "objective") if name in trace},
        last_step=int(row.get("iterations", 0)),
        failed=row["status"] != "ok",
        started=row["finished_at"] - row["task_seconds"],
        finished=row["finished_at"],
    )


def _name(row: Row, settings: Mapping[str, Any]) -> str:
    instance = shorten(row["instance"], 100) + " (stand-in)" * row["stand_in"]
    algorithm = row["label"] if row["label"].startswith(row["algorithm"]) else f"{row['algorithm']} ({row['label']})"
    words = [algorithm, *(f"{name}={setting_text(value)}" for name, value in settings.items())]
    return f"{instance} · {' '.join(words)}" + (f" · seed {row['seed']}" if row["seed"] else "")


def _paper_tags(study: Study, group: str) -> dict[str, str]:
    """`parts` has every table and figure that a group goes into, and `table` the one that is most its own."""
    parts = [key for key, groups in study.parts.items() if group in groups]
    own = min(parts, key=lambda key: (not key.startswith("table-"), len(study.parts[key])), default=group)
    return {"paper": study.name, "table": own.removeprefix("table-"), "parts": "".join(f"{key};" for key in parts)}


def _thinned(trace: Arrays, name: str) -> list[tuple[int, float]]:
    """Some of the points at which a best value changed, more of them early on."""
    values = trace[name]
    changes = np.flatnonzero(np.isfinite(values) & (values != np.concatenate([[np.nan], values[:-1]])))
    if len(changes) > CURVE_POINTS:
        changes = changes[np.unique((np.linspace(0, 1, CURVE_POINTS) ** 2 * (len(changes) - 1)).astype(int))]
    return [(int(trace["iteration"][at]), float(values[at])) for at in changes]
