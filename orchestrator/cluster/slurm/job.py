"""A Slurm job, as its environment variables describe it."""

import os
from dataclasses import dataclass
from typing import Self

from instances.errors import InputError
from orchestrator.cluster.capacity import Capacity, available_memory

_MEBIBYTE = 2**20


@dataclass(frozen=True)
class Job:
    id: str
    nodes: int
    memory_per_node: int
    """In Slurm's megabytes, like `memory_per_cpu`. Either is 0 where the job does not name it."""
    memory_per_cpu: int
    batch_node: str | None
    """This node, if the process is in the batch script, which has all of the job's CPUs here.

    Under `salloc` it may be on a login node, and under `srun` it may be bound to a few CPUs.
    """

    @classmethod
    def current(cls) -> Self:
        if not os.environ.get("SLURM_JOB_ID"):
            raise InputError(
                "--address slurm works only inside a Slurm job. Submit the command, as in "
                '`sbatch -N4 --exclusive --wrap "dualrace run spec.toml --address slurm"`, or run it after `salloc`.'
            )
        in_script = _number("SLURM_CPUS_ON_NODE") and "SLURM_STEP_ID" not in os.environ
        return cls(
            os.environ["SLURM_JOB_ID"],
            node_count(),
            _number("SLURM_MEM_PER_NODE"),
            _number("SLURM_MEM_PER_CPU"),
            os.environ.get("SLURMD_NODENAME") if in_script else None,
        )

    def capacity_here(self) -> Capacity:
        """The job's share of the node. Call it in the batch script, or in a step that has the whole share."""
        cores, limit = _number("SLURM_CPUS_ON_NODE") or 1, available_memory()
        granted = (self.memory_per_node or self.memory_per_cpu * cores) * _MEBIBYTE
        return Capacity(cores, min(granted or limit, limit))


def node_count() -> int:
    """1 outside a job."""
    return _number("SLURM_JOB_NUM_NODES") or 1


def _number(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0
