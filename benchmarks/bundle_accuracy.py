"""How close `bundle` comes on its defaults: the academic functions, and the MSTC instances of up to 50 nodes."""

import numpy as np

from benchmarks.machine import print_machine
from experiments.nsbb.mstc_tables import published
from instances import load
from instances.academic import FAMILY
from solvers import solve


def main() -> None:
    print_machine()
    for name in FAMILY.built_in:
        function = load(name)
        result = solve(function, "bundle", options={"tolerance": 0})
        print(f"{name:<10}{result.evaluations:5} evaluations, f − f* = {result.objective - function.minimum:.1e}")
    runs = []
    for row in published().dropna(subset="dual_optimum").query("n <= 50").itertuples():
        result = solve(load(row.instance), "bundle", options={"preprocess": "none", "heuristic_moves": 0})
        runs.append(
            (1 - result.lower_bound / row.dual_optimum, result.evaluations, result.stop_reason == "dual_optimal")
        )
    distances, passes, proved = np.array(runs).T
    print(f"\nMSTC, {len(runs)} instances: {distances.min():.1e} to {distances.max():.1e} below the dual optimum")
    print(f"{proved.sum():.0f} proved, in a median of {np.median(passes):.0f} passes and at most {passes.max():.0f}")


if __name__ == "__main__":
    main()
