"""Reading an output folder, finished or not. It takes no lock and changes nothing."""

import itertools
import json
import logging
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from experiments.results import Results
from orchestrator.planning.tasks import NAMING, Row
from orchestrator.store.files import COPIES, DamagedFileError, is_sealed, read_parquet
from orchestrator.store.manifest import Manifest
from orchestrator.store.merged import RESULTS, Merged, result_tables
from orchestrator.store.parts import Part, part_names
from orchestrator.store.pieces import Arrays, Piece

log = logging.getLogger("dualrace")

PLAN, PARTS, EARLIER = "plan.parquet", "parts", "earlier"

_Item = TypeVar("_Item")


class Archive:
    """The results in the merged files, in `earlier/` and in `parts/`; the later of these wins.

    The plan says which tasks belong to the folder's spec and what they are called now. A tuning that is
    under way has no plan, and then every result counts.
    """

    def __init__(self, folder: Path, manifest: Manifest | None = None) -> None:
        self.folder = folder
        self.manifest = manifest or Manifest.read(folder)
        self.plan: dict[str, tuple[object, ...]] | None = None
        self._rows: dict[str, str] = {}
        self._where: dict[str, Merged | Part] = {}
        self._series: dict[str, None] = {}
        self._seen: set[str] = set()
        self._read_plan()
        while True:
            try:
                self.refresh()
                return
            except FileNotFoundError as error:  # A driver has just merged its parts.
                if os.path.lexists(error.filename):
                    raise
                self._seen.clear()

    def refresh(self) -> list[str]:
        """Read the parts that are new, and return their task ids."""
        listed = [f"{name}/{file}" for name in (EARLIER, PARTS) for file in part_names(self.folder / name)]
        new: list[str] = []
        for name in (RESULTS, *listed):
            if name not in self._seen:
                source = Merged(self.folder) if name == RESULTS else Part(self.folder / name)
                try:
                    rows, series = self._scan_merged(source) if isinstance(source, Merged) else source.scan()
                except DamagedFileError as error:
                    self._on_damage(error)
                    rows, series = {}, []
                self._seen.add(name)
                self._register(source, rows, series)
                new += rows
        return new

    @property
    def task_ids(self) -> list[str]:
        """The tasks of the plan that have a result, in the plan's order."""
        return list(self._rows) if self.plan is None else [key for key in self.plan if key in self._rows]

    def row(self, task_id: str) -> Row | None:
        """A stored result. Columns without a value are left out."""
        if task_id not in self._rows:
            return None
        naming = dict(zip(NAMING, (self.plan or {}).get(task_id, ()), strict=False))
        return {**json.loads(self._rows[task_id]), **naming}

    def rows(self) -> Iterator[Row]:
        return filter(None, map(self.row, self.task_ids))

    def traces(self, task_ids: Iterable[str]) -> Iterator[tuple[str, Arrays]]:
        """The traces of those tasks that have one, in the order of the files."""
        return self._read(task_ids, lambda source, wanted: source.traces(wanted))

    def arrays(self, task_ids: Iterable[str]) -> Iterator[tuple[str, Arrays]]:
        """Likewise the `solution`, the `multipliers` and the other arrays."""
        for task_id, found in itertools.groupby(self._pieces(task_ids), key=lambda piece: piece.task_id):
            yield task_id, {piece.name: piece.array for piece in found}

    def results(self) -> Results:
        schema, tables = result_tables(self.rows)
        frame = pa.concat_tables([schema.empty_table(), *tables]).to_pandas()
        planned = len(frame if self.plan is None else self.plan)
        return Results(frame, self.traces, self.arrays, self.manifest.spec, planned)

    def _pieces(self, task_ids: Iterable[str]) -> Iterator[Piece]:
        return self._read(task_ids, lambda source, wanted: source.pieces(wanted))

    def _read(self, task_ids: Iterable[str], read: Callable[[Any, set[str]], Iterator[_Item]]) -> Iterator[_Item]:
        by_source, moved = defaultdict(set), set()
        for task_id in task_ids:
            by_source[self._where[task_id]].add(task_id)
        for source, wanted in by_source.items():
            try:
                yield from read(source, wanted)
            except FileNotFoundError:  # A driver has merged this part since.
                moved |= wanted
        if moved:
            yield from read(Merged(self.folder), moved)

    def _scan_merged(self, merged: Merged) -> tuple[dict[str, str], list[str]]:
        """Numbers that someone has edited are no results, so a changed file gives way to its copy."""
        copy = self.folder / COPIES / RESULTS
        if (alteration := merged.alteration()) is None:
            return merged.scan()
        if not copy.exists():
            raise alteration
        found = merged.scan(copy)
        self._on_alteration(alteration)
        return found

    def _register(self, source: Merged | Part, rows: dict[str, str], series: Iterable[str]) -> None:
        self._rows.update(rows)
        self._where.update(dict.fromkeys(rows, source))
        self._series.update(dict.fromkeys(series))

    def _read_plan(self) -> None:
        if (self.folder / PLAN).exists():
            try:
                is_sealed(self.folder / PLAN)
                tables = list(read_parquet(self.folder / PLAN, ["task_id", *NAMING]))
            except FileNotFoundError:  # A tuning has just begun.
                return None
            except DamagedFileError as error:
                return self._on_damage(error)
            rows = (zip(*(t[name].to_pylist() for name in ("task_id", *NAMING)), strict=True) for t in tables)
            self.plan = {row[0]: row[1:] for row in itertools.chain.from_iterable(rows)}

    def _on_damage(self, error: DamagedFileError) -> None:
        log.warning("%s and is left out. Run the experiment again to mend it.", error)

    def _on_alteration(self, error: DamagedFileError) -> None:
        log.warning("%s. Its copy is read instead. Run the experiment again to mend it.", error)
