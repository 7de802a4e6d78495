"""How many workers a tuning keeps busy, when its runs sleep for a lognormal time (median 1 s, σ = 0.6).

By default the workers exist only on a virtual clock. With --ray, a real Ray is told that it has as many CPUs as the
width. There the time runs from the start of the first run to the end of the last, after a short tuning has started
most of the workers.
"""

import argparse
import random
import tempfile
import time
from statistics import fmean
from typing import Any

import pandas as pd

from benchmarks.machine import print_machine
from benchmarks.tuning_simulation import simulate
from benchmarks.tuning_targets import TARGETS
from orchestrator import tune
from orchestrator.cluster.capacity import Capacity, available_memory
from orchestrator.cluster.ray_start import own_ray
from solvers.library import one_thread

TARGET = TARGETS["bowl"]


def simulated(width: int, budget: int, seeds: int) -> None:
    for race in ({}, {"width": width}, {"width": width, "schedule": "iterated"}):
        found = [simulate(TARGET, budget, seed, race, width) for seed in range(1, seeds + 1)]
        busy, regret = fmean(each.busy for each in found), fmean(TARGET.loss(each.best) for each in found)
        print(f"{width} workers, {budget} runs, {race or 'narrow'}: {busy:.1f} busy, regret {regret:.3f}", flush=True)


def on_ray(width: int, budget: int) -> None:
    def cost(values: dict[str, Any], instance: str, seed: int) -> dict[str, float]:
        generator = random.Random(f"{values} {seed}")
        time.sleep(slept := generator.lognormvariate(0, 0.6))
        return {"cost": sum((value - 1) ** 2 for value in values.values()) + generator.gauss(0, 0.5), "slept": slept}

    space = {name: {"real": [-5, 5]} for name in "abcde"}
    with own_ray(Capacity(width, available_memory())), tempfile.TemporaryDirectory() as folder:
        for name, runs in (("start", 8 * width), ("measured", budget)):
            scenario = {"function": cost, "budget": runs, "space": space}
            tune(scenario, width=width, out=f"{folder}/{name}", mlflow=False)
            rows = pd.read_parquet(f"{folder}/{name}/results.parquet")
            span = rows["finished_at"].max() - (rows["finished_at"] - rows["task_seconds"]).min()
            print(
                f"{name}: {len(rows)} runs in {span:.1f} s, {rows['slept'].sum() / span:.1f} of {width} busy",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--widths", nargs="+", type=int, default=[32, 128, 512])
    parser.add_argument("--runs", type=int, default=1000, help="The budget for each 32 of width.")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--ray", action="store_true", help="Run the first width on Ray.")
    given = parser.parse_args()
    print_machine()
    if given.ray:
        return on_ray(given.widths[0], given.runs * given.widths[0] // 32)
    with one_thread():
        for width in given.widths:
            simulated(width, given.runs * width // 32, given.seeds)


if __name__ == "__main__":
    main()
