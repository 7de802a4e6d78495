"""Telling a user's own code from the installed one, and putting its hash into the ids of its tasks."""

import hashlib
import site
import sys
import sysconfig
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any

from workers.bundle import OWN_PACKAGES, bundle_of


def is_users(module: str | None) -> bool:
    """Whether a module is neither installed nor a plugin file, so that a worker cannot be expected to have it."""
    if not module or module.partition(".")[0] in OWN_PACKAGES or bundle_of(module):
        return False
    if module == "__main__" or module not in sys.modules:
        return True
    return is_loose(getattr(sys.modules[module], "__spec__", None))


def is_loose(spec: ModuleSpec | None) -> bool:
    """Whether these are Python files outside the folders of installed packages."""
    if spec is None or spec.name in OWN_PACKAGES or not (spec.origin or ".py").endswith(".py"):
        return False
    return not all(map(_is_installed, [spec.origin] if spec.origin else spec.submodule_search_locations or []))


@cache
def _is_installed(file: str) -> bool:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages()]
    path = Path(file)
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(map(path.is_relative_to, libraries))


_MARK = "+code."


def declared_version(kind: Any) -> str:
    """The version that the author wrote, or that the class inherits."""
    return str(kind.version).partition(_MARK)[0]


def digest(code: list[str]) -> str:
    return hashlib.sha256(ascii(code).encode()).hexdigest()[:16]


def stamp(kind: Any, code: list[str]) -> None:
    kind.version = f"{declared_version(kind)}{_MARK}{digest(code)}"
