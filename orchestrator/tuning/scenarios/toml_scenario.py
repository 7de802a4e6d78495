"""From a TOML file to a scenario. Whatever is wrong with it is found here, before anything runs."""

import contextlib
import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.spelling import respelled, spelled_as
from instances.text import split_name
from orchestrator import plugins
from orchestrator.planning.spec import located
from orchestrator.planning.toml_file import TomlFile
from orchestrator.tuning.scenario import MAX_BUDGET, Scenario, Target
from orchestrator.tuning.scenarios.toml_instances import training_and_test
from orchestrator.tuning.scenarios.toml_keys import ParameterKeys, ScenarioKeys
from orchestrator.tuning.scenarios.toml_references import read_reach, read_references
from orchestrator.tuning.scenarios.toml_targets import algorithm_target, check_bounds, command_target, outside_target
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space, check_names


def from_toml(file: TomlFile, data: Path | None) -> Scenario:
    with file.at("algorithms"):
        values = _with_entry_lifted(file.values)
    for key in values.keys() & Method.model_fields.keys():
        with file.at(key):
            raise InputError(f"the key {key} belongs under [race].")
    with file.at():
        keys = ScenarioKeys.build(respelled(values, ScenarioKeys), "key")
    with plugins.using(located(file, keys.plugins)):
        return _scenario(file, keys, data)


def _with_entry_lifted(values: Mapping[str, Any]) -> dict[str, Any]:
    """A spec's entry under `[[algorithms]]` may stand for the target's keys."""
    lifted = dict(values)
    if (entries := lifted.pop(spelled_as("algorithms", values), None)) is None:
        return lifted
    if not (isinstance(entries, list) and len(entries) == 1 and isinstance(entries[0], dict)):
        raise InputError("a scenario tunes one target, so it can have one entry under [[algorithms]].")
    entry = {str(key).lower(): value for key, value in entries[0].items()}
    entry = {key if key != "name" else "label" if "command" in entry else "algorithm": entry[key] for key in entry}
    if twice := entry.keys() & lifted.keys():
        raise InputError(f"{min(twice)} is set both in the entry and above it.")
    return lifted | entry


def _scenario(file: TomlFile, keys: ScenarioKeys, data: Path | None) -> Scenario:
    with file.at("race"):
        # irace's whole seconds are too coarse for what is tuned here.
        method = Method.build({"bound_digits": 3} | respelled(keys.race, Method), "key of [race]")
        check_bounds(keys, method)
    space, options = _space(file, keys)
    training, test = training_and_test(file, keys, data)
    initial = []
    for number, values in enumerate(keys.configurations):
        with file.at("configurations", number):
            initial.append(space.checked(values))
    default: Values | None = initial[0] if initial else None
    target: Target
    if keys.algorithm:
        target = algorithm = algorithm_target(file, keys, method, space, options, [*training, *test])
        algorithm.reach = read_reach(file, keys, [*training, *test])
        for number, values in enumerate(initial):
            with file.at("configurations", number):
                algorithm.build(values, training[0])
        with file.at("default"):
            check_names(keys.default or (), keys.space)
            default = algorithm.defaults(list(keys.space), [*training, *test], keys.default or {})
        default = space.without_inactive(default)
    elif keys.command is not None:
        target = command_target(file, keys, method, space, [*training, *test], data)
    else:
        target = outside_target(file, keys, method, space)
    if keys.default is not None and not keys.algorithm:
        with file.at("default"):
            default = space.checked(keys.default)
    if default is not None:
        with contextlib.suppress(InputError):  # A default outside the space is compared, but not raced.
            initial.insert(0, space.checked(default))
    reference, reference_name = read_references(file, keys, training, test)
    scenario = Scenario(
        name=keys.name or (split_name(file.path)[0] if file.path else "tuning"),
        target=target,
        goal=keys.goal,
        space=space,
        method=method,
        budget=keys.budget or MAX_BUDGET,
        max_time=keys.max_time,
        seed=keys.seed,
        deterministic=keys.deterministic,
        training=training,
        test=test,
        initial=[each for at, each in enumerate(initial) if each not in initial[:at]],
        default=default,
        tested_elites=keys.tested_elites,
        test_iteration_elites=keys.test_iteration_elites,
        ablation=keys.ablation,
        reference=reference,
        reference_name=reference_name,
        paper_table=keys.paper_table,
    )
    if keys.min_budget:
        return dataclasses.replace(scenario, budget=max(keys.min_budget, scenario.least_budget()))
    return scenario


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
