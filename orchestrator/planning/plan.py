"""From a spec to its tasks. Whatever is wrong with the spec or its instances is found here."""

import itertools
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.instance import Instance
from instances.loading import load_all
from instances.reference_sheet import Matched
from instances.text import split_name
from orchestrator.planning.instance_names import with_unique_names
from orchestrator.planning.references import read_matched, references
from orchestrator.planning.sections import Section, read_section
from orchestrator.planning.spec import ReferenceKeys, Spec, located
from orchestrator.planning.tasks import Task, fingerprint
from orchestrator.planning.toml_file import Place, TomlFile
from orchestrator.plugins import using
from solvers import registry

MAX_TASKS = 1_000_000


@dataclass(frozen=True)
class Plan:
    name: str
    tasks: list[Task]
    spec: dict[str, Any]
    """The spec with its defaults filled in, and each group's instances by name and source."""


def plan(file: TomlFile, data: Path | None = None) -> Plan:
    with file.at():
        spec = Spec.build(file.values)
    listed = located(file, spec.plugins)
    paths = [each for each in listed if isinstance(each, Path)]
    with using(listed):
        tasks, groups = _tasks_and_groups(file, spec, data)
    name = spec.name or (split_name(file.path)[0] if file.path else "experiment")
    plugins = {"plugins": [os.path.abspath(path) for path in paths]} if paths else {}
    return Plan(name, _with_unique_ids(tasks), {"name": name, **plugins, "groups": groups})


def _tasks_and_groups(file: TomlFile, spec: Spec, data: Path | None) -> tuple[list[Task], list[dict[str, Any]]]:
    places: list[Place] = [("groups", number) for number in range(len(spec.groups))] or [()]
    sections = [read_section(file, place, values) for place, values in zip(places, spec.groups or [{}], strict=True)]
    _check_size(file, sum(each.tasks_per_instance * len(each.group.instances) for each in sections))
    loaded = _load(file, sections, data)
    _check_size(file, sum(each.tasks_per_instance * len(found) for each, found in zip(sections, loaded, strict=True)))
    tasks: list[Task] = []
    resolved = []
    sheets = _read_sheets(file, sections, loaded)
    for section, instances in zip(sections, loaded, strict=True):
        own = list(section.tasks(instances, data))
        tasks += own
        resolved.append(_resolved(section, instances, own, sheets.get(section.reference, Matched({}, []))))
    return tasks, resolved


def _read_sheets(
    file: TomlFile, sections: Sequence[Section], loaded: Sequence[list[Instance]]
) -> dict[ReferenceKeys | None, Matched]:
    """A sheet that several groups share is matched with all their instances at once."""
    users: dict[ReferenceKeys, list[Instance]] = {}
    for section, instances in zip(sections, loaded, strict=True):
        if section.reference:
            users.setdefault(section.reference, []).extend(instances)
    return {keys: read_matched(keys, file.folder, instances) for keys, instances in users.items()}


def _resolved(section: Section, instances: Sequence[Instance], tasks: Sequence[Task], sheet: Matched) -> dict[str, Any]:
    """A group as `spec.json` has it."""
    # The catalogue's values do not hold for an instance whose sense an option has turned.
    turned = any(getattr(recipe.options, "maximize", False) for recipe in {task.recipe for task in tasks})
    found = references(instances, section.reference, sheet, use_catalogue=not turned)
    listed: list[dict[str, Any]] = [
        {"name": each.name, "source": each.source, "digest": each.digest}
        | ({"reference": found.values[each.name]} if each.name in found.values else {})
        for each in instances
    ]
    dumped = section.group.model_dump(
        mode="json", exclude={"instances"} | (set() if section.reference else {"reference"})
    )
    named = {"reference_name": found.name, "unmatched_references": found.unmatched} if found.name else {}
    return dumped | named | {"instances": listed}


def _check_size(file: TomlFile, tasks: int) -> None:
    if tasks > MAX_TASKS:
        raise InputError(f"the spec makes at least {tasks:,} tasks; the limit is {MAX_TASKS:,}. Split it.", file.path)


def _load(file: TomlFile, sections: Sequence[Section], data: Path | None) -> list[list[Instance]]:
    """Each section's instances. A reference is read once, however many sections have it."""
    read: dict[tuple[str | Instance, str | None], list[Instance]] = {}
    for section in sections:
        problem = section.group.problem
        for number, reference in enumerate(section.group.instances):
            if (reference, problem) not in read:
                with section.at("instances", number):
                    read[reference, problem] = _instances(reference, problem, file.folder, data)
    renamed = iter(with_unique_names([instance for found in read.values() for instance in found]))
    read = {key: list(itertools.islice(renamed, len(found))) for key, found in read.items()}
    listed = [[each for reference in s.group.instances for each in read[reference, s.group.problem]] for s in sections]
    return [list({instance.name: instance for instance in found}.values()) for found in listed]


def _instances(reference: str | Instance, problem: str | None, folder: Path, data: Path | None) -> list[Instance]:
    problem = problem and registry.problem_class(problem).name
    if isinstance(reference, str):
        return load_all(reference, problem, base=folder, data=data)
    if problem not in (None, reference.problem):
        raise InputError(f"{reference.name!r} is an instance of {reference.problem}, not of {problem}.")
    return [reference]


def _with_unique_ids(tasks: Sequence[Task]) -> list[Task]:
    """Drop exact repeats. The same work under other names gets ids that do not depend on the spec's order."""
    distinct = {(task.id, task.group, task.label, task.instance.name): task for task in tasks}
    previous = None
    for key in sorted(distinct):
        if key[0] == previous:
            distinct[key].id = fingerprint(*key)
        previous = key[0]
    return list(distinct.values())
