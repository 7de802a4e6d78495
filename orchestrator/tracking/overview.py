"""The page that an experiment opens on: a view of its runs, stored as MLflow's own Share button stores one."""

import json
import time
from collections.abc import Iterable
from typing import Any

from orchestrator.tracking.entry import Entry
from orchestrator.tracking.run_data import safe_key

_KEY = "dualrace"
VIEW_TAG = f"mlflow.sharedViewState.{_KEY}"

_MAX_COLUMNS = 16


class Overview:
    def __init__(self) -> None:
        self._columns: dict[str, None] = {}
        self._folded = False

    def add(self, entry: Entry) -> None:
        if entry.columns:
            self._columns |= dict.fromkeys(entry.columns)
            self._folded |= entry.nested

    def view(self) -> str:
        """Sorting by a column unfolds the runs, so those that are nested are sorted by their first."""
        pairs = (column.split(".", 1) for column in self._columns)
        columns = [f"{kind}.`{safe_key(name)}`" for kind, name in pairs][:_MAX_COLUMNS]
        order = {"orderByKey": columns[0], "orderByAsc": False} if self._folded else {}
        return json.dumps({"selectedColumns": [*columns, "attributes.`Dataset`"], **order, "mirroredAt": time.time()})


def pages(experiments: Iterable[Any]) -> list[tuple[str, str]]:
    """The name and the page of each experiment that has a view, the one that was mirrored last first."""
    found = [each for each in experiments if VIEW_TAG in each.tags]
    found.sort(key=lambda each: -json.loads(each.tags[VIEW_TAG]).get("mirroredAt", 0))
    return [(each.name, f"#/experiments/{each.experiment_id}/runs?viewStateShareKey={_KEY}") for each in found]
