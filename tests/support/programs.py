"""Small programs in a folder, and their tasks, which run in this process as they would on a worker."""

import contextlib
import time
from collections import Counter

import psutil

from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile
from workers.execution import Executor
from workers.orders import OUTPUT

BEST = {"objective": r"best: (\S+)"}
BOTH = {"lower_bound": r"bound: (\S+)", **BEST}


def has_ended(process):
    """It waits. An orphan may stay a zombie, where nothing collects it."""
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(3000):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.02)
        return False
    return True


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.fetched = Counter()
        self.write("data/a.txt", "7\n")

    def write(self, name, text, mode=0o644):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(mode)
        return path

    def script(self, body, name="solver"):
        return self.write(name, f"#!/bin/sh\n{body}\n", 0o755)

    def tasks(self, spec=(), **entry):
        entry = {"command": ["./solver", "{instance}"], "parse": BEST} | entry
        values = {"problem": "file", "instances": ["data/*"], "algorithms": [entry]} | dict(spec)
        return plan(TomlFile(values, self.folder / "spec.toml")).tasks

    def outcome(self, task):
        """On a worker that has just started."""

        def fetch(digest):
            self.fetched[digest] += 1
            return task.parcels()[digest]()

        return Executor(fetch, lambda phase: None).run(task.order())

    def run(self, body=None, spec=(), **entry):
        """The row of the one task, with its `trace` and its `output`."""
        if body is not None:
            self.script(body)
        (task,) = self.tasks(spec, **entry)
        outcome = self.outcome(task)
        output = outcome.arrays[OUTPUT].tobytes().decode() if OUTPUT in outcome.arrays else None
        return task.row(outcome) | {"trace": outcome.trace, "output": output}
