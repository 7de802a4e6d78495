"""Results made up for the reports' tests, without running anything."""

import json

import numpy as np
import pandas as pd

from experiments.results import Results
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile
from orchestrator.store import Manifest, Store
from orchestrator.store.merged import result_tables
from workers.orders import Outcome

DEFAULTS = {
    "problem": "mstc",
    "algorithm": "nsbb",
    "params": "{}",
    "options": "{}",
    "group": "",
    "seed": 0,
    "status": "ok",
    "stop_reason": "small_step",
    "stand_in": False,
    "iterations": 9,
    "evaluations": 10,
    "seconds": 1.0,
}


def run(instance, label, bound=None, objective=None, **columns):
    """A result row. With a bad status it has no numbers, as in the store."""
    row = DEFAULTS | {"instance": instance, "label": label, "lower_bound": bound, "objective": objective} | columns
    if isinstance(row["params"], dict):
        row["params"] = json.dumps(row["params"])
    if row["status"] != "ok":
        row |= dict.fromkeys(["stop_reason", "iterations", "evaluations", "seconds", "lower_bound", "objective"])
        row.setdefault("error", "on purpose")
    return row


def made_results(runs, name="made"):
    """A run's `trace` is a mapping of lists. The frame has the types that the store gives it."""
    rows = [{"task_id": f"{at:020x}"} | {k: v for k, v in row.items() if k != "trace"} for at, row in enumerate(runs)]
    traces = {row["task_id"]: own["trace"] for row, own in zip(rows, runs, strict=True) if "trace" in own}
    schema, tables = result_tables(lambda: rows)
    frame = pd.concat([table.to_pandas() for table in list(tables) or [schema.empty_table()]], ignore_index=True)

    def read(task_ids):
        for task_id in set(task_ids) & traces.keys():
            yield task_id, {key: np.array(values, dtype=float) for key, values in traces[task_id].items()}

    return Results(frame, read, lambda task_ids: iter(()), {"name": name}, len(frame))


def section(report, key):
    (found,) = [each for each in report.sections if each.key == key]
    return found


def store_made_up(folder, spec, study=None, faults=()):
    """A real output folder for a spec. Task k climbs to the bound 100 + k, unless `faults` has columns for it."""
    planned, steps = plan(TomlFile(spec)), np.arange(50.0)
    store = Store(folder, Manifest(planned.name, study=study, spec=planned.spec))
    store.set_plan(planned.tasks)
    for number, task in enumerate(planned.tasks):
        bounds = (100 + number) * (1 - 0.5**steps + 0.5**49)
        columns = {"stop_reason": "small_step", "lower_bound": bounds[-1], "iterations": 49, "evaluations": 50}
        outcome = Outcome.of("ok", 1.0, seconds=1.0, **columns)
        outcome.columns |= dict(faults).get(number, {})
        outcome.trace = {"iteration": steps, "evaluations": steps + 1, "seconds": steps / 50, "lower_bound": bounds}
        store.add(task, outcome)
    store.merge()
    store.close()
    return store
