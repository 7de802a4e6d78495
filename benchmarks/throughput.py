"""Tasks a second beside a bare loop of `ray.remote` calls on the same Ray, and the driver's CPU time for a task.

dualrace's time includes writing and merging Parquet. Workers and MLflow are started beforehand.
"""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.machine import print_machine
from benchmarks.spin import Spin, spin
from instances import load
from orchestrator.cluster.connection import Cluster
from orchestrator.dispatch import backlog
from orchestrator.planning.tasks import Recipe, Task
from orchestrator.session import Session
from orchestrator.store import Manifest
from solvers.problems.academic import Academic

ROUNDS = 3


def bare(ray: Any, milliseconds: float, count: int) -> float:
    function, start = ray.remote(lambda seconds: spin(seconds)), time.perf_counter()
    ray.get([function.remote(milliseconds / 1000) for _ in range(count)])
    return count / (time.perf_counter() - start)


def ours(cluster: Cluster, milliseconds: float, count: int, mlflow: bool = False) -> tuple[float, float]:
    """Tasks a second, and the driver's CPU seconds for each while they run."""
    recipe, instance = Recipe(Academic, Academic.Options(), Spin(milliseconds=milliseconds)), load("lq")
    tasks = [Task(recipe, instance, seed) for seed in range(count)]
    with tempfile.TemporaryDirectory() as name:
        database = Path(name, "mlflow.db")
        with Session(Path(name), Manifest("spin"), cluster, f"sqlite:///{database}" if mlflow else None) as session:
            session.begin(tasks)
            while mlflow and not database.exists():
                time.sleep(0.1)
            start, used = time.perf_counter(), time.process_time()
            session.submit(tasks)
            while session.busy:
                assert all(row["status"] == "ok" for row in session.collect())
            used = time.process_time() - used
            session.store.merge()
            return count / (time.perf_counter() - start), used / count


def main() -> None:
    print_machine()
    with Cluster("local") as cluster:
        cores = cluster.cores()
        bare(cluster.ray, 50, 10 * cores)
        ours(cluster, 50, 10 * cores)
        for milliseconds, count in ((50, 100 * cores), (1, 1500 * cores)):
            rounds = [
                (bare(cluster.ray, milliseconds, count), *ours(cluster, milliseconds, count)) for _ in range(ROUNDS)
            ]
            peer, rate, cost = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"{milliseconds} ms tasks: bare Ray {peer:.1f}/s, dualrace {rate:.1f}/s ({rate / peer:.0%}); "
                f"driver {cost * 1000:.2f} ms a task",
                flush=True,
            )
            if milliseconds == 50:
                rate = ours(cluster, milliseconds, count, mlflow=True)[0]
                print(f"50 ms tasks while MLflow follows: dualrace {rate:.1f}/s ({rate / peer:.0%})", flush=True)
        backlog.MAX_BATCH = 1
        print(f"One task in each batch: driver {ours(cluster, 1, 500 * cores)[1] * 1000:.2f} ms a task")


if __name__ == "__main__":
    main()
