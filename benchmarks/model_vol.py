"""Time until the bound is within 0.5% of the LP bound, with all rows relaxed: beside COIN-OR Vol and HiGHS.

Reading the model is not counted; our preprocessing is. Needs g++ and coinor-libvol-dev.
"""

import argparse
import itertools
import math
import subprocess
import tempfile
from pathlib import Path

import highspy
import numpy as np

from benchmarks.machine import print_machine
from benchmarks.model_column_generation import model_file
from instances import load
from instances.model import ModelInstance
from solvers import solve

LP_BOUNDS = {"air04": 55535.436388, "air05": 25877.609268, "nw04": 16310.666667, "fast0507": 172.14556668}
DISTANCE = 0.005
OPTIONS = {"relax": "*", "heuristic_variables": 0}
FEW_ROWS = 100
"""`bundle` is tried on models with at most so many rows."""
LP_METHODS = {
    "ipm": {"solver": "ipm", "run_crossover": "off"},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "dual": {"solver": "simplex", "simplex_strategy": 1},
}


def compile_driver(folder: Path) -> Path:
    source, program = Path(__file__).with_name("vol_model.cpp"), folder / "vol_model"
    flags = ["-O3", "-march=native", "-DNDEBUG", "-isystem", "/usr/include/coin", "-w"]
    subprocess.run(["g++", *flags, source, "-o", program, "-lVol"], check=True)
    return program


def time_vol(program: Path, model: ModelInstance, goal: float) -> tuple[float, int]:
    """The best of two values of `alphainit` and two starts, zero and ours. Returns seconds and oracle calls."""
    shares = solve(model, "volume", {"max_iterations": 0}, OPTIONS).arrays["duals"]
    pairs = [f"{row} {value}" for row, value in zip(model.rows.tolist(), model.values.tolist(), strict=True)]
    ends = zip(model.costs.tolist(), itertools.pairwise(model.starts.tolist()), strict=True)
    columns = " ".join(f"{cost} {end - first} {' '.join(pairs[first:end])}" for cost, (first, end) in ends)
    timings = []
    for start, alpha in itertools.product((0 * shares, shares), ("0.01", "0.1")):
        rows = [
            f"{low} {int(low == high)} {dual}"
            for low, high, dual in zip(model.row_lower, model.row_upper, start, strict=True)
        ]
        text = f"{len(rows)} {len(model.costs)} {' '.join(rows)} {columns}"
        output = subprocess.check_output([program, repr(goal), alpha, "0.1", "3000"], input=text, text=True)
        seconds, calls, bound = output.split()
        timings.append((float(seconds) if float(bound) >= goal else math.inf, int(calls)))
    return min(timings)


def time_ours(model: ModelInstance, method: str, goal: float) -> tuple[float, int]:
    """The best of three runs on the defaults, from their traces."""
    timings, limit = [], {}
    for _ in range(3):
        result = solve(model, method, limit, OPTIONS)
        trace, row = result.trace, np.argmax(result.trace["lower_bound"] >= goal)
        if trace["lower_bound"][row] < goal:
            return math.inf, result.evaluations
        timings.append(
            (float(result.metrics["preprocess_seconds"]) + trace["seconds"][row], int(trace["evaluations"][row]))
        )
        limit = {"max_iterations": timings[-1][1]}
    return min(timings)


def time_highs(model: ModelInstance, goal: float, limit: float) -> tuple[float, str]:
    """The best LP method, with or without presolve. Each is stopped at the best time so far.

    The dual simplex method stops at the goal, and the interior point method at a gap of that size.
    """
    best = limit, "none"
    for presolve, (name, options) in itertools.product(("off", "on"), LP_METHODS.items()):
        highs = highspy.Highs()
        options = {**options, "output_flag": False, "presolve": presolve, "time_limit": best[0], "parallel": "off"}
        options |= {"dual": {"objective_bound": goal}, "ipm": {"ipm_optimality_tolerance": DISTANCE}}.get(name, {})
        for option, value in options.items():
            highs.setOptionValue(option, value)
        highs.passModel(
            *(
                len(model.costs),
                len(model.row_lower),
                len(model.values),
                1,
                1,
                0.0,
                model.costs,
                model.lower,
                model.upper,
            ),
            *(
                model.row_lower,
                model.row_upper,
                model.starts,
                model.rows,
                model.values,
                np.zeros(len(model.costs), np.int32),
            ),
        )
        highs.run()
        if highs.getModelStatus().name in ("kOptimal", "kObjectiveBound", "kUnknown"):
            best = min(best, (highs.getRunTime(), f"{name}, presolve {presolve}"))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(LP_BOUNDS))
    parser.add_argument("--seconds", type=float, default=15.0, help="The limit of each run of HiGHS.")
    arguments = parser.parse_args()
    print_machine()
    headings = "".join(f"{name + ' ms':>11}{'calls':>7}" for name in ("volume", "bundle", "Vol"))
    print(f"{'model':<10}{headings}{'ratio':>7}{'HiGHS ms':>10}{'ratio':>7}")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        program = compile_driver(Path(folder))
        for name in arguments.models:
            model, goal = load(model_file(name)), LP_BOUNDS[name] * (1 - DISTANCE)
            assert isinstance(model, ModelInstance)
            volume, vol = time_ours(model, "volume", goal), time_vol(program, model, goal)
            bundle = time_ours(model, "bundle", goal) if len(model.row_lower) <= FEW_ROWS else (math.inf, 0)
            ours, (highs, method) = min(volume, bundle)[0], time_highs(model, goal, arguments.seconds)
            ratios.append(vol[0] / ours)
            cells = "".join(f"{1000 * seconds:11.0f}{calls:7}" for seconds, calls in (volume, bundle, vol))
            print(f"{name:<10}{cells}{ratios[-1]:7.1f}{1000 * highs:10.0f}{highs / ours:7.1f}  {method}", flush=True)
    print(f"\nThe faster of ours is {np.exp(np.log(ratios).mean()):.1f} times faster than Vol in the geometric mean.")


if __name__ == "__main__":
    main()
