"""What travels to a worker, and what comes back."""

import socket
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from workers.node_files import File

PREPROCESSING_SECONDS = 600.0
"""The least time that preprocessing gets when only a `time_limit` is set."""
OUTPUT = "output"
"""The array that holds what a program printed, as the bytes of UTF-8 text."""


def storable(value: Any) -> str:
    """Parquet takes only valid UTF-8, and the name of a file may be none."""
    text = str(value)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


@dataclass(frozen=True)
class Limits:
    time_limit: float | None = None
    """Seconds after which the method stops itself."""
    wall_limit: float | None = None
    """Seconds after which preprocessing, or the method, is killed."""
    memory_limit: float | None = None
    """Resident megabytes above which the task is killed."""

    def seconds_for(self, phase: str) -> float | None:
        """When a phase, `preprocessing` or `solving`, is killed."""
        if self.wall_limit is not None or self.time_limit is None:
            return self.wall_limit
        grace = 1.5 * self.time_limit + 10
        return max(grace, PREPROCESSING_SECONDS) if phase == "preprocessing" else grace


class Order(NamedTuple):
    instance: str
    """The instance's digest, by which a worker asks for it."""
    preparation: str
    """Equal for orders that can share their preprocessing of an instance."""
    recipe: bytes
    """The pickled problem class, options and algorithm, or else a pickled `ProgramJob`."""
    seed: int
    limits: Limits
    files: tuple[File, ...] = ()
    """The instance, for a program."""


@dataclass
class Outcome:
    columns: dict[str, Any]
    """The result columns that running decides."""
    metrics: dict[str, Any] = field(default_factory=dict)
    """Further columns, named by the solver."""
    trace: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)
    """The `solution`, the `multipliers` and whatever else the solver kept."""

    @classmethod
    def of(cls, status: str, seconds: float, /, **columns: Any) -> "Outcome":
        where = {"host": socket.gethostname(), "finished_at": time.time(), "task_seconds": seconds}
        return cls({"status": status, **columns, **where})
