"""What the mirror needs of a tracker."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from orchestrator.tracking.entry import Dataset

FOLDER_TAG, KEY_TAG, STATE_TAG = "dualrace.folder", "dualrace.key", "dualrace.state"
"""A run's state is a hash of what it shows. It counts once the run has ended, so a half-written run is done again."""
NAME_TAG = "mlflow.runName"
SOURCE_TYPE = "instance"
"""The kind of our datasets."""

_PASSING_TAGS = ("error", "traceback", "stop_reason", "warning")


Point: TypeAlias = tuple[str, int, float]
"""A metric's name, a step and the value."""


class RunData(NamedTuple):
    """A run with names and values that MLflow accepts. Times are in milliseconds."""

    key: str
    status: str
    started: int
    finished: int | None
    """Also the time of all its points."""
    tags: Mapping[str, str]
    params: Mapping[str, str]
    points: Sequence[Point]
    """Those of one metric come by rising step."""
    dataset: Dataset | None = None

    @property
    def latest(self) -> dict[str, Point]:
        return {point[0]: point for point in self.points}

    def lapsed(self, tags: Mapping[str, str]) -> set[str]:
        """Those of a run's tags that an earlier result has left. An infinite metric has a tag of its name."""
        ours = {key for key, value in tags.items() if key in _PASSING_TAGS or value in ("inf", "-inf")}
        return ours - self.tags.keys()


class Known(NamedTuple):
    run_id: str
    state: str | None


class Tracker(Protocol):
    batch: int
    """How many runs `write` is best given at once."""
    refusal: Exception | None
    """Why a run that MLflow will never take was left out. It does not hold up the others."""

    def experiment(self, name: str) -> str | None:
        """Its id. It is created if need be, and None if it has been deleted."""

    def tag_experiment(self, experiment: str, key: str, value: str) -> None: ...

    def runs(self, experiment: str, folder: str) -> Iterable[tuple[str, Known]]:
        """The folder's runs that are not deleted, with their keys."""

    def write(self, experiment: str, runs: Sequence[tuple[str | None, RunData]]) -> Iterator[tuple[RunData, str]]:
        """Each run takes the place of the one with the given id, if any. Yields it with its id once it is stored."""

    def delete(self, run_ids: Sequence[str]) -> None: ...

    def look_up(self, run_id: str) -> tuple[str, Mapping[str, str]]:
        """The URI of a run's files, and its tags."""

    def finish(self, run_id: str, metrics: Mapping[str, float], tags: Mapping[str, str]) -> None:
        """Add to a run, and end it now."""
