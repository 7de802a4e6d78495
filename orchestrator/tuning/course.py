"""The schedule and the width of a tuning, which its scenario may leave open and its folder keeps."""

import dataclasses
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances.errors import InputError
from orchestrator.cluster.connection import Cluster
from orchestrator.store import Manifest
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search.method import MAX_WIDTH, Method

log = logging.getLogger("dualrace")

_HINT_SECONDS = 5.0


def with_width(scenario: Scenario, width: int | str | None) -> Scenario:
    if width is not None:
        method = Method.build(scenario.method.model_dump() | {"width": width}, "option")
        (scenario := dataclasses.replace(scenario, method=method)).check_budget()
    return scenario


def decided(scenario: Scenario, folder: Path, cluster: Cluster) -> Scenario:
    """With a schedule, and with a number or None as its width. A tuning goes on as it was started."""
    method, stored = scenario.method, _stored(folder)
    schedule = "rolling" if method.is_rolling and not scenario.judge else "iterated"
    asked = method.model_dump(mode="json", exclude={"width"})
    if stored and all(asked.get(key, value) == value for key, value in stored.get("race", {}).items()):
        # A folder that names no schedule is from a release that had only one.
        schedule = stored.get("schedule", "iterated") if schedule == "rolling" and not method.schedule else schedule
    width, before = method.width, stored.get("width")
    if width == "auto":
        width = before or max(min(cluster.cores(), cluster.workers or MAX_WIDTH, MAX_WIDTH), 1)
        log.info("The width is %d, %s.", width, "as it was in this folder" if before else "one for each worker")
    elif stored and (before or 1) != (width or 1):
        log.warning("This folder's tuning had a width of %d. At %d it takes another course.", before or 1, width or 1)
    return dataclasses.replace(scenario, method=method.model_copy(update={"schedule": schedule, "width": width}))


def _stored(folder: Path) -> Mapping[str, Any]:
    try:
        return Manifest.read(folder).spec
    except InputError:  # The session says what is wrong with the folder, if anything is.
        return {}


class IdleHint:
    """Says once that a width would help, if a narrow search leaves most workers without a run."""

    def __init__(self) -> None:
        self._seconds = self._used = self._offered = 0.0
        self._said = False

    def waited(self, seconds: float, runs: int, cores: int) -> None:
        self._seconds += seconds
        self._used += seconds * min(runs, cores)
        self._offered += seconds * cores
        if not self._said and self._seconds >= _HINT_SECONDS and self._used < self._offered / 2:
            self._said = True
            log.warning(
                "The search keeps about %.0f of %d workers busy. With --width auto it would use them all.",
                self._used / self._seconds,
                cores,
            )
