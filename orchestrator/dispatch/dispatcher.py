"""Sending tasks to Ray in batches, with a bounded number in flight."""

import contextlib
import logging
import pickle
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from orchestrator.cluster.connection import Cluster
from orchestrator.cluster.nodes import ClusterLostError, Nodes
from orchestrator.dispatch.backlog import Backlog
from orchestrator.planning.tasks import Task
from workers.identity import release
from workers.orders import Outcome

log = logging.getLogger("dualrace")

MAX_LOSSES = 4
"""A task that loses its Ray worker this often is recorded as failed."""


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
        self._in_flight: dict[Any, list[Task]] = {}
        self._parcels: dict[str, Any] = {}
        self._losses: Counter[str] = Counter()
        self._function: Any = None

    @property
    def busy(self) -> bool:
        return bool(self._backlog or self._in_flight)

    def add(self, tasks: Iterable[Task]) -> None:
        self._backlog.add(tasks)

    def wait(self, timeout: float) -> list[tuple[Task, Outcome]]:
        """The tasks that finish next, or none if that takes longer than `timeout`."""
        if not self.busy:
            return []
        ray = self._cluster.ray
        try:
            self.nodes.refresh()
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
        while self._in_flight and not self._cluster.is_local:
            with contextlib.suppress(self._cluster.ray.exceptions.RayError):
                self._cluster.ray.cancel(self._in_flight.popitem()[0], force=True)

    def _fill(self) -> None:
        ray, limit = self._cluster.ray, self._cluster.workers
        self._function = self._function or ray.remote(num_cpus=1, max_retries=0)(_batch_function())
        # A second batch waits behind each running one, so that no worker waits for the driver. On a cluster
        # without CPUs the waiting ones are what makes an autoscaler add a node.
        slots = 2 * max(self.nodes.cores, 1)
        slots = slots if limit is None or self._cluster.is_local else min(slots, limit)
        wanted = None if self._cluster.is_local else release()
        while self._backlog and len(self._in_flight) < slots:
            batch, function = self._backlog.next_batch(slots), self._function
            if self.nodes.refused:
                function = function.options(label_selector={"ray.io/node-id": f"!in({','.join(self.nodes.refused)})"})
            needed = {digest: pack for task in batch for digest, pack in task.parcels().items()}
            self._parcels |= {digest: ray.put(pack()) for digest, pack in needed.items() if digest not in self._parcels}
            parcels = {digest: self._parcels[digest] for digest in needed}
            orders = pickle.dumps([task.order() for task in batch], pickle.HIGHEST_PROTOCOL)
            self._in_flight[function.remote(wanted, orders, parcels)] = batch

    def _receive(self, reference: Any) -> list[tuple[Task, Outcome]]:
        ray, batch = self._cluster.ray, self._in_flight.pop(reference)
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
