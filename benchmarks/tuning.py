"""The regret of dualrace's winners beside those of other tuners, on the same targets with the same number of runs.

Every tuner has its costs computed in this process; Ray would change no result. Regret is the winner's true loss less
the optimum. Where that is unknown, the best winner of all the tunings stands for it.
"""

import argparse
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.machine import print_machine
from benchmarks.tuning_peers import irace_winners, python_winners
from benchmarks.tuning_simulation import simulate
from benchmarks.tuning_targets import TARGETS, Target, Values
from solvers.library import one_thread

PEERS = ["irace-3", "irace-4", "optuna", "smac"]
OURS: dict[str, Values] = {
    "default": {},
    "width-32": {"width": 32},
    "iterated": {"schedule": "iterated"},
    "plain": {"sampling": "irace"},
}


def winners(tuner: str, target: Target, seeds: Sequence[int], given: argparse.Namespace) -> Iterable[Values]:
    if tuner in OURS:
        race = dict(OURS[tuner]) | ({"test": "t-test"} if target.t_test else {})
        return (simulate(target, given.budget, seed, race).best for seed in seeds)
    if tuner.startswith("irace"):
        return irace_winners(given.irace_3 if tuner == "irace-3" else given.irace_4, target, given.budget, seeds)
    return python_winners(given.python, f"with_{tuner}.py", target, given.budget, seeds)


def losses_of(name: str, tuner: str, given: argparse.Namespace) -> list[float]:
    path = given.keep / f"{name}-{given.budget}-{tuner}.json"
    kept = json.loads(path.read_text()) if path.exists() else {}
    seeds = range(1, 1 + (given.smac_seeds if tuner == "smac" else given.seeds))
    if (missing := [seed for seed in seeds if str(seed) not in kept]) and not given.only_kept:
        for seed, winner in zip(missing, winners(tuner, TARGETS[name], missing, given), strict=True):
            kept[str(seed)] = winner
            path.write_text(json.dumps(kept))
    return [TARGETS[name].loss(kept[str(seed)]) for seed in seeds if str(seed) in kept]


def print_regrets(name: str, losses: dict[str, list[float]]) -> None:
    optimum = TARGETS[name].optimum
    best = min(map(min, losses.values())) if optimum is None else optimum
    regrets = {tuner: np.array(found) - best for tuner, found in losses.items()}
    rival = min((each for each in regrets if each in PEERS), key=lambda each: np.median(regrets[each]), default=None)
    print(f"{name}: optimum {best:.4g}")
    for tuner, found in regrets.items():
        low, median, high = np.quantile(found, [0.25, 0.5, 0.75])
        line = f"  {tuner:9} {len(found):3} seeds, median regret {median:.4f} (quartiles {low:.4f}, {high:.4f})"
        if rival and tuner in OURS:
            theirs, p = np.median(regrets[rival]), stats.mannwhitneyu(found, regrets[rival]).pvalue
            line += f", {median / theirs:.2f} of {rival}'s" if theirs else f", against {rival}'s 0"
            line += f", Mann-Whitney p = {p:.2g}"
        print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--tuners", nargs="+", choices=[*PEERS, *OURS], default=["irace-3", "default", "width-32"])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--smac-seeds", type=int, default=3, help="SMAC3 takes minutes for each.")
    parser.add_argument("--budget", type=int, default=500)
    parser.add_argument("--irace-3", default="Rscript", metavar="RSCRIPT")
    parser.add_argument("--irace-4", default="Rscript", metavar="RSCRIPT")
    parser.add_argument("--python", default="python3", help="One that has optuna, scipy and smac.")
    parser.add_argument("--keep", type=Path, default="runs/tuning-benchmark", help="Winners in this folder are reused.")
    parser.add_argument("--only-kept", action="store_true", help="Tune nothing, and compare the winners there are.")
    given = parser.parse_args()
    print_machine()
    given.keep.mkdir(parents=True, exist_ok=True)
    with one_thread():
        for name in given.targets:
            if losses := {tuner: found for tuner in given.tuners if (found := losses_of(name, tuner, given))}:
                print_regrets(name, losses)


if __name__ == "__main__":
    main()
