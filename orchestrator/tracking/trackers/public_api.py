"""Writing through MLflow's client: to a server, or to a database whose schema is not tested."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, TypeVar

from mlflow import MlflowClient, entities
from mlflow.exceptions import MlflowException

from orchestrator.tracking.entry import Dataset
from orchestrator.tracking.trackers.location import database_of, uri_of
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

REQUESTS = 8
"""This many are under way to a server at once. MLflow's client keeps 10 connections, and its server 15."""

_BATCH_METRICS, _BATCH_TEXTS = 800, 50
_SET_APART = NAME_TAG, STATE_TAG
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class PublicApi:
    def __init__(self, address: str) -> None:
        self._client = MlflowClient(uri_of(address))
        file = database_of(address)
        self._artifacts = file.artifacts.as_uri() if file else None
        self._threads = REQUESTS if address.startswith(("http:", "https:", "databricks")) else 1
        self.batch = 200 if self._threads > 1 else 5
        self.refusal: Exception | None = None
        self._datasets: set[Dataset] = set()
        self._dataset_locks: dict[tuple[str, str], threading.Lock] = {}

    def experiment(self, name: str) -> str | None:
        if not (found := self._client.get_experiment_by_name(name)):
            try:
                return str(self._client.create_experiment(name, self._artifacts))
            except MlflowException as error:
                if error.error_code != "RESOURCE_ALREADY_EXISTS":
                    raise
            found = self._client.get_experiment_by_name(name)  # Another driver has just made it.
        return str(found.experiment_id) if found.lifecycle_stage == "active" else None

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        self._client.set_experiment_tag(experiment, key, value)

    def runs(self, experiment: str, folder: str) -> Iterator[tuple[str, Known]]:
        token = None
        while True:
            page = self._client.search_runs([experiment], f"tags.`{FOLDER_TAG}` = '{folder}'", page_token=token)
            for run in page:
                state = run.data.tags.get(STATE_TAG) if run.info.end_time else None
                yield run.data.tags.get(KEY_TAG, ""), Known(run.info.run_id, state)
            if not (token := page.token):
                return

    def write(self, experiment: str, runs: Sequence[tuple[str | None, RunData]]) -> Iterator[tuple[RunData, str]]:
        def write_one(item: tuple[str | None, RunData]) -> tuple[RunData, str] | None:
            known, run = item
            try:
                return run, self._update(experiment, known, run) if known else self._create(experiment, run)
            except MlflowException as error:
                if error.error_code != "INVALID_PARAMETER_VALUE":
                    raise
                self.refusal = error
                return None

        return filter(None, self._together(write_one, runs))

    def delete(self, run_ids: Sequence[str]) -> None:
        list(self._together(self._client.delete_run, run_ids))

    def look_up(self, run_id: str) -> tuple[str, Mapping[str, str]]:
        run = self._client.get_run(run_id)
        return run.info.artifact_uri, run.data.tags

    def finish(self, run_id: str, metrics: Mapping[str, float], tags: Mapping[str, str]) -> None:
        self._log(run_id, int(time.time() * 1000), [(key, 0, value) for key, value in metrics.items()], {}, {})
        self._client.set_terminated(run_id)
        self._log(run_id, None, [], {}, tags)

    def _together(self, call: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        """After an error it waits for the calls under way, so that the next look at the tracker sees their runs."""
        pool = ThreadPoolExecutor(self._threads)
        try:
            for future in as_completed([pool.submit(call, item) for item in items]):
                yield future.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def _create(self, experiment: str, run: RunData) -> str:
        run_id = str(self._client.create_run(experiment, run.started, run.tags, run.tags[NAME_TAG]).info.run_id)
        self._fill(run_id, run)
        return run_id

    def _update(self, experiment: str, run_id: str, run: RunData) -> str:
        """The API takes no metric back, and shows the one with the highest step. So a changed run is made anew."""
        old = self._client.get_run(run_id)
        lapsed = run.lapsed(old.data.tags)
        if not _only_adds(old, run):
            tags = {key: value for key, value in old.data.tags.items() if key not in lapsed}
            successor = self._create(experiment, run._replace(tags={**tags, **run.tags}))
            self._client.delete_run(run_id)
            return successor
        for key in lapsed:
            self._client.delete_tag(run_id, key)
        if old.data.tags.get(NAME_TAG) != run.tags[NAME_TAG]:
            self._client.update_run(run_id, name=run.tags[NAME_TAG])
        # In a batch, the name takes a server four connections at once, and eight such requests lock up its pool.
        self._log(run_id, None, [], {}, {key: text for key, text in run.tags.items() if key not in _SET_APART})
        # Some releases of MLflow refuse a NaN that they have already.
        present = {(each.key, each.step) for each in old.data.to_proto().metrics}
        whole = {key for key, step, _ in run.latest.values() if (key, step) in present}
        self._fill(run_id, run._replace(points=[point for point in run.points if point[0] not in whole]))
        self._client.set_tag(run_id, STATE_TAG, run.tags[STATE_TAG])
        return run_id

    def _fill(self, run_id: str, run: RunData) -> None:
        self._log(run_id, run.finished, run.points, run.params, {})
        if dataset := run.dataset:
            stored = entities.Dataset(dataset.name, dataset.digest, SOURCE_TYPE, dataset.source)
            with self._dataset_locks.setdefault(dataset[:2], threading.Lock()):
                # Of two requests that bring the same new dataset, a server fails one.
                if is_new := dataset not in self._datasets:
                    self._client.log_inputs(run_id, [entities.DatasetInput(stored)])
                    self._datasets.add(dataset)
            if not is_new:
                self._client.log_inputs(run_id, [entities.DatasetInput(stored)])
        if run.finished is not None:
            self._client.set_terminated(run_id, run.status, run.finished)

    def _log(
        self, run_id: str, stamp: int | None, points: Iterable[Point], given: Mapping[str, str], own: Mapping[str, str]
    ) -> None:
        metrics = [entities.Metric(key, value, stamp, step) for key, step, value in points]
        params = [entities.Param(*item) for item in given.items()]
        tags = [entities.RunTag(*item) for item in own.items()]
        while metrics or params or tags:
            self._client.log_batch(run_id, metrics[:_BATCH_METRICS], params[:_BATCH_TEXTS], tags[:_BATCH_TEXTS])
            del metrics[:_BATCH_METRICS], params[:_BATCH_TEXTS], tags[:_BATCH_TEXTS]


def _only_adds(old: Any, run: RunData) -> bool:
    """Whether all that the old run shows of ours stays true. A metric logged after its end is a user's own."""
    if old.info.start_time != run.started or old.info.end_time not in (None, run.finished):
        return False
    inputs = [each.dataset for each in old.inputs.dataset_inputs if each.dataset.source_type == SOURCE_TYPE]
    if any(not run.dataset or (each.name, each.digest) != run.dataset[:2] for each in inputs):
        return False
    latest = run.latest
    return all(
        _is_same(latest[each.key][2], each.value) if each.key in latest else each.timestamp > (run.finished or 0)
        for each in old.data.to_proto().metrics
    )


def _is_same(first: float, second: float) -> bool:
    return first == second or (math.isnan(first) and math.isnan(second))
