"""Rechecking results with plain code that imports nothing from the rest of `solvers`.

A problem's checker is the module or subpackage of its name. It has a function `check(instance, row, arrays)` that
returns a `Finding`, and raises `CertificateError` if a reported number is not borne out.
"""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from typing import Any

from solvers.certificates.arrays import Arrays, CertificateError
from solvers.certificates.finding import Finding, Row
from solvers.certificates.mstc.proof import Proof, prove_bound, tree_cost

__all__ = ["CertificateError", "Proof", "prove_bound", "tree_cost"]


@cache
def checkers() -> dict[str, Callable[[Any, Row, Arrays], Finding]]:
    modules = {each.name: importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)}
    return {name.replace("_", "-"): module.check for name, module in modules.items() if hasattr(module, "check")}
