"""A user's Python files as a value, which any process can import without seeing the files."""

import builtins
import hashlib
import importlib.abc
import linecache
import os
import pickle
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from workers.bundle_cache import PREFIX, enable_numba_cache
from workers.node_files import File, NodeFiles

OWN_PACKAGES = frozenset({"dualrace", "experiments", "instances", "orchestrator", "solvers", "workers"})
"""In a bundle these names always mean dualrace's packages, whatever lies beside the user's file."""

_installed: dict[str, "Bundle"] = {}
_nodes: list[NodeFiles] = []


class Source(NamedTuple):
    path: str
    text: str


@dataclass(frozen=True, eq=False)
class Bundle(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Modules by their dotted names.

    They are imported below a package that is named after their content. So they hide no other module, and an
    edited file is a new module, also in a notebook or a worker that has imported the old one.
    """

    sources: Mapping[str, Source]
    files: tuple[File, ...] = ()
    """Those that its plugins name."""
    places: Mapping[str, str] = field(default_factory=dict)
    """Where the modules of those plugins lie among the files. On a worker, their `__file__` points there."""

    @cached_property
    def package(self) -> str:
        return PREFIX + hashlib.sha256(repr([*sorted(self.sources.items()), *self.files]).encode()).hexdigest()[:16]

    def install(self) -> None:
        if self.package not in _installed:
            enable_numba_cache()
            _installed[self.package] = self
            sys.meta_path.insert(0, self)

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        if package != self.package or (name and name not in self.sources):
            return None
        if not name:
            return ModuleSpec(fullname, self, is_package=True)
        spec = ModuleSpec(fullname, self, origin=self.sources[name].path)
        spec.has_location = True
        folder, file = os.path.split(self.sources[name].path)
        if file == "__init__.py":
            spec.submodule_search_locations = [folder]  # For compiled extensions, which do not travel.
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if name := module.__name__.partition(".")[2]:
            path, text = self.sources[name]
            linecache.cache[path] = (len(text), None, [f"{line}\n" for line in text.split("\n")], path)
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
            if name in self.places and _nodes:
                module.__file__ = str(_laid_out(self, _nodes[-1]) / self.places[name])
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        """The `import` statement of the bundle's modules, which finds their siblings first."""
        top = name.partition(".")[0]
        if level or top in OWN_PACKAGES or top not in self.sources:
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self.package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.package}.{top}"]


@contextmanager
def files_from(node: NodeFiles) -> Iterator[None]:
    """A module that is imported inside finds the files of its plugin on this node."""
    _nodes.append(node)
    try:
        yield
    finally:
        _nodes.pop()


@cache
def _laid_out(bundle: Bundle, node: NodeFiles) -> Path:
    folder = node.new_folder()
    node.lay_out(bundle.files, folder)
    for place in bundle.places.values():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
    return folder


def bundle_of(module: str) -> Bundle | None:
    return _installed.get(module.partition(".")[0])


def load_with(bundles: Iterable[Bundle], pickled: bytes) -> Any:
    """Unpickle a value whose classes are defined in these bundles."""
    for bundle in bundles:
        bundle.install()
    return pickle.loads(pickled)
