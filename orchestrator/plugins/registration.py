"""Entering a user's classes in the tables of names, after the checks that can be made before they run."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.family import Family, families
from instances.instance import Instance
from instances.spelling import spelled_as
from orchestrator.plugins.errors import place_of, raised_at, refusal, summary
from solvers import registry
from solvers.algorithm import Algorithm
from workers.bundle import OWN_PACKAGES

_YIELDING = frozenset({"bundle", "file", "highs", "model"})
"""These were free in a release, so a plugin that has such a name, or such a problem's extension, keeps it."""


@contextmanager
def registered(offers: Sequence[Any]) -> Iterator[None]:
    """`offers` are algorithm classes, problem classes and families."""
    with ExitStack() as undo:
        added = {}
        for kind in (each for each in offers if not isinstance(each, Family)):
            table: dict[str, Any] = registry.algorithms() if issubclass(kind, Algorithm) else registry.problems()
            if kind not in table.values():
                _check(kind, table)
                _put(undo, table, kind.name, kind)
                if not issubclass(kind, Algorithm):
                    added[kind.name] = Family(kind.name)
        for family in (each for each in offers if isinstance(each, Family)):
            if family.problem in added:
                added[family.problem] = dataclasses.replace(family, read=family.read and _Reader(family.read))
            elif not _is_known(family):
                cause = f"the Family is for {family.problem!r}, but no plugin has a problem of that name."
                raise refusal(family.read or family.generator, cause)
        for name, family in added.items():
            _put(undo, families(), name, family)
        claimed = {suffix for family in added.values() for suffix in family.suffixes}
        for name in _YIELDING & families().keys() - added.keys():
            left = tuple(suffix for suffix in families()[name].suffixes if suffix not in claimed)
            _put(undo, families(), name, dataclasses.replace(families()[name], suffixes=left))
        yield


def _put(undo: ExitStack, table: dict[str, Any], name: str, value: Any) -> None:
    if name in table:
        undo.callback(table.__setitem__, name, table[name])
    else:
        undo.callback(table.pop, name)
    table[name] = value


def _check(kind: Any, table: dict[str, type]) -> None:
    name = vars(kind).get("name")
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+ -]*", name):
        raise refusal(kind, f'the class {kind.__name__} needs a name of letters, digits and dashes: name = "mine".')
    if rival := table.get(spelled_as(name, table)):
        path, line = place_of(rival)
        built_in = rival.__module__.partition(".")[0] in OWN_PACKAGES
        owner = "built in" if built_in else f"taken by {rival.__name__}{f' in {path}, line {line}' if path else ''}"
        if not (built_in and name.lower() in _YIELDING):
            raise refusal(kind, f"the name {name!r} is {owner}. Choose another.")
    if inspect.isabstract(kind):
        raise refusal(kind, f"the class {kind.__name__} must define {' and '.join(sorted(kind.__abstractmethods__))}.")


def _is_known(family: Family) -> bool:
    known = families().get(family.problem)
    return known is family or (known is not None and known.read == (family.read and _Reader(family.read)))


@dataclasses.dataclass(frozen=True)
class _Reader:
    """A user's reader, whose failures on a file become input errors."""

    read: Callable[[Path], Any]

    def __call__(self, path: Path) -> Any:
        try:
            found = self.read(path)
            for instance in found if isinstance(found, list | tuple) and found else [found]:
                if not isinstance(instance, Instance):
                    raise TypeError(f"it returned {type(instance).__name__}, not an Instance")
                _ = instance.digest
        except InputError as error:
            raise InputError(error.cause, error.path or path, error.line) from None
        except Exception as error:
            file, first = place_of(self.read)
            place = f" ({file}, line {raised_at(error, [file])[1] or first})" if file else ""
            raise InputError(f"the reader{place} fails on this file: {summary(error)}.", path) from None
        return found
