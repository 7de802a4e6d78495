"""Runs a second that the mirror writes: in bulk beside MLflow's public API, and to a server near and far.

Each task has a curve of 30 points. A rate covers all from opening the folder to the closed parent run, in a
database that exists. It needs Linux, for the peak memory.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.machine import print_machine
from benchmarks.scaling import count_task_runs, watch
from orchestrator.cluster.privacy import QUIET
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile
from orchestrator.reporting import description
from orchestrator.store import Archive, Manifest, Store
from orchestrator.tracking.runs import Runs
from orchestrator.tracking.task_entries import task_entries
from orchestrator.tracking.trackers import open_tracker
from orchestrator.tracking.trackers.tracker import Tracker
from tests.support.relay import Relay, serving
from workers.orders import Outcome

FEW = 200
"""The number of tasks for the public API."""
ROUND_TRIP = 0.03


def made_up(folder: Path, tasks: int) -> Path:
    algorithms = [{"name": "nsbb", "params": {"first_step": [0.1 * step for step in range(1, 6)]}}]
    planned = plan(TomlFile({"instances": ["cb2", "lq"], "seeds": list(range(tasks // 10)), "algorithms": algorithms}))
    store, steps = Store(folder, Manifest("rate", spec=planned.spec)), np.arange(30.0)
    store.set_plan(planned.tasks)
    for number, task in enumerate(planned.tasks):
        bounds = (100 + number) * (1 - 0.5**steps)
        columns = {"stop_reason": "small_step", "lower_bound": bounds[-1], "iterations": 29, "evaluations": 30}
        outcome = Outcome.of("ok", 1.0, seconds=1.0, objective=2.0 * bounds[-1], **columns)
        outcome.trace = {"iteration": steps, "evaluations": steps + 1, "seconds": steps / 30, "lower_bound": bounds}
        store.add(task, outcome)
        store.flush_if_due()
    store.merge()
    store.close()
    return folder


def rate(name: str, folder: Path, tracker: Tracker, address: str) -> float:
    began, used = time.perf_counter(), time.process_time()
    archive = Archive(folder)
    runs = Runs(tracker, archive.manifest)
    count = sum(1 for _ in runs.write(task_entries(archive, archive.task_ids, True)))
    runs.close(folder, address, {})
    seconds, used = time.perf_counter() - began, time.process_time() - used
    print(
        f"{name}: {count:,} runs, {count / seconds:.1f} a second, {1000 * used / count:.2f} ms of CPU each", flush=True
    )
    return count / seconds


def in_bulk(home: Path, empty: Path, tasks: int) -> None:
    """The whole command, from its start."""
    folder, database = made_up(home / "many", tasks), Path(shutil.copy(empty, home / "bulk.db"))
    command = [Path(sys.executable).with_name("dualrace"), "sync", folder, "--tracking-uri", f"sqlite:///{database}"]
    (folder / description.FILE).touch()  # The report is not what is measured.
    began = time.perf_counter()
    used = watch(psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
    seconds, runs = time.perf_counter() - began, count_task_runs(database)
    print(f"SQLite, in bulk: {runs:,} runs, {runs / seconds:.0f} a second; {used}")
    print(f"Its database has {database.stat().st_size / 1e6:,.0f} MB.", flush=True)


def through_the_api(home: Path, empty: Path) -> None:
    from orchestrator.tracking.trackers import public_api  # It loads MLflow, which must find the quiet settings.

    plain, served = (f"sqlite:///{shutil.copy(empty, home / name)}" for name in ("plain.db", "served.db"))
    rate("SQLite, public API", made_up(home / "few", FEW // 2), public_api.PublicApi(plain), plain)
    with serving(served, home) as port, Relay(port) as relay:
        address = f"http://127.0.0.1:{relay.server_port}"
        rate("Warming the server up", made_up(home / "warm", 20), open_tracker(address, print), address)
        for requests in (public_api.REQUESTS, 1):
            public_api.REQUESTS, rates = requests, []
            for delay in (0.0, ROUND_TRIP):
                relay.delay, folder = (
                    delay,
                    made_up(Path(tempfile.mkdtemp(dir=home)), FEW if requests > 1 else FEW // 4),
                )
                label = f"Server, {requests} at once, round trip {1000 * delay:.0f} ms"
                rates.append(rate(label, folder, open_tracker(address, print), address))
            print(f"The round trip costs {1 - rates[1] / rates[0]:.0%} of the rate.")
        relay.shutdown()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, default=100_000, help="for the bulk inserts")
    parser.add_argument("--only", choices=["bulk", "api"])
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        open_tracker(f"sqlite:///{(empty := Path(name, 'empty.db'))}", print)
        if arguments.only != "api":
            in_bulk(Path(name), empty, arguments.tasks)
        if arguments.only != "bulk":
            through_the_api(Path(name), empty)


if __name__ == "__main__":
    os.environ.update(QUIET, MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT="true")
    main()
