"""From an irace set-up, in the dialect of 3.5 or 4, to a scenario."""

import os
import re
from pathlib import Path

from instances.errors import InputError
from instances.parameters import SettingError
from orchestrator.tuning.scenario import MAX_BUDGET, Goal, Scenario
from orchestrator.tuning.scenarios.irace.keys import METHOD, Assignments
from orchestrator.tuning.scenarios.irace.parameters import read_space
from orchestrator.tuning.scenarios.irace.text import read_configurations, read_instances
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.r_values import text
from orchestrator.tuning.space.space import key_of
from orchestrator.tuning.targets.arguments import arguments, split_words
from orchestrator.tuning.targets.program import PROTOCOL, ProgramTarget
from workers.orders import Limits

_TESTS = {"f-test": "friedman", "t.none": "t-test", "t.holm": "t-test-holm", "t.bonferroni": "t-test-bonferroni"}
_ZERO_IS_UNSET = ("nbIterations", "minNbSurvival", "nbConfigurations", "nbExperimentsPerIteration")


def from_irace(path: Path, budget: int | None = None) -> Scenario:
    keys = Assignments(path)
    if not (budget := budget or keys.number("maxExperiments", 0, MAX_BUDGET)):
        raise InputError("the budget is missing. Set maxExperiments, or use --budget.", path)
    method = _method(keys)
    parameter_file = _path(keys, "parameterFile") or path.parent / "parameters.txt"
    space = read_space(parameter_file, _path(keys, "forbiddenFile"), keys.number("digits", 4, 15))
    listed = read_configurations(file, space) if (file := _path(keys, "configurationsFile")) else []
    initial = list({key_of(values): values for values in listed}.values())
    folder = _path(keys, "execDir") or path.parent
    limits = Limits(wall_limit=keys.number("targetRunnerTimeout", 0, 10**9) or None)
    with keys.place("targetRunner" if os.path.isdir(folder) else "execDir"):
        target = ProgramTarget(_command(keys), folder, space, limits, keys.number("targetRunnerRetries", 0, 1000))
    training = arguments(_instances(keys, "instances", "train"), folder)
    return Scenario(
        name=path.absolute().parent.name if path.name.lower().startswith("scenario.txt") else path.stem,
        target=target,
        goal=Goal(),
        space=space,
        method=method,
        budget=budget,
        seed=keys.number("seed", 0, 2**53),
        deterministic=bool(keys.number("deterministic", 0, 1)),
        training=training,
        test=arguments(_instances(keys, "testInstances", "test"), folder, len(training) + 1),
        initial=initial,
        default=initial[0] if initial else None,
        tested_elites=max(keys.number("testNbElites", 1, 1000), 1),
        workers=max(keys.number("parallel", 0, 10**6), 1) if "parallel" in keys.values else None,
    )


def _path(keys: Assignments, key: str) -> Path | None:
    """Paths are relative to the scenario file, and empty text is no path."""
    value = keys.text(key)
    return Path(os.path.abspath(keys.path.parent / os.path.expanduser(value))) if value else None


def _method(keys: Assignments) -> Method:
    given = {key: value for key, value in keys.values.items() if key in METHOD and value != ""}
    given = {key: value for key, value in given.items() if value != 0 or key not in _ZERO_IS_UNSET}
    if "testType" in given:
        given["testType"] = _TESTS.get(test := keys.text("testType").lower(), test)
    if "postselection" in given:
        given["postselection"] = given["postselection"] != 0
    try:
        return Method.build({METHOD[key]: value for key, value in given.items()}, "key")
    except SettingError as error:
        key = next(key for key, name in METHOD.items() if name == error.key)
        raise InputError(error.cause.replace(error.key, key, 1), keys.path, keys.lines[key]) from None


def _instances(keys: Assignments, inline: str, side: str) -> list[list[str]]:
    if (given := keys.values.get(inline, "")) not in ("", ()):
        return [[text(each)] for each in (given if isinstance(given, tuple) else [given])]
    folder, listing = _path(keys, f"{side}InstancesDir"), _path(keys, f"{side}InstancesFile")
    if side == "train" and "trainInstancesDir" not in keys.values:
        # 3.5 has this folder as its default, and 4 has none. Where it is missing, only the reading of 4 can work.
        usual = keys.path.absolute().parent / "Instances"
        folder = usual if usual.is_dir() or listing is None else None
    if side == "test" and not (folder or listing):
        return []
    with keys.place(f"{side}InstancesDir"):
        return read_instances(folder, listing)


def _command(keys: Assignments) -> list[str]:
    runner = str(_path(keys, "targetRunner") or keys.path.absolute().parent / "target-runner")
    words = [word for word in split_words(keys.text("targetCmdline")) or PROTOCOL if word != "{bound}"]
    for mark in re.findall(r"\{\w+\}", " ".join(words)):
        if mark not in (*PROTOCOL, "{targetRunner}"):
            raise InputError(f"targetCmdline has the unknown mark {mark}.", keys.path, keys.lines["targetCmdline"])
    if "{targetRunnerArgs}" not in words:
        raise InputError("targetCmdline needs {targetRunnerArgs} as a word.", keys.path, keys.lines["targetCmdline"])
    if not (launcher := keys.text("targetRunnerLauncher")):
        return [runner, *(word for word in words if word != "{targetRunner}")]
    if not os.path.isfile(runner):
        raise InputError(f"the runner {runner!r} does not exist.")
    if "{targetRunner}" not in " ".join(words):
        around = split_words(keys.text("targetRunnerLauncherArgs") or "{targetRunner} {targetRunnerArgs}")
        words = [each for word in around for each in (words if word == "{targetRunnerArgs}" else [word])]
    if os.sep in launcher or os.path.isfile(keys.path.parent / launcher):
        launcher = str(_path(keys, "targetRunnerLauncher"))
    return [launcher, *(word.replace("{targetRunner}", runner) for word in words)]
