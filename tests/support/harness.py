"""An experiment that can be held in mid-run, and the check that it ended as if nothing had happened."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pandas as pd
import psutil
from mlflow import MlflowClient

import orchestrator
from orchestrator.cluster.privacy import LOOPBACK_ONLY
from orchestrator.store import Archive

ROOT = Path(__file__).parents[2]
TASKS = 12
PATIENCE = 400
"""Seconds. Nothing waits this long unless a test is about to fail."""

_CLOCKED = ["host", "finished_at"]


def until(condition, process=None):
    """The condition's first true value. The process, if there is one, must live that long."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert process is None or process.poll() is None or condition(), process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


def living(processes):
    found = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def can(*command):
    return bool(shutil.which(command[0])) and subprocess.run(command, capture_output=True).returncode == 0


def record(folder):
    """The three merged files, without what depends on the clock or the machine."""
    frames = []
    for name, keys in (("results", []), ("traces", ["iteration"]), ("solutions", ["name"])):
        frame = pd.read_parquet(folder / f"{name}.parquet").sort_values(["task_id", *keys], ignore_index=True)
        frames.append(frame[[column for column in frame if column not in _CLOCKED and "seconds" not in column]])
    return frames


def mirrored(tracker, name="trial"):
    """The task id and objective of each finished child run. Any other run but one parent fails the test."""
    client = MlflowClient(tracker)
    runs = client.search_runs([client.get_experiment_by_name(name).experiment_id])
    runs = [run for run in runs if run.data.tags.get("dualrace.kind") != "configuration"]
    (parent,) = [run for run in runs if "task_id" not in run.data.tags]
    children = [run for run in runs if run is not parent]
    assert {(run.info.status, run.data.tags["mlflow.parentRunId"]) for run in children} == {
        ("FINISHED", parent.info.run_id)
    }
    return sorted((run.data.tags["task_id"], run.data.metrics["objective"]) for run in children)


class Trial:
    """A spec of gated tasks, in the folder `home`, with the results of an undisturbed run of it."""

    def __init__(self, home, gate, more="", **params):
        self.gate, self.spec = gate, home / "trial.toml"
        shutil.copy(Path(__file__).with_name("gated.py"), home)
        params |= {"gate": str(gate), "number": list(range(TASKS))}
        inline = ", ".join(f"{key} = {json.dumps(value)}" for key, value in params.items())
        self.spec.write_text(
            f'plugins = ["gated.py"]\n[[groups]]\ninstances = ["lq"]\n'
            f'algorithms = [{{name = "gated", params = {{{inline}}}}}]\n{more}'
        )
        self.hold(TASKS)
        self.undisturbed = home / "undisturbed"
        assert set(orchestrator.run(self.spec, out=self.undisturbed, mlflow=False)["status"]) == {"ok"}

    def hold(self, number):
        """Let only the tasks below this number pass."""
        for mark in self.gate.glob("waiting *"):
            mark.unlink()
        (self.gate / "next").write_text(str(number))
        (self.gate / "next").replace(self.gate / "open")

    def waiting(self):
        """The host, process id and Ray worker's process id of the tasks at the gate."""
        marks = [mark.name.split()[1:] for mark in self.gate.glob("waiting *")]
        return [(host, int(process), int(worker)) for host, process, worker in marks]

    def is_under_way(self, out):
        return self.waiting() and stored(out)

    def assert_whole(self, out, tracker=None, but=None):
        for found, expected in zip(record(out), record(self.undisturbed), strict=True):
            columns = [column for column in expected if column != but]
            pd.testing.assert_frame_equal(found[columns], expected[columns])
        assert not list(out.glob("parts/*")) and not list(out.rglob("*.unfinished"))
        if tracker:
            rows = record(out)[0]
            assert mirrored(tracker) == list(zip(rows["task_id"], rows["objective"], strict=True))

    def assert_resumes(self, out, tracker=None):
        """Running again keeps what is stored, and ends as the undisturbed run did."""
        before = stored(out)
        self.hold(TASKS)
        rows = orchestrator.run(self.spec, out=out, tracking_uri=tracker, mlflow=bool(tracker))
        assert before.items() <= dict(zip(rows["task_id"], rows["finished_at"], strict=True)).items()
        self.assert_whole(out, tracker)


def stored(out):
    """When each stored task finished."""
    return {row["task_id"]: row["finished_at"] for row in Archive(out).rows()} if (out / "spec.json").exists() else {}


class Driver(subprocess.Popen):
    """A command in a process group of its own, as a shell starts it, with its messages in a file."""

    def __init__(self, dualrace, *arguments, before=()):
        self.log = dualrace.folder / f"driver-{time.monotonic_ns()}.log"
        with self.log.open("w") as log:
            words = list(map(str, [*before, dualrace.program, *arguments]))
            options = {"cwd": dualrace.folder, "env": dualrace.environment, "start_new_session": True}
            super().__init__(words, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)

    def __exit__(self, *error):
        for process in living([*self.family(), *([psutil.Process(self.pid)] if self.poll() is None else [])]):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        super().__exit__(*error)

    def communicate(self):
        return self.log.read_text()

    def family(self):
        return psutil.Process(self.pid).children(recursive=True) if self.poll() is None else []

    def ends_with(self, status):
        """Its messages."""
        assert self.wait(PATIENCE) == status, self.communicate()
        assert "Traceback" not in self.communicate(), self.communicate()
        return self.communicate()


def joining(dualrace, cluster):
    """The arguments that make a command use the tests' shared Ray, which saves its start."""
    dualrace.environment |= LOOPBACK_ONLY | {key: value for key, value in os.environ.items() if "RAY_AUTH" in key}
    return "--address", cluster.ray.get_runtime_context().gcs_address
