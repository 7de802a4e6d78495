"""How the instances of one problem are read, written and generated."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from instances.errors import InputError, unknown
from instances.instance import Instance
from instances.parameters import Parameters


class Generator(Parameters):
    """A seeded recipe for an instance. Its fields are the keys of a generator spec."""

    def generate(self) -> Instance:
        raise NotImplementedError


@dataclass(frozen=True)
class Family:
    """Each subpackage of `instances` has one of these, named `FAMILY`."""

    problem: str
    read: Callable[[Path], Instance | Sequence[Instance]] | None = None
    """Returns a sequence for a file that holds several instances."""
    write: Callable[[Any, Path], None] | None = None
    suffixes: tuple[str, ...] = ()
    """Extensions that mean this problem. Files with any other extension are tried with every reader."""
    generator: type[Generator] | None = None
    built_in: Mapping[str, Callable[[], Instance]] = field(default_factory=dict)
    companions: tuple[str, ...] = ()
    """Extensions of the files that belong to an instance file of the same name beside them."""


@cache
def families() -> dict[str, Family]:
    packages = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.ispkg]
    found = [importlib.import_module(f"instances.{package}").FAMILY for package in packages]
    return {each.problem: each for each in found}


def family(problem: str) -> Family:
    if problem not in families():
        raise InputError(unknown("problem", problem, families()))
    return families()[problem]
