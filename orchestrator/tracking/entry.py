"""What MLflow is to show of a task or a configuration."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from orchestrator.store import Archive


class Dataset(NamedTuple):
    name: str
    digest: str
    source: str


@dataclass(frozen=True, kw_only=True)
class Entry:
    key: str
    """Unique within the folder. An entry with a known key updates that run."""
    kind: Literal["task", "configuration"]
    name: str
    params: Mapping[str, Any]
    """MLflow cannot change these, so they must follow from the key."""
    tags: Mapping[str, Any]
    metrics: Mapping[str, float]
    """Final values, logged at `last_step`."""
    curves: Mapping[str, Sequence[tuple[int, float]]] = field(default_factory=dict)
    """Earlier (step, value) points of a metric, with finite values."""
    last_step: int = 0
    failed: bool = False
    started: float
    finished: float
    dataset: Dataset | None = None
    nested: bool = True
    """Whether it is folded under the folder's parent run."""
    columns: Sequence[str] = ()
    """Those of its values that the experiment's page opens with, such as `metrics.mean_gap`."""


Entries: TypeAlias = Callable[[Archive, Sequence[str], bool], Iterator[Entry]]
"""The runs for the new results with these ids. If the last argument is true, the folder is complete."""
