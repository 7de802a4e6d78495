"""The Python interface."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from orchestrator.cluster.connection import Cluster
from orchestrator.planning.plan import plan
from orchestrator.planning.python_spec import from_python
from orchestrator.running import plan_reference, run_plan
from orchestrator.settings import Settings

if TYPE_CHECKING:
    from orchestrator.tuning.driver import Tuned


def run(
    spec: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    mlflow: bool = True,
    data: str | Path | None = None,
) -> pd.DataFrame:
    """Do what `dualrace run` does, and return the rows of `results.parquet`.

    `spec` is a TOML file, a built-in name, or the same keys as a mapping. There, classes may stand for the names of
    algorithms and problems, and `Instance` objects for files. A Ray that is already started is used and left running.
    """
    settings = Settings(_path(out), workers, address, tracking_uri, mlflow, _path(data))
    if isinstance(spec, Mapping):
        planned, study = plan(from_python(spec), settings.data), None
    else:
        planned, study = plan_reference(spec, settings.data)
    with Cluster(address, workers) as cluster:
        return run_plan(planned, study, settings.folder(planned.name), cluster, settings).archive.results().rows


def tune(
    scenario: str | Path | Mapping[str, Any],
    *,
    seed: int | None = None,
    budget: int | None = None,
    width: int | str | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    mlflow: bool = True,
    data: str | Path | None = None,
) -> "Tuned":
    """Do what `dualrace tune` does. The result has `best`, `elites`, `evaluations` and `folder`.

    `scenario` is a file, a built-in name, or the keys of a TOML scenario as a mapping, in which `function` may be
    the function itself. `width` is how many runs are kept in flight, or "auto" for one for each worker.
    A Ray that is already started is used and left running.
    """
    # These bring scipy.stats, which `run` can do without.
    from orchestrator.tuning.course import with_width
    from orchestrator.tuning.driver import folder_name, run_tuning
    from orchestrator.tuning.scenarios.loading import load_scenario

    settings = Settings(_path(out), workers, address, tracking_uri, mlflow, _path(data))
    loaded = with_width(load_scenario(scenario, settings.data, seed=seed, budget=budget), width)
    with Cluster(address, workers or loaded.workers) as cluster:
        return run_tuning(loaded, settings.folder(folder_name(loaded)), cluster, settings)


def _path(value: str | Path | None) -> Path | None:
    return Path(value) if value else None
