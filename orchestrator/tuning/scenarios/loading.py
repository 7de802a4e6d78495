"""From what a user names to a scenario: a TOML file, irace's scenario file, a built-in name or a mapping."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from experiments.study import scenarios
from instances.errors import InputError, unknown
from instances.text import split_name
from orchestrator.planning.python_spec import from_python
from orchestrator.planning.spec import MAX_SEED
from orchestrator.planning.toml_file import TomlFile
from orchestrator.tuning.scenario import MAX_BUDGET, Scenario
from orchestrator.tuning.scenarios.irace.scenario import from_irace
from orchestrator.tuning.scenarios.toml_scenario import from_toml
from orchestrator.tuning.search.method import Method


def load_scenario(
    reference: str | Path | Mapping[str, Any],
    data: Path | None = None,
    *,
    seed: int | None = None,
    budget: int | None = None,
    sampling: str | None = None,
    ablation: int | None = None,
) -> Scenario:
    """The keyword arguments replace the scenario's own values."""
    given = {"seed": (seed, MAX_SEED), "budget": (budget, MAX_BUDGET), "ablation": (ablation, MAX_BUDGET)}
    for key, (value, most) in given.items():
        if value is not None and not 0 <= value <= most:
            raise InputError(f"the {key} must be between 0 and {most:,}, not {value}.")
    changes: dict[str, Any] = {key: value for key, (value, _) in given.items() if value is not None}
    path = None if isinstance(reference, Mapping) else _path(reference)
    if path is None or split_name(path)[1] == ".toml":
        file = TomlFile.read(path) if path else from_python(reference)  # type: ignore[arg-type]
        scenario = from_toml(_with(file, _only(budget) if budget else {}), data)
    else:
        scenario = from_irace(path, budget)
    if sampling is not None:
        changes["method"] = Method.build(scenario.method.model_dump() | {"sampling": sampling}, "option")
    scenario = dataclasses.replace(scenario, **changes)
    try:
        scenario.check_budget()
    except InputError as error:
        raise InputError(error.cause, path) from None
    return scenario


def load_for_paper(name: str, data: Path | None, quick: bool, time_limit: float | None) -> Scenario:
    file = TomlFile.read(scenarios()[name])
    changes = (file.values.get("quick", {}) if quick else {}) | ({"time_limit": time_limit} if time_limit else {})
    return from_toml(_with(file, changes), data)


def _only(budget: int) -> dict[str, Any]:
    return {"budget": budget, "min_budget": None, "max_time": None}


def _with(file: TomlFile, changes: Mapping[str, Any]) -> TomlFile:
    return dataclasses.replace(
        file, values={key: value for key, value in file.values.items() if key.lower() not in changes} | dict(changes)
    )


def _path(reference: str | Path) -> Path:
    path = Path(reference)
    if not path.is_file() and str(reference) in scenarios():
        return scenarios()[str(reference)]
    if path.is_dir():
        return path / "scenario.txt"
    if not path.exists() and not path.suffix and len(path.parts) == 1:
        raise InputError(f"{unknown('scenario', str(reference), scenarios())} There is no such file either.")
    return path
