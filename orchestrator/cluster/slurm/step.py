"""The driver's handle on the job step that runs Ray's nodes."""

import contextlib
import dataclasses
import ipaddress
import json
import logging
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator

from instances.errors import InputError
from orchestrator.cluster.privacy import TRACKER_VARIABLES
from orchestrator.cluster.ray_start import import_path
from orchestrator.cluster.slurm import node
from orchestrator.cluster.slurm.job import Job

log = logging.getLogger("dualrace")

_SHAPING = tuple(
    f"{program}_{name}"
    for program in ("SLURM", "SRUN")
    for name in ("NTASKS", "NPROCS", "CPUS_PER_", "TRES_PER_", "CPU_BIND", "MEM_PER_", "DISTRIBUTION", "HINT", "EXACT")
)
"""`srun` would take these from the job's own options, and give the step only a part of each node."""
_OPTIONS = ("--ntasks-per-node=1", "--whole", "--overlap", "--cpu-bind=none", "--mpi=none", "--export=ALL", "--chdir=/")
_STREAMS = ("--input=all", "--quiet")
_SURVIVING = ("--no-kill", "--kill-on-bad-exit=0", "--wait=0")
"""A node that fails takes no other with it."""
_HARMLESS = "lacks support for cpu binding"
_LEAVING_SECONDS = 10.0


class Step:
    def __init__(self, job: Job, nodes: int) -> None:
        self.greetings: list[dict[str, str]] = []
        self.failures = 0
        command = ["srun", "--job-name=dualrace", f"--nodes={nodes}", f"--ntasks={nodes}"]
        command += [*_OPTIONS, *_STREAMS, *_SURVIVING, *([f"--exclude={job.batch_node}"] if job.batch_node else [])]
        command += [sys.executable, "-P", "-m", node.__name__, json.dumps(dataclasses.astuple(job))]
        inherited = {key: text for key, text in os.environ.items() if not key.startswith(_SHAPING + TRACKER_VARIABLES)}
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                env=inherited | import_path(),
                start_new_session=True,  # Ctrl-C is for the driver, which then ends the step in good order.
            )
        except FileNotFoundError:
            raise InputError("--address slurm needs `srun`, which is not on the PATH.") from None
        self._closed = False
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def has_ended(self) -> bool:
        return not self._listener.is_alive()

    def head_ip(self) -> str:
        """This machine's address on the network that the nodes share, which need not be its default route's."""
        for address in self._own_addresses():
            if not ipaddress.ip_address(address).is_loopback:
                return address
        return "127.0.0.2"  # All nodes are this machine. Ray would replace 127.0.0.1 by an outward address.

    def join(self, head: str) -> None:
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(f"{head}\n".encode())  # type: ignore[union-attr]

    def close(self) -> None:
        self._closed = True
        self._process.stdin.close()  # type: ignore[union-attr]
        for stop in (self._process.terminate, self._process.kill):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_LEAVING_SECONDS)
                return
            stop()

    def _own_addresses(self) -> Iterator[str]:
        """As Slurm has seen them, and as the routes to the nodes have them. A datagram socket's `connect` is silent."""
        yield from (each["driver"] for each in self.greetings if each["driver"])
        for host in {each["host"] for each in self.greetings} - {socket.gethostname()}:
            with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as route:
                route.connect((host, 9))
                yield route.getsockname()[0]

    def _listen(self) -> None:
        with self._process.stdout as output:  # type: ignore[union-attr]
            for raw in output:
                line = raw.decode(errors="replace").strip()
                report = json.loads(line.partition(node.MARK)[2] or "{}")
                if "host" in report:
                    self.greetings.append(report)
                elif "failure" in report:
                    self.failures += 1
                    log.warning("Ray does not run on node %s: %s", report["node"], report["failure"])
                elif line and not self._closed and _HARMLESS not in line:
                    log.warning("Slurm: %s", line)
