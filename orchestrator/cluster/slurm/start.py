"""Starting Ray in a Slurm job. The driver holds the head, and one job step the other nodes."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator
from typing import Any

from orchestrator.cluster import privacy, ray_token
from orchestrator.cluster.capacity import Capacity
from orchestrator.cluster.ray_start import own_ray
from orchestrator.cluster.slurm.job import Job
from orchestrator.cluster.slurm.step import Step

log = logging.getLogger("dualrace")

PATIENCE_SECONDS = 180.0
"""For the nodes to answer, and again for them to join. After that the run begins with those that have."""
_BARE_HEAD = Capacity(cores=0, memory=5_000_000_000)
"""Where the driver is not in the batch script. The memory only sets the size of the object store."""


@contextlib.contextmanager
def slurm_ray() -> Iterator[Any]:
    job = Job.current()
    head = job.capacity_here() if job.batch_node else _BARE_HEAD
    others = job.nodes - bool(job.batch_node)
    with contextlib.ExitStack() as cleanup:
        cleanup.enter_context(privacy.environment(ray_token.own_variables() | dict.fromkeys(privacy.LOOPBACK_ONLY)))
        if others:
            step = cleanup.enter_context(contextlib.closing(Step(job, others)))
            _wait(step, lambda: len(step.greetings) == others)
            if not step.greetings and not head.cores:
                raise _no_node(job)
            ray = cleanup.enter_context(own_ray(head, step.head_ip() if step.greetings else None))
            cleanup.callback(step.close)  # The nodes leave before their head.
            step.join(ray.get_runtime_context().gcs_address)
            _wait(step, lambda: len(_nodes(ray)) - bool(head.cores) + step.failures >= len(step.greetings))
        else:
            ray = cleanup.enter_context(own_ray(head))
        _describe(job, _nodes(ray))
        yield ray


def _nodes(ray: Any) -> list[dict[str, float]]:
    return [node["Resources"] for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU")]


def _wait(step: Step, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (condition() or step.has_ended or time.monotonic() > deadline):
        time.sleep(0.1)


def _no_node(job: Job) -> OSError:
    return OSError(f"Ray started on no node of Slurm job {job.id}. Each needs this Python, at the same path.")


def _describe(job: Job, nodes: list[dict[str, float]]) -> None:
    if not nodes:
        raise _no_node(job)
    cores, memory = (sum(node.get(name, 0) for node in nodes) for name in ("CPU", "memory"))
    log.info("Slurm job %s: %d node(s), %d CPU(s), and %.0f MB for tasks.", job.id, len(nodes), cores, memory / 1e6)
    if len(nodes) < job.nodes:
        log.warning("%d of the job's nodes did not join. The run goes on without them.", job.nodes - len(nodes))
