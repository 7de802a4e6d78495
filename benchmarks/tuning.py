"""The regret of dualrace's winners beside those of R's irace: the same files, runner, budget and seeds.

The search calls the runner from this process, through the classes that a worker uses; Ray would change no result.
Regret is the winner's true loss less the optimum. For NSBB the loss is the mean gap to the dual optimum on
held-out instances, and the best winner of all the tunings stands for the optimum.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.machine import print_machine
from benchmarks.tuning_runner import irace_setup, parsed
from benchmarks.tuning_targets import TARGETS, Values
from orchestrator.tuning.scenarios.loading import load_scenario
from orchestrator.tuning.search.iterated_racing import Search
from orchestrator.tuning.search.ledger import Configuration, Ledger
from solvers.library import execute

TUNERS = {"R": "R irace", "irace": "dualrace --sampling irace", "model": "dualrace"}

_R = """suppressMessages(library(irace)); s <- readScenario("scenario.txt"); s$seed <- {seed}; s$quiet <- TRUE
s <- checkScenario(s); p <- readParameters(s$parameterFile, digits = s$digits)
cat("\\n", buildCommandLine(irace(s, p)[1, p$names], p$switches), "\\n")"""


def r_winner(folder: Path, seed: int) -> Values:
    done = subprocess.run(["Rscript", "-e", _R.format(seed=seed)], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return parsed(done.stdout.strip().splitlines()[-1].split())


def our_winner(folder: Path, seed: int, sampling: str) -> Values:
    scenario = load_scenario(folder / "scenario.txt", seed=seed, sampling=sampling)

    def evaluate(runs: Sequence[tuple[Configuration, int]]) -> list[float]:
        costs = []
        for configuration, block in runs:
            instance, run_seed = scenario.block(block)
            recipe = scenario.target.recipe(configuration, instance)
            costs.append(execute(recipe.problem(instance, recipe.options), recipe.algorithm, run_seed).metrics["cost"])
        return list(map(float, costs))

    ledger = Ledger(evaluate, scenario.budget)
    search = Search(scenario.space, scenario.method, ledger, seed, scenario.blocks)
    list(search.races())
    return ledger.configurations[search.elites[0]]


def print_regrets(name: str, losses: dict[str, list[float]]) -> None:
    optimum = TARGETS[name].optimum
    best = min(map(min, losses.values())) if optimum is None else optimum
    print(f"{name}: optimum {best:.4g}")
    for tuner, found in losses.items():
        low, median, high = np.quantile(np.array(found) - best, [0.25, 0.5, 0.75])
        line = f"  {TUNERS[tuner]:26} median regret {median:.4f} (quartiles {low:.4f}, {high:.4f})"
        if tuner != "R" and "R" in losses:
            ratio, p = median / (np.median(losses["R"]) - best), stats.mannwhitneyu(found, losses["R"]).pvalue
            line += f", {ratio:.2f} of irace's, Mann-Whitney p = {p:.2g}"
        print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS))
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("--budget", type=int, default=500)
    parser.add_argument("--resume", type=Path, metavar="FILE", help="Keep the losses here, and reuse those in it.")
    given = parser.parse_args()
    print_machine()
    stored = json.loads(given.resume.read_text()) if given.resume and given.resume.exists() else {}
    for name in given.targets:
        losses: dict[str, list[float]] = {tuner: [] for tuner in given.tuners}
        with tempfile.TemporaryDirectory() as text, irace_setup(TARGETS[name], given.budget, Path(text)) as calls:
            for seed, tuner in ((seed, tuner) for seed in range(1, given.seeds + 1) for tuner in losses):
                if (key := f"{name} {given.budget} {tuner} {seed}") not in stored:
                    calls.clear()
                    winner = r_winner(Path(text), seed) if tuner == "R" else our_winner(Path(text), seed, tuner)
                    assert len(calls) <= given.budget
                    stored[key] = TARGETS[name].loss(winner)
                    if given.resume:
                        given.resume.write_text(json.dumps(stored))
                losses[tuner].append(stored[key])
        print_regrets(name, losses)


if __name__ == "__main__":
    main()
