"""What a report is made from."""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd
from numpy.typing import NDArray

Reader: TypeAlias = Callable[[Iterable[str]], Iterator[tuple[str, dict[str, NDArray[Any]]]]]
"""Yields (task id, named arrays) for those of the given tasks that have any, in no fixed order."""


@dataclass(frozen=True)
class Results:
    rows: pd.DataFrame
    """One row for each task that has a result, failed ones included."""
    traces: Reader
    arrays: Reader
    """The `solution`, the `multipliers` and whatever else a solver kept."""
    spec: Mapping[str, Any] = field(default_factory=dict)
    planned: int = 0
    """The number of tasks in the spec; more than the rows if the run is unfinished."""

    def ok(self, *groups: str) -> pd.DataFrame:
        """The rows of the tasks that ended well, in the given groups or in all."""
        rows = self.rows[self.rows["status"] == "ok"]
        return rows[rows["group"].isin(groups)] if groups else rows


REPORTED = " (reported, not checked)"
"""The end of a program's name, so that every table, legend and export says it."""


def is_reported(rows: pd.DataFrame) -> pd.Series:
    """Whether a row is a program's, whose numbers are only passed on."""
    if "reported" not in rows:
        return pd.Series(False, index=rows.index)
    return rows["reported"].eq(1).groupby([rows[key] for key in ("group", "label", "algorithm")]).transform("any")


def configurations(rows: pd.DataFrame) -> pd.Series:
    """For each row, its label with whatever tells it from other rows of that label on the same instance."""
    columns = ["group", "label", "algorithm", "params", "options", "time_limit"]
    keys = rows.reindex(columns=columns)
    codes = keys.groupby(columns, sort=False, dropna=False).ngroup().to_numpy()
    distinct = list(keys.drop_duplicates().itertuples(index=False))
    settings = [_settings(*key[2:]) for key in distinct]
    first: dict[tuple[str, str, str], int] = {}
    rivals = {
        (first.setdefault((*distinct[code][:2], instance), code), code)
        for instance, code in zip(rows["instance"].tolist(), codes.tolist(), strict=True)
    }
    varied: dict[tuple[str, str], set[str]] = defaultdict(set)
    for one, other in rivals:
        varied[distinct[one][:2]] |= {name for name, _ in settings[one].items() ^ settings[other].items()}
    names = [
        " ".join([key.label, *(f"{name}={own[name]}" for name in sorted(varied[key[:2]]) if name in own)])
        for key, own in zip(distinct, settings, strict=True)
    ]
    found = pd.Series(names, dtype=object).take(codes).set_axis(rows.index)
    return found.mask(is_reported(rows), found + REPORTED)


def setting_text(value: Any) -> str:
    """A parameter's value as part of a name. A long one is cut, and kept distinct by its checksum."""
    text = str(value)
    return text if len(text) <= 40 else f"{text[:30]}…{zlib.crc32(text.encode(errors='replace')):08x}"


def _settings(algorithm: str, params: str, options: str, time_limit: float | None) -> dict[str, str]:
    values = {"algorithm": algorithm, **({} if pd.isna(time_limit) else {"time_limit": time_limit})}
    for kind, text in (("param", params), ("option", options)):
        values |= {f"{kind}.{name}" if name in values else name: value for name, value in json.loads(text).items()}
    return {name: setting_text(value) for name, value in values.items()}
