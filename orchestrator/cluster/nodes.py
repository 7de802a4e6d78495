"""The cluster's nodes during a run: which may take tasks, and whether the head is still there."""

import logging
import math
import os
import time
from collections import Counter
from typing import Any

from instances.errors import InputError
from orchestrator.cluster.connection import Cluster
from orchestrator.cluster.ray_private import ask_head
from workers.identity import machine

log = logging.getLogger("dualrace")

_REFRESH_SECONDS = 2.0
_REMINDER_SECONDS = 300.0


class ClusterLostError(ConnectionError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}. The finished tasks are stored; run the command again to continue.")


class Nodes:
    def __init__(self, cluster: Cluster) -> None:
        self._offers: Counter[tuple[int, float]] = Counter()
        """The CPUs and the bytes for tasks, of the living nodes that are not refused."""
        self.machines: list[dict[str, Any]] = []
        """Those that have run a task."""
        self.refused: dict[str, str] = {}
        """The reasons, by node id."""
        self._cluster = cluster
        self._read_at = self._reminded_at = -math.inf
        self._silent_since: float | None = None

    @property
    def cores(self) -> int:
        return sum(cores * count for (cores, _), count in self._offers.items())

    @property
    def largest_memory(self) -> float:
        """Infinite while there is no node."""
        return max((memory for _, memory in self._offers), default=math.inf)

    def places(self, megabytes: float = 0) -> int:
        """How many tasks with this memory limit can run at once, within the user's limit; at least 1."""
        need = max(min(megabytes * 1e6, self.largest_memory), 1)
        fitting = sum(min(cores, int(memory // need)) * count for (cores, memory), count in self._offers.items())
        return max(1, min(fitting, self._cluster.workers or fitting))

    def refresh(self) -> None:
        """Call it often. It asks the head only now and then."""
        if time.monotonic() - self._read_at < _REFRESH_SECONDS:
            return
        if self._head_answers():
            nodes = [node for node in self._cluster.ray.nodes() if node["Alive"] and node["NodeID"] not in self.refused]
            offers = [node["Resources"] for node in nodes if node["Resources"].get("CPU", 0) >= 1]
            self._offers = Counter((int(offer["CPU"]), offer.get("memory", 0)) for offer in offers)
            if self.cores:
                self._reminded_at = -math.inf
            elif self.refused and (self._cluster.is_ours or not self.machines):
                raise InputError(f"no node can run tasks. {' '.join(dict.fromkeys(self.refused.values()))}")
            elif self._cluster.is_ours:
                raise ClusterLostError("all of Ray's nodes are lost")
            elif time.monotonic() - self._reminded_at > _REMINDER_SECONDS:
                self._reminded_at = time.monotonic()
                log.warning("The cluster has no usable CPU. Waiting for a node to join; Ctrl-C stops the run.")
        self._read_at = time.monotonic()

    def refuse(self, node: str, host: str, cause: str) -> None:
        if node not in self.refused:
            self.refused[node] = f"Node {host} is refused: {cause}. Mend its installation and start Ray there again."
            self._read_at = -math.inf
            self.refresh()
            log.warning("%s The run goes on without it.", self.refused[node])

    def welcome(self, theirs: dict[str, Any]) -> None:
        if theirs not in self.machines:
            self.machines.append(theirs)
            ours = machine()["versions"]
            if other := [f"{name} {version}" for name, version in theirs["versions"].items() if ours[name] != version]:
                log.warning("Node %s has %s, unlike the driver. Numbers may differ.", theirs["host"], ", ".join(other))

    def _head_answers(self) -> bool:
        """Ray's public calls wait for a lost head, until Ray ends the whole process. Give up in time to leave."""
        ray, asked_at = self._cluster.ray, time.monotonic()
        try:
            ask_head(ray, _REFRESH_SECONDS)
        except ray.exceptions.RayError:
            self._silent_since = self._silent_since or asked_at
            silence = time.monotonic() - self._silent_since
            patience = float(os.environ.get("RAY_gcs_rpc_server_reconnect_timeout_s", 60)) / 2  # noqa: SIM112
            if silence > patience:
                raise ClusterLostError(f"Ray's head has not answered for {silence:.0f} s") from None
            if silence > patience / 3 and self._reminded_at < self._silent_since:
                self._reminded_at = time.monotonic()
                log.warning("Ray's head does not answer. Waiting for up to %.0f s.", patience)
            return False
        self._silent_since = None
        return True
