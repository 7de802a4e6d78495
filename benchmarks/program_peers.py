"""Calls of a 10 ms program beside Downward Lab, and 10 ms Python tasks beside benchopt, on two workers.

Each is timed from the start of its command until that has written its results and their report and has ended.
The peers need an environment of their own: `python3 -m venv peers && peers/bin/pip install lab benchopt`.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks import program_setups as setups
from benchmarks.machine import print_machine

Setup = Callable[[Path, list[int]], list[str]]


def contestants(peers: Path) -> dict[str, dict[str, Setup]]:
    return {
        "program": {
            "dualrace --no-mlflow": lambda folder, _: [*setups.our_program(folder), "--no-mlflow"],
            "dualrace": lambda folder, _: setups.our_program(folder),
            "Lab": lambda folder, _: setups.lab(folder, peers),
        },
        "python": {
            "dualrace --no-mlflow": lambda folder, _: [*setups.our_python(folder), "--no-mlflow"],
            "dualrace": lambda folder, _: setups.our_python(folder),
            "benchopt": lambda folder, sizes: setups.benchopt(folder, peers, sizes),
            "benchopt --no-plot --no-cache": lambda folder, sizes: [
                *setups.benchopt(folder, peers, sizes),
                *("--no-plot", "--no-cache"),
            ],
        },
    }


def measure(setup: Setup, part: str, instances: int) -> float:
    """Seconds on the clock. Every result must be there and be right."""
    sizes = list(range(100, 100 + instances))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        setups.prepare(folder, sizes)
        command = setup(folder, sizes)
        # The peers have packages of the same names as ours.
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH" or command[0].endswith("dualrace")}
        with (folder / "log").open("w") as log:
            start = time.perf_counter()
            status = subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log).returncode
            spent = time.perf_counter() - start
        seeds = range(setups.SEEDS) if part == "program" else [0] * setups.SEEDS
        expected = sorted(size + step + seed for size in sizes for step in setups.STEPS for seed in seeds)
        if status or sorted(_results(folder)) != expected:
            raise SystemExit(f"{command} gave wrong results:\n{(folder / 'log').read_text()[-3000:]}")
    return spent


def _results(folder: Path) -> list[float]:
    if (folder / "out-eval").exists():
        return [run["best"] for run in json.loads((folder / "out-eval/properties").read_text()).values()]
    if (folder / "benchmark").exists():
        return list(pd.read_parquet(next(folder.glob("benchmark/outputs/*.parquet")))["objective_value"])
    return list(pd.read_parquet(folder / "out/results.parquet")["objective"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", type=Path, help="The environment with lab and benchopt.")
    parser.add_argument("--part", choices=["program", "python"])
    parser.add_argument("--only", action="append", help="A contestant's name. It may be given several times.")
    parser.add_argument("--instances", type=int, default=50, help="Each makes 40 tasks.")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--warm", action="store_true", help="Skip the small first run that fills the caches.")
    given = parser.parse_args()
    print_machine()
    tasks = given.instances * len(setups.STEPS) * setups.SEEDS
    for part, entered in contestants(given.peers.absolute()).items():
        if given.part not in (None, part):
            continue
        chosen = {name: setup for name, setup in entered.items() if name in (given.only or entered)}
        for setup in () if given.warm else chosen.values():
            measure(setup, part, 1)
        rounds = [[measure(setup, part, given.instances) for setup in chosen.values()] for _ in range(given.rounds)]
        for name, clock in zip(chosen, zip(*rounds, strict=True), strict=True):
            spread = f"{min(clock):.1f} to {max(clock):.1f}"
            print(f"{tasks:,} {part} tasks, {name}: {statistics.median(clock):.1f} s ({spread})", flush=True)


if __name__ == "__main__":
    main()
