"""The connection to Ray: a local one that is started when first needed, a running cluster, or the user's own."""

import contextlib
import logging
import os
import sys
from types import TracebackType
from typing import Any, Self

from orchestrator.cluster.ray_start import local_ray, remote_ray
from workers.identity import available_cores

log = logging.getLogger("dualrace")


class Cluster:
    def __init__(self, address: str | None = None, workers: int | None = None) -> None:
        self._address = None if address == "local" else address or os.environ.get("RAY_ADDRESS")
        self.workers = workers
        """The most tasks at once, if the user has limited that."""
        self.is_local = False
        self._ray: Any = None
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._ray = None
        self._cleanup.close()

    @property
    def ray(self) -> Any:
        """The `ray` module, connected."""
        if self._ray is None:
            self._ray = sys.modules["ray"] if self._is_started() else self._connect()
        return self._ray

    def cores(self) -> int:
        """What the cluster has now; nodes may join and leave."""
        return int(self.ray.cluster_resources().get("CPU", 0))

    @staticmethod
    def _is_started() -> bool:
        return "ray" in sys.modules and sys.modules["ray"].is_initialized()

    def _connect(self) -> Any:
        self.is_local = self._address in (None, "", "local")
        return self._cleanup.enter_context(
            local_ray(self._local_workers()) if self.is_local else remote_ray(str(self._address))
        )

    def _local_workers(self) -> int:
        cores = available_cores()
        if self.workers is not None and self.workers > cores:
            log.warning("Using %d workers, not %d: this process may use only that many cores.", cores, self.workers)
        return min(self.workers or cores, cores)
