"""From a spec to tasks, to Ray, to Parquet, MLflow and a report; the racing tuner; the command line."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orchestrator.settings import NEEDS_WSL

if TYPE_CHECKING:
    from orchestrator.api import run, tune

__all__ = ["run", "tune"]


def __getattr__(name: str) -> Any:
    """Import on first use, which keeps `dualrace --help` quick."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if sys.platform == "win32":
        raise ImportError(NEEDS_WSL)
    refuse_hidden_packages()
    from orchestrator import api

    return getattr(api, name)


def refuse_hidden_packages() -> None:
    """Python looks beside a script or a notebook first, where the user may have a `solvers.py` too."""
    for package in ("experiments", "instances", "solvers", "workers"):
        origin = getattr(find_spec(package), "origin", None)
        if origin and Path(origin).resolve().parent != Path(__file__).resolve().parents[1] / package:
            raise ImportError(f"{origin} hides dualrace's package {package!r}. Rename it, or start Python with -P.")
