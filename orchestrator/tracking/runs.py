"""Writing a folder's runs and their parent, so that doing it twice changes nothing."""

import itertools
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from orchestrator.planning.tasks import fingerprint
from orchestrator.reporting import description
from orchestrator.store import Manifest
from orchestrator.tracking import artifacts
from orchestrator.tracking.configuration_entries import KEY_PREFIX
from orchestrator.tracking.entry import Entry
from orchestrator.tracking.overview import VIEW_TAG, Overview
from orchestrator.tracking.run_data import MAX_NAME, MAX_TEXT, cut, run_data, state_of
from orchestrator.tracking.trackers.tracker import FOLDER_TAG, NAME_TAG, STATE_TAG, Known, RunData, Tracker

NOTE_TAG = "mlflow.note.content"

_PARENT = ""
"""The parent has no key."""


class Runs:
    def __init__(self, tracker: Tracker, manifest: Manifest) -> None:
        self.tracker, self._manifest = tracker, manifest
        self._experiment = _experiment(tracker, manifest.name[:MAX_NAME])
        self._known = _known(tracker, self._experiment, manifest.id)
        if _PARENT not in self._known:
            tags = {NAME_TAG: cut(manifest.name, MAX_NAME), FOLDER_TAG: manifest.id}
            tags |= {"paper": manifest.study} if manifest.study else {}
            parent = RunData(_PARENT, "RUNNING", int(time.time() * 1000), None, tags, {}, [])
            for _, run_id in tracker.write(self._experiment, [(None, parent)]):
                self._known[_PARENT] = Known(run_id, None)
            if tracker.refusal:
                raise tracker.refusal
        self._parent = self._known[_PARENT]
        # A task's run stays true when the task leaves the spec. A configuration's holds only among its rivals.
        self._lapsed = {key for key in self._known if key.startswith(KEY_PREFIX) or (key and manifest.kind == "tune")}
        self._overview = Overview()

    def write(self, entries: Iterable[Entry]) -> Iterator[RunData]:
        """Write those that MLflow lacks or shows otherwise, and yield each once it is stored."""
        due = self._due(entries)
        while batch := list(itertools.islice(due, self.tracker.batch)):
            for run, run_id in self.tracker.write(self._experiment, batch):
                self._known[run.key] = Known(run_id, run.tags[STATE_TAG])
                yield run

    def close(self, folder: Path, address: str, metrics: Mapping[str, float]) -> None:
        """Once all entries are written: remove the runs that have lapsed, and give the parent the report."""
        self.tracker.delete([self._known[key].run_id for key in self._lapsed])
        self.tracker.tag_experiment(self._experiment, VIEW_TAG, self._overview.view())
        files, summary = artifacts.files_of(folder), description.read(folder)
        state = fingerprint(metrics, summary, {name: artifacts.digest(path) for name, path in files.items()})
        uri, tags = self.tracker.look_up(self._parent.run_id)
        artifacts.attach(files, uri, address, state != self._parent.state)
        if state != self._parent.state:
            note = description.after_notes(tags.get(NOTE_TAG, ""), summary, MAX_TEXT)
            self.tracker.finish(self._parent.run_id, metrics, {NOTE_TAG: note, STATE_TAG: state})

    def _due(self, entries: Iterable[Entry]) -> Iterator[tuple[str | None, RunData]]:
        for entry in entries:
            self._lapsed.discard(entry.key)
            self._overview.add(entry)
            run_id, state = self._known.get(entry.key, (None, None))
            if state is None or state != state_of(entry, self._parent.run_id):
                yield run_id, run_data(entry, self._manifest.id, self._parent.run_id)


def _experiment(tracker: Tracker, name: str) -> str:
    """A deleted experiment keeps its name and stays deleted, so `name (2)` takes its place."""
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(found for each in names if (found := tracker.experiment(cut(each))) is not None)


def _known(tracker: Tracker, experiment: str, folder: str) -> dict[str, Known]:
    """A server may carry out a request after its sender has given up, and so make a run twice. The twin is deleted."""
    known: dict[str, Known] = {}
    twins = []
    for key, found in tracker.runs(experiment, folder):
        if key in known and known[key].run_id != found.run_id:
            found, twin = (known[key], found) if known[key].state else (found, known[key])
            twins.append(twin.run_id)
        known[key] = found
    tracker.delete(twins)
    return known
