"""What a node offers to Ray."""

from typing import NamedTuple

import psutil

from workers.cgroups import memory_quota

_SMALLEST_STORE, _LARGEST_STORE = 100_000_000, 4_000_000_000


class Capacity(NamedTuple):
    cores: int
    memory: int
    """In bytes, for the tasks and the object store together."""

    @property
    def store_memory(self) -> int:
        """Only instances and results pass through the store, and Ray spills to disk what does not fit."""
        return min(max(self.memory // 10, _SMALLEST_STORE), _LARGEST_STORE)

    @property
    def task_memory(self) -> int:
        return max(self.memory - self.store_memory, _SMALLEST_STORE)


def available_memory() -> int:
    """All that this process may have. Ray would count what is free just now, less 30% for its store."""
    return int(min(psutil.virtual_memory().total, memory_quota()))
