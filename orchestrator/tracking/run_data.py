"""From an entry to a run with names and values that MLflow accepts."""

import json
import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from orchestrator.planning.tasks import fingerprint
from orchestrator.tracking.entry import Dataset, Entry
from orchestrator.tracking.trackers.tracker import FOLDER_TAG, KEY_TAG, NAME_TAG, STATE_TAG, Point, RunData
from workers.orders import storable

PARENT_TAG, KIND_TAG = "mlflow.parentRunId", "dualrace.kind"
MAX_TEXT, MAX_NAME = 5000, 240

_DIGEST_DIGITS = 8


def state_of(entry: Entry, parent: str) -> str:
    return fingerprint(entry.name, entry.tags, entry.metrics, entry.finished, entry.dataset, entry.nested and parent)


def run_data(entry: Entry, folder: str, parent: str) -> RunData:
    # MLflow's databases turn an infinity into the largest float, which would then rank first.
    infinite = {key: value for key, value in entry.metrics.items() if math.isinf(value)}
    tags = _texts({**infinite, **entry.tags}) | ({PARENT_TAG: parent} if entry.nested else {})
    tags |= {NAME_TAG: cut(entry.name, MAX_NAME), KIND_TAG: entry.kind}
    tags |= {FOLDER_TAG: folder, KEY_TAG: entry.key, STATE_TAG: state_of(entry, parent)}
    points: list[Point] = []
    for name, curve in entry.curves.items():
        key = safe_key(name)
        points += [(key, step, value) for step, value in curve if step < entry.last_step]
    points += [
        (safe_key(name), entry.last_step, math.nan if name in infinite else value)
        for name, value in entry.metrics.items()
    ]
    return RunData(
        entry.key,
        "FAILED" if entry.failed else "FINISHED",
        int(entry.started * 1000),
        int(entry.finished * 1000),
        tags,
        _texts(entry.params),
        points,
        entry.dataset and _dataset(entry.dataset),
    )


@cache
def safe_key(name: str) -> str:
    """A name that had to change gets a hash, so that it stays distinct."""
    safe = re.sub(r"[^\w. -]", "_", name).strip(".")[: MAX_NAME - 10]
    return name if safe == name and name else f"{safe}-{fingerprint(name)[:6]}"


def cut(value: Any, length: int = MAX_TEXT) -> str:
    """Parquet has it whole."""
    text = storable(value)
    return text if len(text) <= length else f"{text[: length - 1]}…"


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    return {safe_key(key): cut(value) for key, value in values.items()}


@cache
def _dataset(dataset: Dataset) -> Dataset:
    source = json.dumps({"source": cut(dataset.source, 2000)})
    return Dataset(cut(dataset.name, MAX_NAME), dataset.digest[:_DIGEST_DIGITS], source)
