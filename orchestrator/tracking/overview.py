"""The page that an experiment opens on: a view of its runs, stored as MLflow's own Share button stores one."""

import json
import time
from collections.abc import Iterable
from typing import Any

from orchestrator.tracking.entry import Entry
from orchestrator.tracking.run_data import safe_key

_KEY = "dualrace"
VIEW_TAG = f"mlflow.sharedViewState.{_KEY}"

_OF_TASKS = {"attributes.`Dataset`": 250} | {
    f"metrics.`{name}`": 130 for name in ("lower_bound", "objective", "seconds")
}
_MAX_COLUMNS = 16


class Overview:
    def __init__(self) -> None:
        self._columns: dict[str, None] = {}
        self._folded, self._longest_name = False, 0

    def add(self, entry: Entry) -> None:
        if entry.columns:
            self._columns |= dict.fromkeys(entry.columns)
            self._folded |= entry.nested
            self._longest_name = max(self._longest_name, len(entry.name))

    def view(self) -> str:
        """Sorting by a column unfolds the runs, so those that are nested are sorted by their first."""
        pairs = [column.split(".", 1) for column in self._columns][:_MAX_COLUMNS]
        own = {f"{kind}.`{safe_key(name)}`": _pixels(len(name)) for kind, name in pairs}
        shown = own if self._folded else own | _OF_TASKS
        widths = {"attributes.`Run Name`": 70 + _pixels(min(self._longest_name, 50)), **shown}
        view = {"selectedColumns": list(shown), "columnOrder": list(widths), "columnWidths": widths}
        order = {"orderByKey": next(iter(own)), "orderByAsc": False} if self._folded else {}
        return json.dumps({**view, **order, "mirroredAt": time.time()})


def _pixels(characters: int) -> int:
    return max(25 + 8 * characters, 100)


def pages(experiments: Iterable[Any]) -> list[tuple[str, str]]:
    """The name and the page of each experiment that has a view, the one that was mirrored last first."""
    found = [each for each in experiments if VIEW_TAG in each.tags]
    found.sort(key=lambda each: -json.loads(each.tags[VIEW_TAG]).get("mirroredAt", 0))
    return [(each.name, f"#/experiments/{each.experiment_id}/runs?viewStateShareKey={_KEY}") for each in found]
