"""Run, reproduce and tune experiments with nonsmooth and Lagrangian optimization methods.

Each name is imported on first use. The classes for a method or a problem of your own are in `solvers`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from instances import load
    from orchestrator.api import run, tune
    from solvers import minimize, solve

__all__ = ["__version__", "load", "minimize", "run", "solve", "tune"]
__version__ = "0.1.0"

_HOMES = {"load": "instances", "minimize": "solvers", "run": "orchestrator", "solve": "solvers", "tune": "orchestrator"}

if not TYPE_CHECKING:  # Or else a type checker would accept any misspelled name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from orchestrator import refuse_hidden_packages

        refuse_hidden_packages()
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
