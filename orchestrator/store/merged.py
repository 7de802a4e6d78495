"""The three files that users read: `results.parquet`, `traces.parquet` and `solutions.parquet`."""

import itertools
import json
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from orchestrator.planning.tasks import COLUMNS, Row
from orchestrator.store import pieces
from orchestrator.store.files import (
    COPIES,
    DamagedFileError,
    copy_file,
    has_version,
    is_sealed,
    read_parquet,
    write_parquet,
)
from orchestrator.store.pieces import NUMBERS_PER_GROUP, Arrays, Piece
from workers.orders import storable

RESULTS, TRACES, SOLUTIONS = "results.parquet", "traces.parquet", "solutions.parquet"

_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
_ROWS_PER_GROUP = 10_000
_COUNTS = ("iteration", "evaluations")
_SERIES = (*_COUNTS, "seconds", "value", "lower_bound", "objective")


@dataclass(frozen=True)
class Merged:
    """A user may delete the traces or the solutions to save space."""

    folder: Path

    def scan(self, results: Path | None = None) -> tuple[dict[str, str], list[str]]:
        """The rows by task id, and the names of the traces' series. It checks all three files.

        The rows are just what `results.parquet` shows, unless `results` names its copy.
        """
        rows, results = {}, results or self.folder / RESULTS
        if results.exists():
            is_sealed(results)
            for table in read_parquet(results, ["task_id", "status"]):
                for row in (row for batch in table.to_batches(2000) for row in batch.to_pylist()):
                    rows[row["task_id"]] = json.dumps({k: v for k, v in row.items() if v is not None}, default=str)
        for name, columns in ((TRACES, ["task_id", *_COUNTS]), (SOLUTIONS, pieces.SCHEMA.names)):
            if (self.folder / name).exists() and not is_sealed(self.folder / name):
                deque(self._read(name, columns), maxlen=0)
        first = next(iter(self._read(TRACES, ["task_id"])), None)
        return rows, [name for name in first.column_names if name != "task_id"] if first else []

    def alteration(self) -> DamagedFileError | None:
        """What has happened to `results.parquet`, if it is not as dualrace wrote it."""
        path = self.folder / RESULTS
        try:
            if path.exists() and not is_sealed(path):
                next(read_parquet(path, []), None)
                if (self.folder / COPIES / RESULTS).exists() or not has_version(path):
                    return DamagedFileError(path, "another program has written it")
        except DamagedFileError as error:
            return error
        return None

    def traces(self, wanted: Container[str]) -> Iterator[tuple[str, Arrays]]:
        for table in self._read(TRACES, ["task_id"]):
            runs = pc.run_end_encode(table["task_id"].combine_chunks())
            series = {name: table[name].to_numpy() for name in table.column_names if name != "task_id"}
            bounds = itertools.pairwise([0, *runs.run_ends.to_pylist()])
            for task_id, (start, end) in zip(runs.values.to_pylist(), bounds, strict=True):
                if task_id in wanted:
                    trace = {name: values[start:end].astype(np.float64) for name, values in series.items()}
                    yield task_id, {k: v for k, v in trace.items() if k in _SERIES or not np.isnan(v).all()}

    def pieces(self, wanted: Container[str]) -> Iterator[Piece]:
        for table in self._read(SOLUTIONS, pieces.SCHEMA.names):
            yield from (piece for piece in pieces.from_table(table) if piece.task_id in wanted)

    def write(
        self,
        rows: Callable[[], Iterable[Row]],
        series: Iterable[str],
        traces: Iterable[tuple[str, Arrays]],
        arrays: Iterable[Piece],
    ) -> None:
        """The results go last, so that no row is ever stored without its trace and arrays."""
        names = dict.fromkeys([*_SERIES, *series])
        schema = pa.schema({"task_id": pa.string()} | {n: _TYPES[int if n in _COUNTS else float] for n in names})
        write_parquet(self.folder / TRACES, schema, _trace_tables(traces, schema))
        write_parquet(self.folder / SOLUTIONS, pieces.SCHEMA, pieces.to_tables(arrays))
        write_parquet(self.folder / COPIES / RESULTS, *result_tables(rows))
        copy_file(self.folder / COPIES / RESULTS, self.folder / RESULTS)

    def _read(self, name: str, required: Sequence[str]) -> Iterable[pa.Table]:
        return read_parquet(self.folder / name, required) if (self.folder / name).exists() else ()


def result_tables(rows: Callable[[], Iterable[Row]]) -> tuple[pa.Schema, Iterator[pa.Table]]:
    """The rows, gone through twice, as tables. A metric that is text anywhere is text everywhere."""
    kinds, widening = dict(COLUMNS), [int, float, str]
    for row in rows():
        for key in sorted(row.keys() - COLUMNS.keys()):
            kind = int if isinstance(row[key], int) else type(row[key])
            kinds[key] = max(kinds.get(key, int), kind, key=widening.index)
    schema = pa.schema({key: _TYPES[kind] for key, kind in kinds.items()})
    converters = {key: storable if kind is str else kind for key, kind in kinds.items()}

    def tables() -> Iterator[pa.Table]:
        remaining = iter(rows())
        while chunk := list(itertools.islice(remaining, _ROWS_PER_GROUP)):
            columns = {
                key: [None if (value := row.get(key)) is None else convert(value) for row in chunk]
                for key, convert in converters.items()
            }
            yield pa.table(columns, schema=schema)

    return schema, tables()


def _trace_tables(traces: Iterable[tuple[str, Arrays]], schema: pa.Schema) -> Iterator[pa.Table]:
    """A trace never spans two tables."""
    waiting, size = {}, 0
    for task_id, trace in traces:
        waiting[task_id] = trace
        size += (len(trace["iteration"]) + 20) * len(schema)
        if size >= NUMBERS_PER_GROUP:
            yield _trace_table(waiting, schema)
            waiting, size = {}, 0
    if waiting:
        yield _trace_table(waiting, schema)


def _trace_table(traces: dict[str, Arrays], schema: pa.Schema) -> pa.Table:
    lengths = [len(trace["iteration"]) for trace in traces.values()]
    blank = np.full(max(lengths), np.nan)
    columns = {"task_id": pa.array(list(traces)).take(np.repeat(np.arange(len(traces)), lengths))}
    for name in schema.names[1:]:
        values = [trace.get(name, blank[:length]) for trace, length in zip(traces.values(), lengths, strict=True)]
        columns[name] = pa.array(np.concatenate(values), from_pandas=True).cast(schema.field(name).type, safe=False)
    return pa.table(columns, schema=schema)
