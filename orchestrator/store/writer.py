"""Writing an output folder. One driver at a time does, and a kill at any moment loses only unflushed results."""

import json
import logging
import time
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pyarrow as pa

from orchestrator.planning.tasks import NAMING, Row, Task
from orchestrator.store.archive import EARLIER, PARTS, PLAN, Archive
from orchestrator.store.claim import claimed, lock_folder
from orchestrator.store.files import COPIES, DamagedFileError, copy_file, remove_unfinished, sync_folder, write_parquet
from orchestrator.store.manifest import Manifest
from orchestrator.store.merged import RESULTS, SOLUTIONS, TRACES, Merged
from orchestrator.store.parts import Part, part_names
from workers.orders import Outcome, storable

log = logging.getLogger("dualrace")

FLUSH_SECONDS = 1.0
DAMAGED = "damaged"


class Store(Archive):
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self._lock = lock_folder(folder)
        try:
            self._waiting: dict[str, tuple[Row, Outcome]] = {}
            self._flushed_at = time.monotonic()
            remove_unfinished(folder)
            manifest = claimed(folder, manifest)
            super().__init__(folder, manifest)
            manifest.write(folder)
        except BaseException:
            self._lock.release()
            raise

    def set_plan(self, tasks: Sequence[Task] | None) -> None:
        """Say which tasks the merged files are to hold, or that this is not known yet."""
        if tasks is None:
            self.plan = None
            (self.folder / PLAN).unlink(missing_ok=True)
            return
        stored = cache(lambda naming: tuple(storable(each) if isinstance(each, str) else each for each in naming))
        self.plan = {task.id: stored(tuple(task.naming().values())) for task in tasks}
        columns = {name: [naming[at] for naming in self.plan.values()] for at, name in enumerate(NAMING)}
        table = pa.table({"task_id": list(self.plan), **columns})
        write_parquet(self.folder / PLAN, table.schema, [table])

    def row(self, task_id: str) -> Row | None:
        return self._waiting[task_id][0] if task_id in self._waiting else super().row(task_id)

    def add(self, task: Task, outcome: Outcome) -> Row:
        row = {key: value for key, value in task.row(outcome).items() if value is not None}
        self._waiting[task.id] = row, outcome
        return row

    def flush_if_due(self) -> None:
        if time.monotonic() - self._flushed_at >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            rows = {key: json.dumps(row) for key, (row, _) in self._waiting.items()}
            traces = {key: outcome.trace for key, (_, outcome) in self._waiting.items()}
            arrays = {key: outcome.arrays for key, (_, outcome) in self._waiting.items()}
            part = Part.write(self.folder / PARTS, rows, traces.items(), arrays.items())
            self._register(part, rows, (name for trace in traces.values() for name in trace))
            self._waiting.clear()
            self._flushed_at = time.monotonic()

    def merge(self) -> None:
        """Put the plan's results into the merged files, and good ones that it has dropped into `earlier/`."""
        self.flush()
        kept = self.task_ids
        dropped = {
            key: self._rows[key]
            for key in self._rows.keys() - set(kept)
            if not self._is_earlier(key) and json.loads(self._rows[key])["status"] == "ok"
        }
        if dropped:
            earlier = Part.write(self.folder / EARLIER, dropped, self.traces(dropped), self.arrays(dropped))
            self._register(earlier, dropped, [])
        merged = Merged(self.folder)
        merged.write(self.rows, self._series, self.traces(kept), self._pieces(kept))
        self._where.update({key: merged for key in self._rows if not self._is_earlier(key)})
        sync_folder(self.folder)
        for name in part_names(self.folder / PARTS):
            (self.folder / PARTS / name).unlink()

    def close(self) -> None:
        self._lock.release()

    def _is_earlier(self, task_id: str) -> bool:
        source = self._where[task_id]
        return isinstance(source, Part) and source.path.parent.name == EARLIER

    def _on_damage(self, error: DamagedFileError) -> None:
        """The merged files go together, the results first: no row may stay without its trace and arrays."""
        merged = [self.folder / name for name in (RESULTS, TRACES, SOLUTIONS, f"{COPIES}/{RESULTS}")]
        for path in filter(Path.exists, merged if error.path in merged else [error.path]):
            path.rename(self._place_aside(path))
        remedy = "" if error.path.name == PLAN else ", and its tasks are computed again"
        log.warning("%s. It is set aside in %s%s.", error, self.folder / DAMAGED, remedy)

    def _on_alteration(self, error: DamagedFileError) -> None:
        copy_file(error.path, aside := self._place_aside(error.path))
        copy_file(self.folder / COPIES / RESULTS, error.path)
        log.warning("%s. It is set aside as %s, and restored from its copy.", error, aside)

    def _place_aside(self, path: Path) -> Path:
        (self.folder / DAMAGED).mkdir(exist_ok=True)
        return self.folder / DAMAGED / f"{path.name}.{time.time_ns()}"
