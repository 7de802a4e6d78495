"""The finished tasks of one group, with their arrays and traces, and what all sections do with them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.document import Claim, Figure, Table, Verdict
from experiments.results import Results
from instances.instance import Vector

Part: TypeAlias = tuple[list[Table | Figure], list[Claim]]
"""Sections of the report, and the claims that they test."""

TITLES = {
    "surrogate": "Surrogate Lagrangian relaxation",
    "strict": "Surrogate, (12) strictly enforced",
    "exact estimate": "Surrogate, with q̂ = 0",
    "subgradient": "Subgradient method",
    "simple": "Simple subgradient",
    "level": "Subgradient-level",
    "incremental": "Incremental subgradient",
    "reference": "Reference run",
}


@dataclass(frozen=True)
class Finished:
    row: Any
    arrays: dict[str, NDArray[Any]]
    trace: dict[str, Vector]

    def distances(self, reference: Vector) -> pd.Series:
        """‖λ − reference‖ by the number of the exact evaluation."""
        return pd.Series(np.linalg.norm(self.arrays["path"] - reference, axis=1), self.arrays["path_evaluations"])

    def by_pass(self) -> pd.DataFrame:
        """The trace by effort. For all methods but the surrogate one, an iteration is a pass."""
        frame = pd.DataFrame(self.trace)
        return frame.set_index(frame["passes" if "passes" in frame else "iteration"].to_numpy())


def finished(results: Results, group: str) -> list[Finished]:
    rows = results.ok(group)
    arrays, traces = dict(results.arrays(rows["task_id"])), dict(results.traces(rows["task_id"]))
    return [Finished(row, arrays.get(row.task_id, {}), traces.get(row.task_id, {})) for row in rows.itertuples()]


def by_seed(results: Results, group: str, labels: Iterable[str]) -> dict[int, dict[str, Finished]]:
    """The group's runs in the order of `labels`. It is empty unless all that were planned ended well."""
    found = {(run.row.seed, run.row.label): run for run in finished(results, group)}
    planned = [each["seeds"] for each in results.spec.get("groups", []) if each["name"] == group]
    seeds, wanted = sorted(set(results.rows["seed"][results.rows["group"] == group]).union(*planned)), list(labels)
    if any((seed, label) not in found for seed in seeds for label in wanted):
        return {}
    return {seed: {label: found[seed, label] for label in wanted} for seed in seeds}


def by_label(results: Results, group: str, labels: Iterable[str]) -> dict[str, Finished] | None:
    """The same for a group with one seed, or None."""
    return next(iter(by_seed(results, group, labels).values()), None)


def settled(curve: pd.Series, until: float, width: float) -> float:
    """The median of a curve's last stretch up to `until`, so that no single point decides."""
    stretch = curve.loc[:until]
    return float(stretch[stretch.index >= min(until - width, stretch.index[-1])].median())


def missing(key: str, title: str) -> Part:
    """What stands in for a section whose tasks were left out or failed."""
    return [
        Table(key, title, pd.DataFrame(), verdict=Verdict("data missing", "Not all of its tasks have a result."))
    ], []
