"""The classes in users' files and in installed entry points."""

import contextlib
import importlib
import importlib.metadata
import importlib.util
import logging
import os
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from instances.errors import InputError
from instances.family import Family
from orchestrator.plugins.attachments import Parcels, parcels_of
from orchestrator.plugins.errors import place_of, raised_at, summary
from orchestrator.plugins.sources import PluginFile, read_file, read_module
from orchestrator.plugins.user_code import is_loose, stamp
from solvers.algorithm import Algorithm
from solvers.problem import Problem
from workers.bundle import Bundle

log = logging.getLogger("dualrace")

ENTRY_POINTS = "dualrace.plugins"

_parcels: dict[bytes, Parcels] = {}
"""By the name of a bundle's package."""


def installed() -> Iterator[PluginFile]:
    """The modules that entry points name. Their siblings are the modules of the same distribution."""
    for entry in importlib.metadata.entry_points(group=ENTRY_POINTS):
        top = entry.module.partition(".")[0]
        spec = importlib.util.find_spec(top)
        places = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
        tops = {top, *(file.parts[0].removesuffix(".py") for file in (entry.dist and entry.dist.files) or [])}
        found = (read_module(Path(place).parent, entry.module, tops=tops) for place in places if place)
        if (file := next((each for each in found if entry.module in each.sources), None)) is None:
            owner = entry.dist.name if entry.dist else entry.name
            raise InputError(f"the package {owner} names the plugin {entry.module}, which has no Python file.")
        yield file


def load(files: Sequence[PluginFile]) -> list[Any]:
    """The algorithms, problems and families. Files of one folder share their modules, as in any program."""
    folders: dict[Path, list[PluginFile]] = defaultdict(list)
    for file in files:
        folders[file.root].append(file)
    return [offered for together in folders.values() for offered in _load_folder(together)]


def import_file(path: Path) -> tuple[ModuleType, list[str]]:
    """Any file of the user's as a module that `dumps` can send, and the code in it and in its siblings."""
    file = read_file(path)
    return _import(_bundled([file]), file), _code([file])


def _bundled(files: Sequence[PluginFile]) -> Bundle:
    sources = {name: source for file in files for name, source in file.sources.items()}
    attached = {path: each for file in files for path, each in file.attachments.items()}
    top = os.path.commonpath([files[0].root, *attached])
    readers = [name for file in files if file.attachments for name in file.sources]
    bundle = Bundle(
        sources,
        tuple(each.at(os.path.relpath(path, top)) for path, each in sorted(attached.items())),
        {name: os.path.relpath(sources[name].path, top) for name in readers},
    )
    bundle.install()
    if attached:
        _parcels[bundle.package.encode()] = parcels_of(attached.values())
    return bundle


def parcels_for(pickled: bytes) -> Parcels:
    """The files of the plugins that a pickle names, also in a pickle inside it."""
    return {digest: pack for package, own in _parcels.items() if package in pickled for digest, pack in own.items()}


def _code(files: Sequence[PluginFile]) -> list[str]:
    texts = {source.text for file in files for source in file.sources.values()}
    named = ((os.path.relpath(path, file.root), each) for file in files for path, each in file.attachments.items())
    return sorted(texts | {f"{path} {each.digest} {each.executable}" for path, each in named})


def _load_folder(files: Sequence[PluginFile]) -> list[Any]:
    bundle = _bundled(files)
    offers = [(file, value) for file in files for value in _offers(_import(bundle, file), bundle.package)]
    distinct = list({id(value): value for _, value in offers}.values())
    for value in distinct:
        if isinstance(value, type):
            offering = [file for file, offered in offers if offered is value]
            defining = [file for file in offering if value.__module__ == f"{bundle.package}.{file.module}"]
            stamp(value, _code(defining or offering))
    return distinct


@cache
def _warn_if_left_behind(module: str) -> None:
    with contextlib.suppress(ValueError):  # Raised for `__main__`.
        if is_loose(importlib.util.find_spec(module)):
            log.warning(
                "The module %s is neither installed nor beside the plugin that imports it. "
                "It is not sent to workers, and editing it reruns no task.",
                module,
            )


def _import(bundle: Bundle, file: PluginFile) -> ModuleType:
    try:
        with contextlib.redirect_stdout(sys.stderr):
            module = importlib.import_module(f"{bundle.package}.{file.module}")
    except SyntaxError as error:
        raise InputError(f"this is not valid Python: {error.msg}.", error.filename, error.lineno) from None
    except (Exception, SystemExit) as error:
        path, line = raised_at(error, [source.path for source in bundle.sources.values()])
        cause = summary(error).replace(f"{bundle.package}.", "")
        raise InputError(
            f"the plugin fails to import: {cause}.", path or file.sources[file.module].path, line
        ) from None
    for name in file.outside:
        _warn_if_left_behind(name)
    return module


def _offers(module: ModuleType, package: str) -> list[Any]:
    values = list(vars(module).values())
    classes = [
        value
        for value in values
        if isinstance(value, type) and issubclass(value, Algorithm | Problem) and value.__module__.startswith(package)
    ]
    named = [each for each in classes if "name" in vars(each)]
    if classes and not named:
        cause = f'the class {classes[-1].__name__} has no name. Add a line such as name = "mine", without a type.'
        raise InputError(cause, *place_of(classes[-1]))
    if not named:
        cause = "the plugin has no usable class. Derive one from StepRule, Algorithm or OracleProblem."
        raise InputError(cause, module.__file__, 1)
    return [*named, *(value for value in values if isinstance(value, Family))]
