"""Time until `volume` proves a Steiner tree optimal, beside the time that HiGHS needs for the same bound.

Both get the same reduced graph. Our time includes the heuristics. HiGHS runs its dual simplex method, which stops as
soon as it passes our bound, and with `--solvers` its other methods, which give a bound only when they end.
"""

import argparse
import resource
import time

import highspy

from benchmarks.machine import print_machine
from benchmarks.steiner_lp import flow_program
from instances import load
from solvers.library import execute
from solvers.problems.steiner.problem import Steiner, SteinerOptions
from solvers.registry import build_algorithm

INSTANCES = ("diw0778", "dmxa1801", "msm3829", "msm4312", "diw0559", "diw0819", "alue5067")
"""Those with over 5,000 multipliers after `preprocess=ascent`, but for msm2846, whose LP proves no tree, and diw0820,
where HiGHS would be given minutes."""

_REACHED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kObjectiveBound)


def highs_seconds(problem: Steiner, solver: str, bound: float, limit: float) -> float | None:
    """None if HiGHS has not reached the bound within the limit."""
    highs = flow_program(problem.reduction.graph, problem.reduction.fixed_cost)
    options = {"solver": solver, "objective_bound": bound, "time_limit": limit, "run_crossover": "off"}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    if highs.getModelStatus() not in (*_REACHED, highspy.HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS ended with {highs.getModelStatus()}")
    return seconds if highs.getModelStatus() in _REACHED else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--solvers", nargs="*", default=["simplex"], choices=["simplex", "ipm"])
    parser.add_argument("--patience", type=float, default=12, help="HiGHS is stopped at this multiple of our time")
    parser.add_argument("--time-limit", type=float, default=60, help="for our method")
    arguments = parser.parse_args()
    print_machine()
    for name in arguments.instances:
        problem = Steiner(load(name), SteinerOptions(preprocess="ascent"))  # type: ignore[arg-type]
        result = execute(problem, build_algorithm("volume", Steiner, {}), time_limit=arguments.time_limit)
        assert result.lower_bound is not None
        seconds = result.seconds + float(result.metrics["heuristic_seconds"])
        line = f"{name:<9}{len(result.arrays['multipliers']):>8} multipliers, bound {result.lower_bound:.2f}"
        line += f" ({result.stop_reason}) in {seconds:.2f} s"
        for solver in arguments.solvers:
            limit = arguments.patience * seconds
            theirs = highs_seconds(problem, solver, result.lower_bound, limit)
            line += (
                f"; {solver} {'' if theirs else '>'}{theirs or limit:.2f} s, {(theirs or limit) / seconds:.1f} times"
            )
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{line}; peak memory so far {peak:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
