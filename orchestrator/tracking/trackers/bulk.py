"""The rows that MLflow itself would write, inserted many runs at a time. A kill leaves all of a batch or none."""

import itertools
import json
import sqlite3
import time
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from orchestrator.tracking.entry import Dataset
from orchestrator.tracking.trackers.location import DatabaseFile
from orchestrator.tracking.trackers.tracker import (
    FOLDER_TAG,
    KEY_TAG,
    NAME_TAG,
    SOURCE_TYPE,
    STATE_TAG,
    Known,
    Point,
    RunData,
)

_CACHE_KILOBYTES = 32_000
_METRIC = "(run_uuid, timestamp, key, step, value, is_nan) VALUES (?, ?, ?, ?, ?, ?)"
_INSERTS = {
    "runs": "INSERT INTO runs (run_uuid, name, status, start_time, end_time, experiment_id, artifact_uri, source_type,"
    " source_name, entry_point_name, user_id, source_version, lifecycle_stage)"
    " VALUES (?, ?, ?, ?, ?, ?, ?, 'UNKNOWN', '', '', 'unknown', '', 'active')",
    "tags": "INSERT OR REPLACE INTO tags (run_uuid, key, value) VALUES (?, ?, ?)",
    "params": "INSERT OR REPLACE INTO params (run_uuid, key, value) VALUES (?, ?, ?)",
    "metrics": f"INSERT OR IGNORE INTO metrics {_METRIC}",
    "latest_metrics": f"INSERT OR REPLACE INTO latest_metrics {_METRIC}",
    "inputs": "INSERT INTO inputs (input_uuid, source_id, destination_id, source_type, destination_type)"
    " VALUES (?, ?, ?, 'DATASET', 'RUN')",
}


class Bulk:
    batch = 500
    refusal: Exception | None = None

    def __init__(self, file: DatabaseFile) -> None:
        self._artifacts, self._connection = file.artifacts.as_uri(), file.connect()
        self._execute = self._connection.execute
        self._execute(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
        # Ids that rise keep the inserts at the ends of the indexes. Random ones would touch pages all over them.
        self._ids = (f"{number % 2**128:032x}" for number in itertools.count(uuid.uuid4().int))

    def experiment(self, name: str) -> str | None:
        query = "SELECT experiment_id, lifecycle_stage FROM experiments WHERE name = ?"
        with self._transaction():
            if not self._execute(query, [name]).fetchone():
                self._execute(
                    "INSERT INTO experiments (name, artifact_location, lifecycle_stage, creation_time,"
                    " last_update_time) VALUES (?, ?, 'active', ?, ?)",
                    [name, self._artifacts, *[_now()] * 2],
                )
            experiment, stage = self._execute(query, [name]).fetchone()
        return str(experiment) if stage == "active" else None

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        query = "INSERT OR REPLACE INTO experiment_tags (experiment_id, key, value) VALUES (?, ?, ?)"
        self._execute(query, [experiment, key, value])

    def runs(self, experiment: str, folder: str) -> Iterable[tuple[str, Known]]:
        tag = "(SELECT value FROM tags WHERE key = ? AND run_uuid = runs.run_uuid)"
        query = (
            f"SELECT {tag}, {tag}, run_uuid, end_time FROM runs"
            f" WHERE experiment_id = ? AND lifecycle_stage = 'active' AND {tag} = ?"
        )
        found = self._execute(query, [KEY_TAG, STATE_TAG, experiment, FOLDER_TAG, folder])
        return [(key or "", Known(run_id, state if ended else None)) for key, state, run_id, ended in found]

    def write(self, experiment: str, runs: Sequence[tuple[str | None, RunData]]) -> Iterator[tuple[RunData, str]]:
        rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        written = []
        with self._transaction():
            query = "SELECT artifact_location FROM experiments WHERE experiment_id = ?"
            home = self._execute(query, [experiment]).fetchone()[0].rstrip("/")
            datasets = {each: self._dataset(experiment, each) for each in {run.dataset for _, run in runs} if each}
            for known, run in runs:
                run_id = known or next(self._ids)
                head = run.tags[NAME_TAG], run.status, run.started, run.finished
                if known:
                    self._clear(run_id, run)
                    query = "UPDATE runs SET name = ?, status = ?, start_time = ?, end_time = ? WHERE run_uuid = ?"
                    self._execute(query, [*head, run_id])
                else:
                    rows["runs"].append((run_id, *head, experiment, f"{home}/{run_id}/artifacts"))
                rows["tags"] += [(run_id, *item) for item in run.tags.items()]
                rows["params"] += [(run_id, *item) for item in run.params.items()]
                rows["metrics"] += _metric_rows(run_id, run.finished, run.points)
                rows["latest_metrics"] += _metric_rows(run_id, run.finished, run.latest.values())
                if run.dataset:
                    rows["inputs"].append((next(self._ids), datasets[run.dataset], run_id))
                written.append((run, run_id))
            self._insert(rows)
        return iter(written)

    def delete(self, run_ids: Sequence[str]) -> None:
        with self._transaction():
            query = "UPDATE runs SET lifecycle_stage = 'deleted', deleted_time = ? WHERE run_uuid = ?"
            self._connection.executemany(query, [(_now(), run_id) for run_id in run_ids])

    def look_up(self, run_id: str) -> tuple[str, Mapping[str, str]]:
        (uri,) = self._execute("SELECT artifact_uri FROM runs WHERE run_uuid = ?", [run_id]).fetchone()
        return uri, dict(self._execute("SELECT key, value FROM tags WHERE run_uuid = ?", [run_id]))

    def finish(self, run_id: str, metrics: Mapping[str, float], tags: Mapping[str, str]) -> None:
        points = _metric_rows(run_id, _now(), ((key, 0, value) for key, value in metrics.items()))
        with self._transaction():
            self._insert(
                {"tags": [(run_id, *tag) for tag in tags.items()], "metrics": points, "latest_metrics": points}
            )
            self._execute("UPDATE runs SET status = 'FINISHED', end_time = ? WHERE run_uuid = ?", [_now(), run_id])

    def _clear(self, run_id: str, run: RunData) -> None:
        """Remove what an earlier result left. A user's own tags stay, as do metrics logged after the run's end."""
        query = "SELECT coalesce(end_time, ?) FROM runs WHERE run_uuid = ?"
        (ended,) = self._execute(query, [_now(), run_id]).fetchone()
        ours = "run_uuid = ? AND (timestamp <= ? OR key IN (SELECT value FROM json_each(?)))"
        for table in ("metrics", "latest_metrics"):
            self._execute(f"DELETE FROM {table} WHERE {ours}", [run_id, ended, json.dumps(list(run.latest))])
        lapsed = [(key, run_id) for key in run.lapsed(self.look_up(run_id)[1])]
        self._connection.executemany("DELETE FROM tags WHERE key = ? AND run_uuid = ?", lapsed)
        query = (
            "DELETE FROM inputs WHERE destination_type = 'RUN' AND destination_id = ? AND +source_type = 'DATASET'"
            " AND (SELECT dataset_source_type FROM datasets WHERE dataset_uuid = source_id) = ?"
        )
        self._execute(query, [run_id, SOURCE_TYPE])

    def _dataset(self, experiment: str, dataset: Dataset) -> str:
        self._execute(
            "INSERT OR IGNORE INTO datasets (dataset_uuid, experiment_id, name, digest, dataset_source,"
            " dataset_source_type) VALUES (?, ?, ?, ?, ?, ?)",
            [next(self._ids), experiment, *dataset, SOURCE_TYPE],
        )
        query = "SELECT dataset_uuid FROM datasets WHERE experiment_id = ? AND name = ? AND digest = ?"
        return str(self._execute(query, [experiment, dataset.name, dataset.digest]).fetchone()[0])

    def _insert(self, rows: Mapping[str, Sequence[tuple[Any, ...]]]) -> None:
        for table, query in _INSERTS.items():
            self._connection.executemany(query, rows.get(table, ()))

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Cursor]:
        with self._connection:
            yield self._execute("BEGIN IMMEDIATE")


def _metric_rows(run_id: str, stamp: int | None, points: Iterable[Point]) -> list[tuple[Any, ...]]:
    """SQLite has no NaN, so MLflow stores 0 and a flag."""
    return [
        (run_id, stamp, key, step, value, 0) if value == value else (run_id, stamp, key, step, 0.0, 1)
        for key, step, value in points
    ]


def _now() -> int:
    return int(time.time() * 1000)
