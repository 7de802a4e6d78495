"""Time and memory of `dualrace report` on made-up results: python -m benchmarks.report_scale [TASKS]..."""

import dataclasses
import itertools
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.machine import print_machine
from orchestrator.planning.plan import plan
from orchestrator.planning.tasks import Task
from orchestrator.planning.toml_file import TomlFile
from orchestrator.store import Manifest, Store
from workers.orders import Outcome

SPEC = {
    "instances": ["mstc:seed=1"],
    "algorithms": [{"name": "nsbb", "params": {"first_step": [0.1, 0.2, 0.3, 0.4, 0.5]}}],
    "seeds": [1, 2],
}
"""Its ten tasks are repeated under as many instance names as it takes."""
STEPS = np.arange(50.0)
FAILING = 0.01


def fill(folder: Path, size: int) -> None:
    planned, random = plan(TomlFile(SPEC)), np.random.default_rng(0)
    instances = (dataclasses.replace(planned.tasks[0].instance, name=f"graph-{at}") for at in range(size // 10))
    pairs = itertools.product(instances, planned.tasks)
    tasks = [Task(task.recipe, instance, task.seed, id=f"{at:020x}") for at, (instance, task) in enumerate(pairs)]
    store = Store(folder, Manifest("scale", spec=planned.spec))
    store.set_plan(tasks)
    for task in tasks:
        store.add(task, _outcome(random, task.recipe.algorithm.first_step))
        store.flush_if_due()
    store.merge()
    store.close()


def _outcome(random: np.random.Generator, step: float) -> Outcome:
    if random.random() < FAILING:
        return Outcome.of("failed", 0.1, error="RuntimeError: made up")
    seconds, bounds = random.lognormal(step), random.normal(1000 + 10 * step, 5) * (1 - 0.5 * (1 - step) ** STEPS)
    values = {"lower_bound": bounds[-1], "objective": float(random.integers(1100, 1130)), "seconds": seconds}
    outcome = Outcome.of("ok", seconds, stop_reason="small_step", iterations=49, evaluations=50, **values)
    outcome.trace = {
        "iteration": STEPS,
        "evaluations": STEPS + 1,
        "seconds": seconds * STEPS / 50,
        "lower_bound": bounds,
    }
    return outcome


def main() -> None:
    print_machine()
    print(f"{'tasks':>8}  {'CPU seconds':>11}  {'peak MB':>7}  {'report.html MB':>14}")
    for size in map(int, sys.argv[1:] or [100, 10_000, 100_000]):
        with tempfile.TemporaryDirectory() as folder:
            # In a process of its own, since a child's peak memory starts at its parent's.
            filler = multiprocessing.Process(target=fill, args=(Path(folder), size))
            filler.start()
            filler.join()
            command = [str(Path(sys.executable).with_name("dualrace")), "report", folder]
            _, _, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            seconds, page = usage.ru_utime + usage.ru_stime, Path(folder, "report.html").stat().st_size
            print(f"{size:8,}  {seconds:11.1f}  {usage.ru_maxrss / 1024:7.0f}  {page / 2**20:14.1f}", flush=True)


if __name__ == "__main__":
    main()
