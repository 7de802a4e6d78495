"""Folders with made-up results, for tests that need no Ray.

`python -m tests.support.numbered FOLDER INTO` continues copies of a folder, each in a process that gets SIGKILL
one file operation later than the last, until one finishes.
"""

import itertools
import json
import os
import shutil
import signal
import sys
from pathlib import Path

import numpy as np

from orchestrator.store import Archive, Manifest, Store
from tests.support.faulty import faulty_task
from workers.orders import Outcome

NUMBERED = [faulty_task(seed=seed) for seed in range(6)]


def outcome(seed):
    columns = {"lower_bound": seed / 3, "objective": seed + 1.0, "iterations": 2}
    return Outcome(
        {"status": "ok", "finished_at": 1e9 + seed, "task_seconds": 0.5, **columns},
        trace={"iteration": np.arange(3.0), "value": np.arange(3.0) / (seed + 1)},
        arrays={"solution": np.arange(seed + 1)},
    )


def fill(folder, tasks, merge=True, name="trial"):
    """Do what a driver does. Returns the ids of the tasks that it found stored."""
    store = Store(folder, Manifest(name, spec={"name": name}))
    store.set_plan(tasks)
    found = {task.id for task in tasks if store.row(task.id)}
    for task in tasks:
        if task.id not in found:
            store.add(task, outcome(task.seed))
    store.merge() if merge else store.flush()
    store.close()
    return found


def contents(folder, archive=None):
    """Each task's row, trace and arrays, as a text."""
    archive = archive or Archive(folder)
    traces, arrays = dict(archive.traces(archive.task_ids)), dict(archive.arrays(archive.task_ids))
    return {
        key: json.dumps([archive.row(key), traces[key]["value"], arrays[key]], sort_keys=True, default=repr)
        for key in archive.task_ids
    }


def _die_before(step, folder):
    steps = itertools.count()

    def count(event, arguments):
        changes = event in ("os.rename", "os.remove") or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
        if changes and str(folder) in str(arguments[0]) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(count)


if __name__ == "__main__":
    import pandas  # noqa: F401  Arrow imports it in each process otherwise.

    for step in itertools.count():
        copy = shutil.copytree(sys.argv[1], Path(sys.argv[2], f"killed-{step}"))
        if (child := os.fork()) == 0:
            _die_before(step, copy)
            fill(copy, NUMBERED[1:2] + NUMBERED[3:])  # It drops a merged and an unmerged result from the plan.
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(status)
