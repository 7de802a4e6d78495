"""How busy `run` keeps many CPUs with tasks of 1 s. The CPUs are emulated: Ray is told of them, and tasks sleep.

    python -m benchmarks.cluster_busy [CPUS]

The time runs from the moment when the last worker begins its first task to the end of the last task. A run that only
gathers the workers comes first, since one small machine takes long to start so many. The peer is a bare list of
`ray.remote` calls on the same Ray. Each CPU takes about 250 MB.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.machine import print_machine
from orchestrator import run
from orchestrator.cluster.capacity import Capacity, available_memory
from orchestrator.cluster.ray_start import own_ray
from solvers.algorithm import Algorithm
from solvers.problems.academic import Academic
from solvers.run import Run

TASKS_PER_CPU = 25


def sleep(seconds: float) -> dict[str, float]:
    began = time.time()
    time.sleep(seconds)
    return {"worker": os.getpid(), "began": began, "ended": time.time()}


class Sleep(Algorithm):
    name = "sleep"

    seconds: float = 1.0
    meeting: str = ""
    """A folder in which the task waits until `workers` processes have come."""
    workers: int = 0

    def solve(self, problem: Academic, run: Run) -> str:
        if self.meeting:
            Path(self.meeting, str(os.getpid())).touch()
            while len(os.listdir(self.meeting)) < self.workers:
                time.sleep(0.5)
        run.metrics |= sleep(self.seconds)
        run.offer(problem.start)
        return "done"


def describe(name: str, rows: pd.DataFrame, cpus: int) -> None:
    start, end = rows.groupby("worker")["began"].min().nsmallest(cpus).max(), rows["ended"].max()
    busy = (rows["ended"].clip(lower=start) - rows["began"].clip(lower=start)).sum() / (cpus * (end - start))
    print(f"{name}: {busy:.1%} of {cpus} CPUs busy for {end - start:.1f} s, {rows['worker'].nunique()} workers")


def main() -> None:
    print_machine()
    cpus = int(sys.argv[1]) if sys.argv[1:] else 32
    with own_ray(Capacity(cpus, available_memory())) as ray, tempfile.TemporaryDirectory() as folder:

        def sleeping(name: str, count: int, mlflow: bool = False, **params: object) -> pd.DataFrame:
            spec = {"instances": ["lq"], "algorithms": [{"name": Sleep, "params": params}], "seeds": [*range(count)]}
            return run(spec, out=f"{folder}/{name}", mlflow=mlflow, tracking_uri=f"sqlite:///{folder}/mlflow.db")

        Path(folder, "meeting").mkdir()
        sleeping("start", cpus, seconds=0, meeting=f"{folder}/meeting", workers=cpus)
        describe("dualrace", sleeping("plain", TASKS_PER_CPU * cpus), cpus)
        describe("dualrace with MLflow", sleeping("tracked", TASKS_PER_CPU * cpus, mlflow=True), cpus)
        bare = ray.remote(sleep)
        describe("bare Ray", pd.DataFrame(ray.get([bare.remote(1.0) for _ in range(TASKS_PER_CPU * cpus)])), cpus)


if __name__ == "__main__":
    main()
