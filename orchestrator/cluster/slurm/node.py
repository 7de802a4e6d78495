"""What `srun` runs on each node: a Ray node that lives until standard input ends, or Slurm sends SIGTERM.

It reports to the driver in lines of standard output, and reads the head's address from standard input.
"""

import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

from orchestrator.cluster import privacy
from orchestrator.cluster.janitor import family, kill
from orchestrator.cluster.ray_start import NODE_SETTINGS, TRIES, node_variables
from orchestrator.cluster.scratch import scratch_folder
from orchestrator.cluster.slurm.job import Job

MARK = "dualrace node: "
_FREE_PORTS = ("--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0")
"""Ray's other ports are free ones by default. These would clash with those of a second job on the node."""


def _report(**fields: str | None) -> None:
    print(MARK + json.dumps({"node": os.environ.get("SLURMD_NODENAME"), **fields}), flush=True)


@contextlib.contextmanager
def _ray_node(job: Job, head: str, scratch: Path) -> Iterator[subprocess.Popen[bytes]]:
    capacity = job.capacity_here()
    command = [sys.executable, "-P", "-m", "ray.scripts.scripts", "start", "--block", f"--address={head}", *_FREE_PORTS]
    command += [f"--num-cpus={capacity.cores}", f"--memory={capacity.task_memory}", "--include-log-monitor=false"]
    with privacy.environment(node_variables(scratch)), (scratch / "start.log").open("wb") as log:
        command += [f"--object-store-memory={capacity.store_memory}", f"--temp-dir={os.environ['RAY_TMPDIR']}/ray"]
        environment = NODE_SETTINGS | privacy.quiet_environment()
        process = subprocess.Popen(
            command, cwd=scratch, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0
        )
    started = psutil.Process(process.pid)
    try:
        yield process
    finally:
        kill(processes := family({started}))
        with contextlib.suppress(ProcessLookupError):  # Those that have lost their parent.
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        psutil.wait_procs(processes, timeout=0.2)


def _leave(number: int, _: object) -> None:
    signal.signal(number, signal.SIG_IGN)
    sys.exit()


def main(job: Job) -> None:
    signal.signal(signal.SIGTERM, _leave)
    _report(host=socket.gethostname(), driver=os.environ.get("SLURM_LAUNCH_NODE_IPADDR"))
    if not (head := sys.stdin.readline().strip()):
        return
    with scratch_folder() as scratch:
        for _ in range(TRIES):
            with _ray_node(job, head, scratch) as process:
                while process.poll() is None:
                    if select.select([sys.stdin], [], [], 1.0)[0]:
                        return
        lines = (scratch / "start.log").read_text(errors="replace").strip().splitlines()
        _report(failure=lines[-1][:300] if lines else f"exit status {process.returncode}")


if __name__ == "__main__":
    main(Job(*json.loads(sys.argv[1])))
