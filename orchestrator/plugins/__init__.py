"""Users' own algorithms and problems: from files, from entry points, and as classes of a notebook or a script."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from instances.errors import InputError, shorten
from instances.family import Family
from instances.instance import Instance
from orchestrator.plugins import files, live
from orchestrator.plugins.errors import refusal, summary
from orchestrator.plugins.pickling import dumps
from orchestrator.plugins.registration import registered
from orchestrator.plugins.sources import read_file
from orchestrator.plugins.user_code import is_users, stamp
from solvers.algorithm import Algorithm
from solvers.problem import Problem

__all__ = ["Plugin", "dumps", "using"]

Plugin: TypeAlias = Path | type[Algorithm] | type[Problem] | type[Instance] | Family


@contextmanager
def using(plugins: Sequence[Plugin]) -> Iterator[None]:
    """Inside, `solvers.registry` and `instances.family` know these plugins and the installed ones.

    Each class has a hash of its code in its `version`. Tasks that were made inside stay usable afterwards.
    """
    read = [*files.installed(), *(read_file(each) for each in plugins if isinstance(each, Path))]
    objects = [each for each in plugins if not isinstance(each, Path)]
    classes = [each for each in objects if isinstance(each, type) and issubclass(each, Algorithm | Problem)]
    data = [each for each in objects if each not in classes]
    for each in data:
        if not (isinstance(each, Family) or (isinstance(each, type) and issubclass(each, Instance))):
            raise InputError(f"{shorten(repr(each))} is no file, algorithm class, problem class or Family.")
        live.capture(each)
    for kind in classes:
        _stamp_live(kind, data)
    with registered([*files.load(read), *classes, *(each for each in data if isinstance(each, Family))]):
        yield


def _stamp_live(kind: Any, data: Sequence[Any]) -> None:
    """A problem's code includes its reader and the class of its instances."""
    if not is_users(kind.__module__):
        return
    own = [each for each in data if issubclass(kind, Problem) and each.problem == getattr(kind, "name", None)]
    try:
        stamp(kind, live.capture([kind, *own]))
        dumps(kind)
    except Exception as error:
        cause = f"the class {kind.__name__} cannot be sent to workers: {summary(error)}. Put it in a plugin file."
        raise refusal(kind, cause) from None
