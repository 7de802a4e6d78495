"""Runs a second that the mirror writes: in bulk beside MLflow's public API, and to a server near and far.

Each task has a curve of 30 points. The rate covers all from opening the folder to the closed parent run, in a
database that exists. An argument replaces the number of tasks for the bulk inserts.
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.machine import print_machine
from orchestrator.cluster.privacy import QUIET
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile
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


def main() -> None:
    os.environ.update(QUIET, MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT="true")
    from orchestrator.tracking.trackers import public_api

    print_machine()
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        open_tracker(f"sqlite:///{home}/empty.db", print)
        first, second, served = (f"sqlite:///{shutil.copy(home / 'empty.db', home / f'{n}.db')}" for n in range(3))
        many = made_up(home / "many", int(sys.argv[1]) if sys.argv[1:] else 100_000)
        rate("SQLite, in bulk", many, open_tracker(first, print), first)
        print(f"Its database has {(home / '0.db').stat().st_size / 1e6:,.0f} MB.")
        rate("SQLite, public API", made_up(home / "few", FEW), public_api.PublicApi(second), second)
        with serving(served, home) as port, Relay(port) as relay:
            address = f"http://127.0.0.1:{relay.server_port}"
            rate("Warming the server up", made_up(home / "warm", 20), open_tracker(address, print), address)
            for requests in (public_api.REQUESTS, 1):
                public_api.REQUESTS, rates = requests, []
                for relay.delay in (0.0, ROUND_TRIP):
                    folder = made_up(Path(tempfile.mkdtemp(dir=home)), FEW if requests > 1 else FEW // 4)
                    label = f"Server, {requests} at once, round trip {1000 * relay.delay:.0f} ms"
                    rates.append(rate(label, folder, open_tracker(address, print), address))
                print(f"The round trip costs {1 - rates[1] / rates[0]:.0%} of the rate.")
            relay.shutdown()


if __name__ == "__main__":
    main()
