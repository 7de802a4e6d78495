"""The keys of an experiment spec."""

import os
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, field_validator

from instances.errors import InputError
from instances.family import Family
from instances.instance import Instance
from instances.parameters import Parameters
from instances.spelling import respelled
from orchestrator.planning.program_keys import ProgramKeys
from orchestrator.planning.toml_file import TomlFile
from orchestrator.plugins import Plugin
from workers.orders import Limits

MAX_SEED = 2**63 - 1


class _Table(Parameters):
    @classmethod
    def build(cls, values: Mapping[str, Any], noun: str = "key") -> Self:
        return super().build(respelled(values, cls), noun)


class Entry(_Table):
    label: str = ""
    """What results and reports call it; by default its name."""
    params: dict[str, Any] = Field(default_factory=dict)
    """A list makes a grid."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Problem options for this entry alone, over those of the spec."""


class AlgorithmEntry(Entry):
    name: str


class ProgramEntry(Entry, ProgramKeys):
    name: str = ""
    """The same as `label`."""


def build_entry(values: Mapping[str, Any]) -> AlgorithmEntry | ProgramEntry:
    keys = {str(key).lower() for key in values}
    if "command" in keys or ("name" not in keys and keys & {"parse", "files", *get_close_matches("command", keys)}):
        return ProgramEntry.build(values)
    if "files" in keys:
        raise InputError('`files` belongs with a `command`. A plugin names its own, with a line files = ["table.csv"].')
    return AlgorithmEntry.build(values)


class ReferenceKeys(_Table):
    file: str = Field(min_length=1, pattern=r"^[^\x00]*$")
    """A sheet with a row for each instance."""
    column: str = Field(min_length=1)


class Group(_Table):
    """Instances × algorithms × seeds."""

    name: str = ""
    problem: str | None = None
    instances: list[Any] = Field(default_factory=list)
    """Paths, patterns, catalogue names and generator specs; from Python also `Instance` objects."""
    seeds: list[Annotated[int, Field(ge=0, le=MAX_SEED, strict=True)]] = Field([0], min_length=1)
    time_limit: float | None = Field(None, gt=0)
    wall_limit: float | None = Field(None, gt=0)
    memory_limit: float | None = Field(None, gt=0)
    options: dict[str, Any] = Field(default_factory=dict)
    algorithms: list[dict[str, Any]] = Field(default_factory=list)
    reference: dict[str, Any] | None = None
    """The keys of `ReferenceKeys`."""

    @field_validator("instances", "seeds", "plugins", mode="before", check_fields=False)
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int | Instance) else value

    @field_validator("instances")
    @classmethod
    def _references(cls, values: list[Any]) -> list[Any]:
        if not all(isinstance(each, Instance) or _is_path(each) for each in values):
            raise ValueError("each must be a path, a catalogue name or a generator spec, in quotes")
        return values

    @field_validator("reference", mode="before")
    @classmethod
    def _a_table(cls, value: Any) -> Any:
        if not isinstance(value, dict | None):
            raise ValueError('write it as reference = { file = "best.csv", column = "optimum" }')
        return value

    @field_validator("algorithms", mode="before")
    @classmethod
    def _a_name_is_an_entry(cls, value: Any) -> Any:
        entries = [value] if isinstance(value, str | dict) else value
        if not isinstance(entries, list):
            return value
        return [{"name": each} if isinstance(each, str) else each for each in entries]

    @property
    def limits(self) -> Limits:
        return Limits(self.time_limit, self.wall_limit, self.memory_limit)


class Spec(Group):
    """One group, or the defaults of several."""

    groups: list[dict[str, Any]] = Field(default_factory=list)
    plugins: list[Any] = Field(default_factory=list)
    """Python files with the user's own algorithms and problems; from Python also classes and families."""

    @field_validator("plugins")
    @classmethod
    def _files(cls, values: list[Any]) -> list[Any]:
        if not all(isinstance(each, type | Family) or _is_path(each) for each in values):
            raise ValueError("each must be the path of a Python file, in quotes")
        return values


def located(file: TomlFile, entries: Sequence[Any]) -> list[Plugin]:
    """The plugins under a file's key `plugins`. Paths start in its folder."""
    found = [file.folder / os.path.expanduser(each) if isinstance(each, str) else each for each in entries]
    for number, plugin in enumerate(found):
        with file.at("plugins", number):
            if isinstance(plugin, Path) and not os.path.isfile(plugin):
                raise InputError(f"there is no plugin file {str(plugin)!r}.")
    return found


def _is_path(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip()) and "\0" not in value and len(value) <= 4096
