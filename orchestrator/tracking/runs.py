"""Writing a folder's parent run and child runs, so that doing it twice changes nothing."""

import contextlib
import hashlib
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, RunTag
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from orchestrator.planning.tasks import fingerprint
from orchestrator.store import Manifest
from orchestrator.tracking.entry import Entry
from orchestrator.tracking.lookup import FOLDER_TAG, KEY_TAG, STATE_TAG, find_experiment, known_runs

PARENT_TAG = "mlflow.parentRunId"

_PARENT = ""
"""The parent has no key."""
_MAX_TEXT, _MAX_KEY = 5000, 240
_BATCH_METRICS, _BATCH_TEXTS = 800, 50


class Runs:
    def __init__(self, client: MlflowClient, artifacts: Path | None, manifest: Manifest) -> None:
        self._client = client
        self._experiment = find_experiment(client, manifest.name, artifacts)
        self._folder = manifest.id
        self._known = known_runs(client, self._experiment, manifest.id)
        if _PARENT not in self._known:
            tags = {FOLDER_TAG: manifest.id, **({"paper": manifest.study} if manifest.study else {})}
            parent = client.create_run(self._experiment, tags=tags, run_name=manifest.name[:_MAX_KEY])
            self._known[_PARENT] = parent.info.run_id, None
        self._parent, self._parent_state = self._known[_PARENT]

    def write(self, entry: Entry) -> bool:
        """Returns whether there was anything to write."""
        # MLflow's databases turn an infinity into the largest float, which would then rank first.
        infinite = {key: value for key, value in entry.metrics.items() if math.isinf(value)}
        tags = _texts({**infinite, **entry.tags}) | {PARENT_TAG: self._parent}
        state = fingerprint(entry.name, tags, entry.metrics, entry.finished)
        run_id, known_state = self._known.get(entry.key, (None, None))
        if known_state == state:
            return False
        name, finished = entry.name[:_MAX_KEY], int(entry.finished * 1000)
        if run_id is None:
            tags |= {FOLDER_TAG: self._folder, KEY_TAG: entry.key, STATE_TAG: state}
            run_id = self._client.create_run(self._experiment, int(entry.started * 1000), tags, name).info.run_id
            self._known[entry.key] = run_id, None
            self._log(run_id, entry, {})
        else:
            self._log(run_id, entry, tags | {"mlflow.runName": name})
            for stale in {"error", "traceback"} & self._client.get_run(run_id).data.tags.keys() - tags.keys():
                self._client.delete_tag(run_id, stale)
        self._client.set_terminated(run_id, "FAILED" if entry.failed else "FINISHED", finished)
        if STATE_TAG not in tags:
            self._client.set_tag(run_id, STATE_TAG, state)
        self._known[entry.key] = run_id, state
        return True

    def close_parent(self, folder: Path, metrics: Mapping[str, float]) -> None:
        """Attach the report's files and the results, unless the parent has these very ones."""
        names = ("report.html", "results.parquet", "spec.json", "provenance.json", "*.toml", "tables/*", "figures/*")
        files = [path for name in names for path in sorted(folder.glob(name)) if path.is_file()]
        state = fingerprint(metrics, [_digest(path) for path in files])
        if state != self._parent_state:
            self._remove_stale({str(path.relative_to(folder)) for path in files})
            for path in files:
                self._client.log_artifact(self._parent, str(path), None if path.parent == folder else path.parent.name)
            for key, value in metrics.items():
                self._client.log_metric(self._parent, key, value)
            self._client.set_terminated(self._parent)
            self._client.set_tag(self._parent, STATE_TAG, state)

    def _remove_stale(self, current: set[str]) -> None:
        """Such as the table of failures once they are mended. Not every store lets files be deleted."""
        with contextlib.suppress(Exception):
            uri = self._client.get_run(self._parent).info.artifact_uri
            files = get_artifact_repository(uri, tracking_uri=self._client.tracking_uri)
            for each in [*files.list_artifacts("tables"), *files.list_artifacts("figures")]:
                if each.path not in current:
                    files.delete_artifacts(each.path)

    def _log(self, run_id: str, entry: Entry, tags: Mapping[str, str]) -> None:
        stamp = int(entry.finished * 1000)
        points = [(key, *point) for key, curve in entry.curves.items() for point in curve if point[0] < entry.last_step]
        points += [(key, entry.last_step, value) for key, value in entry.metrics.items()]
        metrics = [
            Metric(_key(key), math.nan if math.isinf(value) else value, stamp, step) for key, step, value in points
        ]
        params = [Param(key, value) for key, value in _texts(entry.params).items()]
        run_tags = [RunTag(key, value) for key, value in tags.items()]
        while metrics or params or run_tags:
            self._client.log_batch(run_id, metrics[:_BATCH_METRICS], params[:_BATCH_TEXTS], run_tags[:_BATCH_TEXTS])
            del metrics[:_BATCH_METRICS], params[:_BATCH_TEXTS], run_tags[:_BATCH_TEXTS]


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _key(name: str) -> str:
    """A name that MLflow accepts. One that had to change gets a hash, so that it stays distinct."""
    safe = re.sub(r"[^\w. -]", "_", name).strip(".")[: _MAX_KEY - 10]
    return name if safe == name and name else f"{safe}-{fingerprint(name)[:6]}"


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    """Values that are too long for MLflow are cut; Parquet has them whole."""
    texts = {_key(key): str(value) for key, value in values.items()}
    return {key: text if len(text) <= _MAX_TEXT else f"{text[: _MAX_TEXT - 1]}…" for key, text in texts.items()}
