"""Sending tasks to Ray in batches, with a bounded number in flight."""

import contextlib
import logging
import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from orchestrator.cluster.connection import Cluster
from orchestrator.cluster.nodes import ClusterLostError, Nodes
from orchestrator.dispatch.backlog import Backlog
from orchestrator.planning.tasks import Task
from workers.identity import release
from workers.orders import Outcome

log = logging.getLogger("dualrace")

MAX_LOSSES = 4
"""A task that loses its Ray worker this often is recorded as failed."""
SHOWN_BATCHES = 1000
"""How many more batches wait in a cluster that may grow. Its autoscaler sees only what waits there."""
SHOWN_AFTER_SECONDS = 5.0
"""By then short tasks travel in full batches, and a short run has ended without any new node."""


class _Flight(NamedTuple):
    tasks: list[Task]
    memory: int
    """The bytes that Ray reserves."""


def _batch_function() -> Callable[..., dict[str, Any]]:
    """Defined in here so that it travels by value, and runs on a node with any dualrace or with none."""

    def dualrace_batch(wanted: str | None, orders: bytes, parcels: dict[str, Any]) -> dict[str, Any]:
        import socket

        import ray

        try:
            from workers.entry import run_batch
            from workers.identity import release

            refusal = wanted and release() != wanted and f"it has dualrace {release()}, and the driver {wanted}"
        except Exception as error:
            refusal = f"dualrace cannot be imported there ({type(error).__name__}: {error})"
        reply = {"refusal": refusal} if refusal else run_batch(orders, parcels, ray.get)
        if "refusal" in reply:
            reply |= {"node": ray.get_runtime_context().get_node_id(), "host": socket.gethostname()}
        return reply

    return dualrace_batch


class Dispatcher:
    def __init__(self, cluster: Cluster) -> None:
        self.nodes = Nodes(cluster)
        self._cluster = cluster
        self._backlog = Backlog()
        self._in_flight: dict[Any, _Flight] = {}
        self._parcels: dict[str, Any] = {}
        self._losses: Counter[str] = Counter()
        self._functions: dict[tuple[int, int], Any] = {}
        self._too_large: set[float] = set()
        self._largest_memory = self.nodes.largest_memory
        self._caught_up_at: float | None = None

    @property
    def busy(self) -> bool:
        return bool(self._backlog or self._in_flight)

    @property
    def sent(self) -> Iterator[list[Task]]:
        """The batches that Ray has, oldest first."""
        return (flight.tasks for flight in self._in_flight.values())

    def add(self, tasks: Iterable[Task], *, scouts: bool = False) -> None:
        self._backlog.add(tasks, scouts=scouts)

    def wait(self, timeout: float) -> list[tuple[Task, Outcome]]:
        """The tasks that finish next, or none if that takes longer than `timeout`."""
        if not self.busy:
            return []
        ray = self._cluster.ray
        try:
            self.nodes.refresh()
            self._recall_unfit()
            self._fill()
            ready, others = ray.wait(list(self._in_flight), timeout=timeout)
            if ready and others:
                ready += ray.wait(others, num_returns=len(others), timeout=0)[0]
            return [pair for reference in ready for pair in self._receive(reference)]
        except ray.exceptions.RayError as error:
            raise ClusterLostError(f"the connection to Ray is lost ({type(error).__name__})") from None

    def cancel(self) -> None:
        """Drop what is queued or running. It matters on a Ray that lives on."""
        self._backlog.clear()
        while self._in_flight and not self._cluster.is_ours:
            with contextlib.suppress(self._cluster.ray.exceptions.RayError):
                self._cluster.ray.cancel(self._in_flight.popitem()[0], force=True)

    def _fill(self) -> None:
        ray, limit = self._cluster.ray, None if self._cluster.is_local else self._cluster.workers
        # A second batch waits behind each running one, so that no worker waits for the driver.
        slots = most = 2 * max(self.nodes.cores, 1)
        self._caught_up_at = self._caught_up_at or time.monotonic()
        if not self._cluster.is_ours and time.monotonic() - self._caught_up_at >= SHOWN_AFTER_SECONDS:
            most += SHOWN_BATCHES
        slots, most = min(slots, limit or slots), min(most, limit or most)
        wanted = None if self._cluster.is_local else release()
        while self._backlog and len(self._in_flight) < most:
            batch = self._backlog.next_batch(slots)
            memory = self._reservation(batch[0].recipe.limits.memory_limit or 0)
            needed = {digest: pack for task in batch for digest, pack in task.parcels().items()}
            self._parcels |= {digest: ray.put(pack()) for digest, pack in needed.items() if digest not in self._parcels}
            parcels = {digest: self._parcels[digest] for digest in needed}
            orders = pickle.dumps([task.order() for task in batch], pickle.HIGHEST_PROTOCOL)
            self._in_flight[self._function(memory).remote(wanted, orders, parcels)] = _Flight(batch, memory)
        if not self._backlog and len(self._in_flight) <= slots:
            self._caught_up_at = None

    def _function(self, memory: int) -> Any:
        refused = self.nodes.refused
        if (key := (memory, len(refused))) not in self._functions:
            options: dict[str, Any] = {"num_cpus": 1, "max_retries": 0, "memory": memory or None}
            if refused:
                options["label_selector"] = {"ray.io/node-id": f"!in({','.join(refused)})"}
            self._functions[key] = self._cluster.ray.remote(**options)(_batch_function())
        return self._functions[key]

    def _reservation(self, megabytes: float) -> int:
        """Ray would wait for ever with more than any node has. A limit is no need, so such a task gets its try."""
        largest = self.nodes.largest_memory
        if megabytes * 1e6 > largest and megabytes not in self._too_large:
            self._too_large.add(megabytes)
            log.warning(
                "A memory_limit of %.0f MB fits no node: the largest has %.0f MB for tasks. "
                "Such tasks get all of that, one at a time, and fail if they need more.",
                megabytes,
                largest / 1e6,
            )
        return int(min(megabytes * 1e6, largest, 1e13))  # Ray takes no amount much above that.

    def _recall_unfit(self) -> None:
        """The first node may be smaller than what was asked for before it came, and the largest may leave."""
        if self.nodes.largest_memory < self._largest_memory:
            for reference, flight in reversed(list(self._in_flight.items())):
                if flight.memory > self.nodes.largest_memory:
                    self._cluster.ray.cancel(reference, force=True)
                    self._backlog.put_back(self._in_flight.pop(reference).tasks)
        self._largest_memory = self.nodes.largest_memory

    def _receive(self, reference: Any) -> list[tuple[Task, Outcome]]:
        ray, batch = self._cluster.ray, self._in_flight.pop(reference).tasks
        try:
            reply = ray.get(reference)
        except ray.exceptions.LocalRayletDiedError:
            raise ClusterLostError("Ray has died on this machine") from None
        except ray.exceptions.RayError as error:
            return self._lost(batch, error)
        outcomes = [pickle.loads(outcome) for outcome in reply.get("outcomes", [])]
        self._backlog.put_back(batch[len(outcomes) :])
        if "refusal" in reply:
            self.nodes.refuse(reply["node"], reply["host"], reply["refusal"])
            return []
        self.nodes.welcome(reply["machine"])
        for task, outcome in zip(batch, outcomes, strict=False):
            self._backlog.observe(task, outcome.columns["task_seconds"])
        return list(zip(batch, outcomes, strict=False))

    def _lost(self, batch: list[Task], error: Exception) -> list[tuple[Task, Outcome]]:
        """Any of the batch may be the cause, so each travels alone from now on."""
        log.warning("A worker was lost with %d task(s): %s.", len(batch), type(error).__name__)
        self._losses.update(task.id for task in batch)
        self._backlog.put_back([task for task in batch if self._losses[task.id] < MAX_LOSSES], alone=True)
        status = "out_of_memory" if isinstance(error, self._cluster.ray.exceptions.OutOfMemoryError) else "failed"
        cause = f"its worker was lost {MAX_LOSSES} times, last with {type(error).__name__}"
        outcome = Outcome.of(status, 0.0, error=cause, traceback=str(error))
        outcome.columns["host"] = None
        return [(task, outcome) for task in batch if self._losses[task.id] >= MAX_LOSSES]
