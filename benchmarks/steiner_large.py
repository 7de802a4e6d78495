"""The wall time and peak memory of `dualrace solve` with a short time limit on four large Steiner graphs.

Each is then solved again in this process, where the checker confirms that tree and bound.
"""

import argparse
import json
import os
import subprocess
import sys
import time

from benchmarks.machine import print_machine
from instances import load
from instances.catalogue import catalogue
from solvers import solve
from solvers.certificates.steiner import check

INSTANCES = ("e18", "world666", "hc12p", "fnl4461fst")


def command(*words: str) -> tuple[dict, float, float]:
    """The result, the seconds and the megabytes of one `solve`."""
    start = time.perf_counter()
    line = [sys.executable, "-m", "dualrace", "solve", *words, "-a", "volume", "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    return json.loads(output), time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--no-check", action="store_true")
    arguments = parser.parse_args()
    print_machine()
    print(f"A small graph first, so that all kernels are compiled: {command('dmxa0903')[1]:.1f} s", flush=True)
    for name in arguments.instances:
        row, seconds, megabytes = command(name, "--time-limit", str(arguments.time_limit))
        print(
            f"{name:<11}{seconds:5.1f} s, {megabytes:4.0f} MB; {row['reduced_edges']:,} edges left after "
            f"{row['preprocess_seconds']:.1f} s; {row['iterations']} iterations ({row['stop_reason']}); bound "
            f"{row['lower_bound']:,.1f}, tree {row['objective']:,.0f}, best known {catalogue()[name].best_known:,.0f}",
            flush=True,
        )
    for name in () if arguments.no_check else arguments.instances:
        result = solve(instance := load(name), "volume", time_limit=arguments.time_limit)
        row = {"lower_bound": result.lower_bound, "objective": result.objective, "options": "{}"}
        check(instance, row, {**result.arrays, "solution": result.solution})
        print(f"{name:<11}the checker confirms {result.lower_bound:,.1f} and {result.objective:,.0f}", flush=True)


if __name__ == "__main__":
    main()
