"""One group of a spec: its entries, and the tasks that they make of its instances."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.file import FileInstance
from instances.instance import Instance
from instances.spelling import respelled
from orchestrator.planning.instance_files import instance_files
from orchestrator.planning.programs import Command, maximizes
from orchestrator.planning.spec import AlgorithmEntry, Group, ProgramEntry, ReferenceKeys, build_entry
from orchestrator.planning.tasks import Recipe, Task
from orchestrator.planning.toml_file import Place, TomlFile
from solvers import registry


@dataclass
class Section:
    """A group with its parsed entries, and where the file has each of its keys."""

    file: TomlFile
    group: Group
    place: Place
    inherited: frozenset[str]
    entries: list[AlgorithmEntry | ProgramEntry] = dataclasses.field(default_factory=list)
    commands: dict[int, Command] = dataclasses.field(default_factory=dict)
    """By the number of the entry."""
    reference: ReferenceKeys | None = None

    def at(self, key: str, *inner: str | int) -> AbstractContextManager[None]:
        """Give the line of this key to an input error inside."""
        return self.file.at(*(() if key in self.inherited else self.place), key, *inner)

    @property
    def tasks_per_instance(self) -> int:
        grids = (_size(entry.params) * _size(self.group.options | entry.options) for entry in self.entries)
        return sum(grids) * len(self.group.seeds)

    def tasks(self, instances: Sequence[Instance], data: Path | None) -> Iterator[Task]:
        recipes: dict[tuple[int, str, str], list[Recipe]] = {}
        named: dict[tuple[str, ...], str] = {}
        for instance in instances:
            problem = registry.problem_class(instance.problem)
            for number, entry in enumerate(self.entries):
                if command := self.commands.get(number):
                    with self.at("instances"):
                        instance_files(instance, data)
                    kind, label = repr(maximizes(instance)), entry.label or entry.name or command.title
                else:
                    kind = repr(problem.defaults_for(registry.algorithm_class(entry.name).name, instance))
                    label = entry.label
                if (key := (number, problem.name, kind)) not in recipes:
                    recipes[key] = self._recipes(number, instance)
                    for recipe in recipes[key] if command else ():
                        shown = (label, problem.name, kind, recipe.params_json, recipe.options_json)
                        if named.setdefault(shown, recipe.digest) != recipe.digest:
                            with self.at("algorithms", number):
                                raise InputError(f"two different programs are called {label!r}. Give each a label.")
                for recipe, seed in itertools.product(recipes[key], self.group.seeds):
                    yield Task(recipe, instance, seed, label, self.group.name)

    def _recipes(self, number: int, instance: Instance) -> list[Recipe]:
        problem, entry = registry.problem_class(instance.problem), self.entries[number]
        with self.at("algorithms", number, "options") if entry.options else self.at("options"):
            grid = respelled(self.group.options, problem.Options) | respelled(entry.options, problem.Options)
            points = list(_grid(grid))
            options = [registry.build_options(problem, point) for point in points]
        with self.at("algorithms", number, "params"):
            values = list(_grid(entry.params))
        if command := self.commands.get(number):
            with self.at("algorithms", number):
                made = (command.recipe(problem, *pair, instance) for pair in itertools.product(points, values))
                return list({recipe.digest: recipe for recipe in made}.values())
        if isinstance(instance, FileInstance):
            with self.at("algorithms", number):
                raise InputError(
                    f'{entry.name} cannot read a mere file. With problem = "file", each entry needs a command.'
                )
        with self.at("algorithms", number, "params"):
            algorithms = [registry.build_algorithm(entry.name, problem, point, instance) for point in values]
        return [Recipe(problem, *pair, self.group.limits) for pair in itertools.product(options, algorithms)]


def read_section(file: TomlFile, place: Place, own: Mapping[str, Any]) -> Section:
    with file.at(*place):
        own, shared = respelled(own, Group), respelled(file.values, Group)
        inherited = {key: shared[key] for key in Group.model_fields if key in shared and key not in ("name", *own)}
        group = Group.build({**inherited, **own})
        if not group.instances:
            raise InputError('no instances are named. Add a line such as instances = ["graphs/*.cms"].')
        if not group.algorithms:
            raise InputError("no algorithms are named. Add an [[algorithms]] table with a name.")
    section = Section(file, group, place, frozenset(inherited))
    if group.reference is not None:
        with section.at("reference"):
            section.reference = ReferenceKeys.build(group.reference, "key of reference")
    if group.problem is not None:
        with section.at("problem"):
            registry.problem_class(group.problem)
    for number, values in enumerate(group.algorithms):
        with section.at("algorithms", number):
            section.entries.append(entry := build_entry(values))
        if isinstance(entry, ProgramEntry):
            with section.at("algorithms", number, "command"):
                section.commands[number] = Command(entry, file.folder, list(entry.params), group.limits)
        else:
            with section.at("algorithms", number, "name"):
                registry.algorithm_class(entry.name)
    return section


def _size(grid: Mapping[str, Any]) -> int:
    return math.prod(len(value) for value in grid.values() if isinstance(value, list))


def _grid(values: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for key, value in values.items():
        if isinstance(value, list) and not value:
            raise InputError(f"{key} is an empty list, which makes no task.")
    axes = [value if isinstance(value, list) else [value] for value in values.values()]
    return (dict(zip(values, point, strict=True)) for point in itertools.product(*axes))
