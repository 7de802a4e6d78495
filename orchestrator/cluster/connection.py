"""The connection to Ray: one of our own that is started when first needed, a running cluster, or the user's."""

import contextlib
import logging
import os
import sys
from types import TracebackType
from typing import Any, Self

from orchestrator.cluster.capacity import Capacity, available_memory
from orchestrator.cluster.ray_start import own_ray, remote_ray
from orchestrator.cluster.slurm.job import node_count
from orchestrator.cluster.slurm.start import slurm_ray
from workers.identity import available_cores

log = logging.getLogger("dualrace")


class Cluster:
    def __init__(self, address: str | None = None, workers: int | None = None) -> None:
        self._address = address or os.environ.get("RAY_ADDRESS")
        self.workers = workers
        """The most tasks at once, if the user has limited that."""
        self.is_local = False
        self.is_ours = False
        """Whether it ends with the driver, as a local Ray does and one in a Slurm job. No node joins those later."""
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
            self._ray = sys.modules["ray"] if self._is_started() else self._cleanup.enter_context(self._connect())
        return self._ray

    def cores(self) -> int:
        """What the cluster has now; nodes may join and leave."""
        return int(self.ray.cluster_resources().get("CPU", 0))

    @staticmethod
    def _is_started() -> bool:
        return "ray" in sys.modules and sys.modules["ray"].is_initialized()

    def _connect(self) -> contextlib.AbstractContextManager[Any]:
        self.is_local = self._address in (None, "", "local")
        self.is_ours = self.is_local or self._address == "slurm"
        if not self.is_local:
            return slurm_ray() if self.is_ours else remote_ray(str(self._address))
        if not self._address and node_count() > 1:
            log.warning("Using one of this Slurm job's %d nodes. With `--address slurm`, all work.", node_count())
        return own_ray(Capacity(self._local_workers(), available_memory()))

    def _local_workers(self) -> int:
        cores = available_cores()
        if self.workers is not None and self.workers > cores:
            log.warning("Using %d workers, not %d: this process may use only that many cores.", cores, self.workers)
        return min(self.workers or cores, cores)
