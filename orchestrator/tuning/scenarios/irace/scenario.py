"""From an irace set-up, in the dialect of 3.5 or 4, to a scenario."""

import dataclasses
import logging
from pathlib import Path

from instances.errors import InputError
from instances.parameters import SettingError
from orchestrator.tuning.scenario import MAX_BUDGET, Goal, Scenario
from orchestrator.tuning.scenarios.irace.instances import read_instances
from orchestrator.tuning.scenarios.irace.keys import Assignments
from orchestrator.tuning.scenarios.irace.known_keys import METHOD, TIMING
from orchestrator.tuning.scenarios.irace.parameters import read_space
from orchestrator.tuning.scenarios.irace.runner import read_evaluator, read_runner
from orchestrator.tuning.scenarios.irace.text import read_configurations
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.space import key_of
from orchestrator.tuning.targets.arguments import arguments

log = logging.getLogger("dualrace")

_TESTS = {"f-test": "friedman", "t.none": "t-test", "t.holm": "t-test-holm", "t.bonferroni": "t-test-bonferroni"}
_ZERO_IS_UNSET = ("nbIterations", "minNbSurvival", "nbConfigurations", "nbExperimentsPerIteration", "boundMax")


def from_irace(path: Path, budget: int | None = None) -> Scenario:
    """`budget` replaces every budget of the file."""
    keys = Assignments(path)
    most, least = (0 if budget else keys.number(key, 0, MAX_BUDGET) for key in ("maxExperiments", "minExperiments"))
    max_time = None if budget else keys.real("maxTime") or None
    if not (budget or most or least or max_time):
        raise InputError("the budget is missing. Set maxExperiments or maxTime, or use --budget.", path)
    if least and max_time:
        raise keys.error("minExperiments", "minExperiments and maxTime exclude each other.")
    method = _method(keys)
    parameter_file = keys.file("parameterFile") or path.parent / "parameters.txt"
    digits = 15 if keys.number("aclib", 0, 1) else keys.number("digits", 4, 15)
    space = read_space(parameter_file, keys.file("forbiddenFile"), digits)
    listed = read_configurations(file, space) if (file := keys.file("configurationsFile")) else []
    initial = list({key_of(values): values for values in listed}.values())
    folder = keys.file("execDir") or path.parent
    runner = read_runner(keys, folder, space)
    training = arguments(read_instances(keys, "train", runner), folder)
    scenario = Scenario(
        name=path.absolute().parent.name if path.name.lower().startswith("scenario.txt") else path.stem,
        target=runner,
        judge=read_evaluator(keys, runner),
        goal=Goal(),
        space=space,
        method=method,
        budget=budget or most or MAX_BUDGET,
        max_time=max_time,
        seed=keys.number("seed", 0, 2**53),
        deterministic=bool(keys.number("deterministic", 0, 1)),
        training=training,
        test=arguments(read_instances(keys, "test", runner), folder, len(training) + 1),
        initial=initial,
        default=initial[0] if initial else None,
        tested_elites=max(keys.number("testNbElites", 1, 1000), 1),
        test_iteration_elites=bool(keys.number("testIterationElites", 0, 1)),
        workers=max(keys.number("parallel", 0, 10**6), 1) if "parallel" in keys.values else None,
    )
    if keys.values.get("recoveryFile"):
        log.warning(
            "recoveryFile is not read. A tuning resumes by itself from its output folder when the same command is "
            "run again; one that irace began starts anew."
        )
    return dataclasses.replace(scenario, budget=max(least, scenario.least_budget())) if least else scenario


def _method(keys: Assignments) -> Method:
    names = METHOD | (TIMING if keys.real("maxTime") or keys.real("boundMax") or keys.real("capping") else {})
    given = {key: value for key, value in keys.values.items() if key in names and value != ""}
    given = {key: value for key, value in given.items() if key not in _ZERO_IS_UNSET or keys.real(key)}
    if "testType" in given:
        given["testType"] = _TESTS.get(test := keys.text("testType").lower(), test)
    if "postselection" in given:
        given["postselection"] = keys.real("postselection") != 0
    if keys.real("maxTime") and keys.real("boundMax") and keys.real("elitist", 1) and not keys.text("targetEvaluator"):
        given.setdefault("capping", True)
    try:
        return Method.build({names[key]: value for key, value in given.items()}, "key")
    except SettingError as error:
        key = next((key for key, name in names.items() if name == error.key), "capping")
        raise keys.error(key, error.cause.replace(error.key or key, key, 1)) from None
