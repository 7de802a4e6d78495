"""One driver's work on one output folder. Runs, reproductions and tunings all go through it."""

import logging
import re
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import Self

from orchestrator.cluster.connection import Cluster
from orchestrator.dispatch.dispatcher import Dispatcher
from orchestrator.dispatch.forecast import Forecast
from orchestrator.dispatch.progress import Progress
from orchestrator.planning.tasks import Row, Task
from orchestrator.store import Manifest, Store, provenance
from orchestrator.tracking.entry import Entries
from orchestrator.tracking.mirror import Mirror
from orchestrator.tracking.task_entries import task_entries

log = logging.getLogger("dualrace")


def _warn_if_temporary(folder: Path, tracker: str | None) -> None:
    """`ray job submit --working-dir` runs its command in a copy of that folder, which Ray deletes later."""
    places = [(folder, "The results", "--out")]
    if tracker is not None and re.fullmatch(r"(sqlite:///[^/].*)?", tracker):
        places.append((Path(), "MLflow's runs", "--tracking-uri"))
    for place, what, option in places:
        if "/runtime_resources/working_dir_files/" in str(place.resolve()):
            log.warning("%s go into Ray's temporary folder, which it deletes. Give %s a full path.", what, option)


class Session:
    """Use it in a `with` block. Whatever has finished is stored when the block ends, however it ends."""

    def __init__(self, folder: Path, manifest: Manifest, cluster: Cluster, tracker: str | None) -> None:
        self.store = Store(folder, manifest)
        _warn_if_temporary(folder, tracker)
        self.computed = 0
        self._cluster = cluster
        self._dispatcher = Dispatcher(cluster)
        self._tracker = tracker
        self._mirror: Mirror | None = None
        self._earlier_runs, self._this_run = provenance.read(folder), provenance.describe()
        self._machines_noted = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with ExitStack() as cleanup:
            cleanup.callback(self.store.close)
            if self._mirror:
                cleanup.callback(self._mirror.close)
            cleanup.callback(self._dispatcher.cancel)
            self.store.flush()

    def begin(self, tasks: Sequence[Task] | None, entries: Entries = task_entries) -> None:
        """Declare the folder's tasks, or None if they are not known in advance, and start the mirror."""
        self.store.set_plan(tasks)
        if self._tracker is not None:
            self._mirror = Mirror(self.store.folder, self._tracker, entries)

    @property
    def busy(self) -> bool:
        return self._dispatcher.busy

    @property
    def cores(self) -> int:
        """How many tasks can run at once now. It starts or joins Ray if need be."""
        self._dispatcher.nodes.refresh()
        return min(self._dispatcher.nodes.cores, self._cluster.workers or sys.maxsize)

    def submit(self, tasks: Iterable[Task]) -> None:
        """Queue tasks, whether or not the store has them."""
        self._dispatcher.add(tasks)

    def collect(self, timeout: float = 0.25) -> list[Row]:
        """Send what is queued, wait for some of it, and store that. Columns without a value are left out."""
        rows = [self.store.add(task, outcome) for task, outcome in self._dispatcher.wait(timeout)]
        self.computed += len(rows)
        if len(machines := self._dispatcher.nodes.machines) > self._machines_noted:
            self._machines_noted = len(machines)
            provenance.write(self.store.folder, self._earlier_runs, self._this_run, machines)
        self.store.flush_if_due()
        if self._mirror:
            self._mirror.look()
        return rows

    def compute_missing(self, tasks: Sequence[Task]) -> None:
        """Run the tasks that have no good result yet."""
        name = self.store.manifest.name
        missing, stored = dict[str, Task](), list[tuple[Task, float]]()
        for task in tasks:
            if (row := self.store.row(task.id) or {}).get("status") == "ok":
                stored.append((task, row["task_seconds"]))
            else:
                missing[task.id] = task
        log.info("%s: %d tasks, %d stored, %d to compute.", name, len(tasks), len(stored), len(missing))
        if missing:
            self._dispatcher.add(missing.values(), scouts=True)
            forecast = Forecast(list(missing.values()), stored, self._dispatcher.nodes.places)
            with Progress(name, len(missing), forecast.seconds_left) as progress:
                while self.busy:
                    rows = self.collect()
                    finished = [(missing[row["task_id"]], row["task_seconds"]) for row in rows]
                    forecast.note(time.monotonic(), finished, self._dispatcher.sent)
                    progress.advance(len(rows), sum(row["status"] != "ok" for row in rows))

    def finish_mirror(self) -> None:
        """Wait until MLflow has the results and the report's files. A failure there is only a warning."""
        if self._mirror and (problem := self._mirror.finish()):
            log.warning("%s The results are safe; `dualrace sync` mirrors them later.", problem)
