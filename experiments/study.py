"""Built-in experiments. Each subpackage of `experiments` has one, named `STUDY`."""

import importlib
import pkgutil
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

from experiments.document import Report, Verdict
from experiments.results import Results

Size: TypeAlias = Literal["quick", "default", "full"]


@dataclass(frozen=True)
class Study:
    name: str
    summary: str
    spec: Callable[[Size], dict[str, Any]]
    """The values of a spec with named `groups`. `results.spec["size"]` tells the report which it was."""
    report: Callable[[Results], Report]
    """It must cope with groups that were left out and with tasks that failed."""
    parts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For a paper: the key of each table and figure, and the groups that it needs."""
    tunings: Mapping[str, str] = field(default_factory=dict)
    """The keys of the tables that come from a tuning, each with the name of its built-in scenario.

    The tuning runs in the subfolder of that key, and its own report has a section of that key.
    """
    ours: Sequence[str] = ()
    """The keys among `parts` that the paper does not have. The index lists them apart, and does not count them."""
    left_out: Mapping[str, Verdict] = field(default_factory=dict)
    """The paper's tables and figures that have no counterpart here, each with the status "left out" and its reason."""
    illustrations: Sequence[str] = ()
    """The keys of the paper's figures that show no result. The index names them, and does not count them."""

    @property
    def is_paper(self) -> bool:
        return bool(self.parts)


def read_spec(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def studies() -> dict[str, Study]:
    packages = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.ispkg]
    found = [importlib.import_module(f"experiments.{package}").STUDY for package in packages]
    return {study.name: study for study in found}


def scenarios() -> dict[str, Path]:
    """The built-in tunings `experiments/PACKAGE/scenarios/NAME.toml`, by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*/scenarios/*.toml"))}
