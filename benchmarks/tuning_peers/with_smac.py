"""SMAC3's facade for algorithm configuration with its defaults. Each instance's number is its one feature."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import ConfigSpace
import smac


def configuration_space(space: dict[str, Any], seed: int) -> Any:
    result = ConfigSpace.ConfigurationSpace(seed=seed)
    for name, keys in space.items():
        kind = next(iter(keys))
        if kind in ("categorical", "ordinal"):
            result.add(ConfigSpace.Categorical(name, keys[kind], ordered=kind == "ordinal"))
        else:
            number = ConfigSpace.Float if kind == "real" else ConfigSpace.Integer
            result.add(number(name, tuple(keys[kind]), log=keys.get("log", False)))
        parent, _, needed = keys.get("when", "").partition(" == ")
        if parent:
            result.add(ConfigSpace.EqualsCondition(result[name], result[parent], needed.strip('"')))
    return result


def spelled(configuration: Any) -> str:
    return " ".join(f"{name}={value}" for name, value in dict(configuration).items())


def cost(config: Any, instance: str, seed: int = 0) -> float:
    return float(input(f"run {instance} {seed} {spelled(config)}\n"))


def winner(task: dict[str, Any], seed: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        scenario = smac.Scenario(
            configuration_space(task["space"], seed),
            output_directory=Path(folder),
            deterministic=task["deterministic"],
            n_trials=task["budget"],
            instances=task["instances"],
            instance_features={name: [float(number)] for number, name in enumerate(task["instances"])},
            seed=seed,
        )
        return spelled(smac.AlgorithmConfigurationFacade(scenario, cost, logging_level=False).optimize())


if __name__ == "__main__":
    given = json.loads(sys.argv[1])
    for each in given["seeds"]:
        print("winner", winner(given, each), flush=True)
