"""Which dualrace, and which machine, this is. A driver compares a node's answer with its own."""

import hashlib
import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from workers.cgroups import cpu_quota

_PACKAGES = ("instances", "solvers", "workers")
_LIBRARIES = ("numba", "numpy", "scipy", "highspy")


@cache
def release() -> str:
    """The version with a hash of the code that tasks run, since two commits can share a version number.

    Drivers of other versions call this too, so its name and meaning must stay.
    """
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(path.relative_to(root) for name in _PACKAGES for path in (root / name).rglob("*.py")):
        if all(part.isidentifier() for part in path.with_suffix("").parts):  # Not an editor's copy.
            digest.update(f"{path}\0".encode() + (root / path).read_bytes().replace(b"\r\n", b"\n"))
    return f"{installed_version('dualrace')}+{digest.hexdigest()[:12]}"


@cache
def machine() -> dict[str, Any]:
    versions = {name: installed_version(name) for name in _LIBRARIES}
    return {"host": platform.node(), "cpu": cpu_name(), "versions": versions}


def installed_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def available_cores() -> int:
    """Those that the process may run on, and no more than a container's quota pays for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(cores, cpu_quota())))


def cpu_name() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    except (OSError, StopIteration):
        return platform.processor() or platform.machine()
