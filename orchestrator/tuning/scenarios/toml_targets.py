"""The target of a TOML scenario."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path

from instances.errors import InputError, unknown
from instances.instance import Instance
from instances.spelling import respelled
from orchestrator.planning.program_keys import ProgramKeys
from orchestrator.planning.programs import Command
from orchestrator.planning.spec import located
from orchestrator.planning.toml_file import TomlFile
from orchestrator.plugins.files import import_file
from orchestrator.tuning.scenario import Target
from orchestrator.tuning.scenarios.toml_keys import TIMES, ScenarioKeys
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.space import Space
from orchestrator.tuning.targets.algorithm import AlgorithmTarget
from orchestrator.tuning.targets.command import CommandTarget
from orchestrator.tuning.targets.function import FunctionTarget
from orchestrator.tuning.targets.runner import PROTOCOL, Manner, RunnerTarget
from solvers import registry
from solvers.problem import Problem
from workers.orders import Limits


def check_bounds(keys: ScenarioKeys, method: Method) -> None:
    """Capping and its penalties put times in the place of costs."""
    is_time = not keys.goal.maximize and (
        keys.goal.column in TIMES if keys.algorithm else keys.goal.column != "objective"
    )
    if (method.capping or method.bound_par != 1) and not is_time:
        raise InputError('capping and bound_par are for the least time. Use reach, or minimize = "seconds".')
    if method.bound_max and keys.time_limit and keys.loads_instances:
        raise InputError("bound_max is the time limit of every run, so leave out time_limit.")


def _problem(file: TomlFile, instances: Sequence[Instance]) -> type[Problem]:
    with file.at("instances"):
        if len(problems := sorted({instance.problem for instance in instances})) > 1:
            raise InputError(f"a tuning needs instances of one problem, and these are of {' and '.join(problems)}.")
    return registry.problem_class(problems[0])


def _plugin_files(file: TomlFile, keys: ScenarioKeys) -> list[str]:
    return [os.path.abspath(each) for each in located(file, keys.plugins) if isinstance(each, Path)]


def command_target(
    file: TomlFile, keys: ScenarioKeys, method: Method, space: Space, instances: Sequence[Instance], data: Path | None
) -> CommandTarget:
    problem, limits = (
        _problem(file, instances),
        Limits(keys.time_limit or method.bound_max, keys.wall_limit, keys.memory_limit),
    )
    with file.at():
        program = ProgramKeys.build(keys.model_dump(include=set(ProgramKeys.model_fields), exclude_none=True), "key")
    for name, value in keys.params.items():
        with file.at("params", name):
            if name in keys.space:
                raise InputError(f"{name} is both fixed and tuned. Take it out of params.")
            if isinstance(value, list):
                raise InputError(f"{name} has a list of values. Give it one, or tune it under [space].")
    with file.at("command"):
        command = Command(program, file.folder, [*keys.params, *keys.space], limits, data)
    with file.at("instances"):
        for instance in instances:
            command.check(instance)
    fixed, label = (keys.params, keys.options), keys.label or command.title
    target = CommandTarget(command, program, file.folder, problem, *fixed, limits, label, _plugin_files(file, keys))
    with file.at("command"):
        target.recipe(Configuration(0, space.decode([0.5] * len(space.parameters)) or {}), instances[0])
    return target


def algorithm_target(
    file: TomlFile, keys: ScenarioKeys, method: Method, space: Space, options: set[str], instances: Sequence[Instance]
) -> AlgorithmTarget:
    problem, first = _problem(file, instances), instances[0]
    with file.at("algorithm"):
        algorithm = registry.algorithm_class(str(keys.algorithm))
    with file.at("options"):
        registry.build_options(problem, keys.options)
    with file.at("params"):
        registry.build_algorithm(algorithm.name, problem, keys.params, first)
    limits = Limits(keys.time_limit or method.bound_max, keys.wall_limit, keys.memory_limit)
    fixed = respelled(keys.params, algorithm), respelled(keys.options, problem.Options)
    target = AlgorithmTarget(algorithm, problem, *fixed, limits, _plugin_files(file, keys))
    for parameter in space.parameters:
        with file.at("space", parameter.name):
            target.declare(parameter, parameter.name in options, first)
    space.target_accepts = lambda values: target.accepts(values, first)
    return target


def outside_target(file: TomlFile, keys: ScenarioKeys, method: Method, space: Space) -> Target:
    """It cannot stop itself, so it is killed at a `time_limit` too."""
    limits = Limits(None, keys.wall_limit or keys.time_limit, keys.memory_limit)
    if keys.runner:
        program, *words = keys.runner
        if os.sep in program or (file.folder / program).is_file():
            program = os.path.abspath(file.folder / os.path.expanduser(program))
        with file.at("runner"):
            return RunnerTarget([program, *words, *PROTOCOL], file.folder, space, limits, Manner())
    bounded = method.bound_max is not None
    with file.at("function"):
        if callable(keys.function):
            return FunctionTarget(keys.function, file.folder, limits, None, bounded=bounded)
        path, _, name = str(keys.function).rpartition(":")
        if not (file.folder / path).is_file():
            raise InputError(f"{keys.function!r} is not FILE:NAME with an existing file, as in 'target.py:cost'.")
        source = (file.folder / path).absolute()
        with contextlib.chdir(file.folder):
            module, sources = import_file(source)
        defined = vars(module)
        if not callable(defined.get(name)):
            raise InputError(unknown("function", name, [key for key, each in defined.items() if callable(each)]))
        return FunctionTarget(defined[name], file.folder, limits, [name, *sources], bounded=bounded)
