"""Optuna's TPE with the Wilcoxon pruner, as the pruner's documentation advises.

The instances are shuffled for each trial, the threshold is 0.1, and a pruned trial returns its mean so far.
"""

import json
import random
import sys
import warnings
from statistics import fmean
from typing import Any

import optuna
from scipy import stats

_wilcoxon = stats.wilcoxon


def quick_wilcoxon(differences: Any, **options: Any) -> Any:
    """With ties SciPy would try all permutations, which takes minutes for a tuning. It then gets the normal law."""
    tied = len({0.0, *map(abs, differences)}) <= len(differences)
    return _wilcoxon(differences, method="asymptotic" if tied else "auto", **options)


def suggest(trial: Any, space: dict[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, keys in space.items():
        parent, _, needed = keys.get("when", "").partition(" == ")
        if parent and values[parent] != needed.strip('"'):
            continue
        if "categorical" in keys:
            values[name] = trial.suggest_categorical(name, keys["categorical"])
        elif "ordinal" in keys:
            values[name] = keys["ordinal"][trial.suggest_int(name, 0, len(keys["ordinal"]) - 1)]
        else:
            method = trial.suggest_float if "real" in keys else trial.suggest_int
            values[name] = method(name, *(keys.get("real") or keys["integer"]), log=keys.get("log", False))
    return values


def winner(task: dict[str, Any], seed: int) -> str:
    generator, runs, spelled = random.Random(seed), 0, []
    blocks = [(step, name, generator.randrange(2**31)) for step, name in enumerate(task["instances"])]
    known: dict[str, float] = {}  # A configuration that comes again is not run again, as with the other tuners.
    pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed), pruner=pruner)
    for _ in range(task["budget"]):
        trial, costs = study.ask(), []
        spelled.append(" ".join(f"{name}={value}" for name, value in suggest(trial, task["space"]).items()))
        for step, instance, run_seed in [] if spelled[-1] in known else generator.sample(blocks, len(blocks)):
            if (runs := runs + 1) > task["budget"]:
                return spelled[study.best_trial.number]
            costs.append(float(input(f"run {instance} {run_seed} {spelled[-1]}\n")))
            trial.report(costs[-1], step)
            known[spelled[-1]] = fmean(costs)
            if trial.should_prune():
                break
        study.tell(trial, known[spelled[-1]])
    return spelled[study.best_trial.number]


if __name__ == "__main__":
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    stats.wilcoxon = quick_wilcoxon
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    given = json.loads(sys.argv[1])
    for each in given["seeds"]:
        print("winner", winner(given, each), flush=True)
