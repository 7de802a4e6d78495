"""What capping saves, on a simulated solver whose mean time spans two orders of magnitude over its configurations.

Regret is the percent by which the winner's mean time exceeds the least possible. Each search gets a time budget
without capping, and half of it with capping.
"""

import argparse
import math
import random

import numpy as np
from scipy import stats

from benchmarks.machine import print_machine
from benchmarks.tuning_simulation import simulate
from benchmarks.tuning_targets import TARGETS, Target, Values, bowl
from solvers.library import one_thread

SEARCHES: dict[str, Values] = {"default": {}, "width-8": {"width": 8}, "plain": {"sampling": "irace"}}


def slowdown(values: Values) -> float:
    """From 1 at the bottom of the bowl to 100 far from it."""
    return float(100 ** -math.expm1(-bowl(values) / 6))


def seconds(values: Values, instance: str, seed: int) -> float:
    return (0.5 + int(instance) / 20) * slowdown(values) * random.Random(f"{seed} {values}").lognormvariate(0, 0.3)


SOLVER = Target(TARGETS["bowl"].space, TARGETS["bowl"].instances, seconds, lambda values: 100 * (slowdown(values) - 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--searches", nargs="+", choices=SEARCHES, default=list(SEARCHES))
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--time", type=float, default=3000)
    given = parser.parse_args()
    print_machine()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    for name in given.searches:
        regrets = []
        for capping, budget in ((False, given.time), (True, given.time / 2)):
            race = dict(SEARCHES[name]) | {"bound_max": 300, "capping": capping}
            with one_thread():
                found = [simulate(SOLVER, None, seed, race, max_time=budget) for seed in seeds]
            regrets.append([SOLVER.loss(each.best) for each in found])
            time, runs = np.mean([(each.work, each.runs) for each in found], axis=0)
            line = (
                f"{name}, capping {capping}: {time:.0f} s, {runs:.0f} runs, median regret {np.median(regrets[-1]):.1f}%"
            )
            print(
                line + (f", Mann-Whitney p = {stats.mannwhitneyu(*regrets).pvalue:.2g}" if capping else ""), flush=True
            )


if __name__ == "__main__":
    main()
