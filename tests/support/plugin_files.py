"""Plugins for tests, and a worker that sees none of them."""

import pickle
import subprocess
import sys
import textwrap
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"

_WORKER = """
import pickle, sys
from workers.execution import Executor
orders, instances = pickle.load(sys.stdin.buffer)
executor = Executor(instances.__getitem__, lambda phase: None)
pickle.dump([executor.run(order).columns for order in orders], sys.stdout.buffer)
"""


def rule(name="mine", step="1.0", before=""):
    """A step rule in five lines, which follow those of `before`."""
    return f"""{before}from solvers import StepRule
class Rule(StepRule):
    name = "{name}"
    def step(self, state):
        return {step}
"""


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text), encoding="utf-8")


def packed(tasks):
    """Orders, instances and files, as they leave the driver."""
    return [task.order() for task in tasks], {key: pack() for task in tasks for key, pack in task.parcels().items()}


def run_elsewhere(*parcels):
    """The result columns of each packed task, from one new process."""
    orders = [order for parcel in parcels for order in parcel[0]]
    instances = {digest: data for parcel in parcels for digest, data in parcel[1].items()}
    done = subprocess.run(
        [sys.executable, "-P", "-c", _WORKER], input=pickle.dumps((orders, instances)), capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    rows = pickle.loads(done.stdout)
    assert [row.get("traceback") or row.get("error") for row in rows if row["status"] != "ok"] == []
    return rows
