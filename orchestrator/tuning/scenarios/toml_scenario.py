"""From a TOML file to a scenario. Whatever is wrong with it is found here, before anything runs."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path

from instances.errors import InputError, unknown
from instances.instance import Instance
from instances.spelling import respelled
from instances.text import split_name
from orchestrator import plugins
from orchestrator.planning.spec import located
from orchestrator.planning.toml_file import TomlFile
from orchestrator.plugins.files import import_file
from orchestrator.tuning.scenario import Scenario, Target
from orchestrator.tuning.scenarios.toml_instances import read_reference, training_and_test
from orchestrator.tuning.scenarios.toml_keys import ParameterKeys, ReferenceKeys, ScenarioKeys
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space, check_names
from orchestrator.tuning.targets.algorithm import AlgorithmTarget
from orchestrator.tuning.targets.function import FunctionTarget
from orchestrator.tuning.targets.program import PROTOCOL, ProgramTarget
from solvers import registry
from workers.orders import Limits


def from_toml(file: TomlFile, data: Path | None) -> Scenario:
    with file.at():
        keys = ScenarioKeys.build(respelled(file.values, ScenarioKeys), "key")
    with plugins.using(located(file, keys.plugins)):
        return _scenario(file, keys, data)


def _scenario(file: TomlFile, keys: ScenarioKeys, data: Path | None) -> Scenario:
    with file.at("race"):
        method = Method.build(respelled(keys.race, Method), "key of [race]")
    space, options = _space(file, keys)
    training, test = training_and_test(file, keys, data)
    initial = []
    for number, values in enumerate(keys.configurations):
        with file.at("configurations", number):
            initial.append(space.checked(values))
    default: Values | None = initial[0] if initial else None
    if keys.algorithm:
        algorithm = _algorithm(file, keys, space, options, [*training, *test])
        for number, values in enumerate(initial):
            with file.at("configurations", number):
                algorithm.build(values, training[0])
        with file.at("default"):
            check_names(keys.default or (), keys.space)
            default = algorithm.defaults(list(keys.space), [*training, *test], keys.default or {})
        default = space.without_inactive(default)
    elif keys.default is not None:
        with file.at("default"):
            default = space.checked(keys.default)
    if default is not None:
        with contextlib.suppress(InputError):  # A default outside the space is compared, but not raced.
            initial.insert(0, space.checked(default))
    reference, reference_name = _reference(file, keys, test or training)
    target: Target = algorithm if keys.algorithm else _outside_target(file, keys, space)
    return Scenario(
        name=keys.name or (split_name(file.path)[0] if file.path else "tuning"),
        target=target,
        goal=keys.goal,
        space=space,
        method=method,
        budget=keys.budget,
        seed=keys.seed,
        deterministic=keys.deterministic,
        training=training,
        test=test,
        initial=[each for at, each in enumerate(initial) if each not in initial[:at]],
        default=default,
        tested_elites=keys.tested_elites,
        ablation=keys.ablation,
        reference=reference,
        reference_name=reference_name,
        paper_table=keys.paper_table,
    )


def _space(file: TomlFile, keys: ScenarioKeys) -> tuple[Space, set[str]]:
    """Also the names that are marked as options of the problem."""
    parameters, forbidden, options = [], [], set()
    for name, values in keys.space.items():
        with file.at("space", name):
            if not isinstance(values, dict):
                raise InputError(f"{name} needs a table, such as {{ real = [0, 1] }} or {{ ordinal = [1, 5, 20] }}.")
            given = ParameterKeys.build(respelled(values, ParameterKeys), f"key of {name}")
            parameters.append(given.parameter(name))
            options |= {name} if given.option else set()
            check_names(parameters[-1].depends_on, keys.space)
    for number, text in enumerate(keys.forbidden):
        with file.at("forbidden", number):
            forbidden.append(Expression(text))
            check_names(forbidden[-1].names, keys.space)
    with file.at("space"):
        return Space(parameters, forbidden).tried_out(), options


def _algorithm(
    file: TomlFile, keys: ScenarioKeys, space: Space, options: set[str], instances: Sequence[Instance]
) -> AlgorithmTarget:
    with file.at("instances"):
        if len(problems := sorted({instance.problem for instance in instances})) > 1:
            raise InputError(f"a tuning needs instances of one problem, and these are of {' and '.join(problems)}.")
    problem, first = registry.problem_class(problems[0]), instances[0]
    with file.at("algorithm"):
        algorithm = registry.algorithm_class(str(keys.algorithm))
    with file.at("options"):
        registry.build_options(problem, keys.options)
    with file.at("params"):
        registry.build_algorithm(algorithm.name, problem, keys.params, first)
    limits = Limits(keys.time_limit, keys.wall_limit, keys.memory_limit)
    files = [os.path.abspath(each) for each in located(file, keys.plugins) if isinstance(each, Path)]
    fixed = respelled(keys.params, algorithm), respelled(keys.options, problem.Options)
    target = AlgorithmTarget(algorithm, problem, *fixed, limits, files)
    for parameter in space.parameters:
        with file.at("space", parameter.name):
            target.declare(parameter, parameter.name in options, first)
    space.target_accepts = lambda values: target.accepts(values, first)
    return target


def _outside_target(file: TomlFile, keys: ScenarioKeys, space: Space) -> Target:
    """It cannot stop itself, so it is killed at a `time_limit` too."""
    limits = Limits(None, keys.wall_limit or keys.time_limit, keys.memory_limit)
    if keys.runner:
        program, *words = keys.runner
        if os.sep in program or (file.folder / program).is_file():
            program = os.path.abspath(file.folder / os.path.expanduser(program))
        with file.at("runner"):
            return ProgramTarget([program, *words, *PROTOCOL], file.folder, space, limits)
    with file.at("function"):
        if callable(keys.function):
            return FunctionTarget(keys.function, limits)
        path, _, name = str(keys.function).rpartition(":")
        if not (file.folder / path).is_file():
            raise InputError(f"{keys.function!r} is not FILE:NAME with an existing file, as in 'target.py:cost'.")
        module, sources = import_file(file.folder / path)
        defined = vars(module)
        if not callable(defined.get(name)):
            raise InputError(unknown("function", name, [key for key, each in defined.items() if callable(each)]))
        return FunctionTarget(defined[name], limits, [name, *sources])


def _reference(file: TomlFile, keys: ScenarioKeys, instances: Sequence[Instance]) -> tuple[dict[str, float], str]:
    if keys.reference is None:
        return {}, ""
    with file.at("reference"):
        given = ReferenceKeys.build(keys.reference, "key of reference")
        values = read_reference(file.folder / given.file, given.column)
        if not any(instance.name in values for instance in instances):
            raise InputError(f"{given.file} has no {given.column} for instances such as {instances[0].name!r}.")
    return values, given.column
