"""The options that several commands share."""

import functools
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from orchestrator.settings import Settings


def _positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("it must be a positive number of seconds.")
    return value


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="An output folder.", show_default=False)]
TrackingUri = Annotated[
    str | None, typer.Option("--tracking-uri", help="MLflow. Default: MLFLOW_TRACKING_URI, or runs/mlflow.db.")
]
Data = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="Benchmark files. Default: DUALRACE_DATA.")]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="S", callback=_positive, help="Seconds for each run.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
PluginFiles = Annotated[
    list[Path] | None, typer.Option("--plugin", metavar="FILE", help="A Python file with your own method or problem.")
]


def _settings(
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder. Default: runs/NAME.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="The most tasks at once. Default: all cores.")] = None,
    address: Annotated[
        str | None, typer.Option(help="A running Ray cluster, or slurm inside a Slurm job. Default: start a local one.")
    ] = None,
    tracking_uri: TrackingUri = None,
    no_mlflow: Annotated[bool, typer.Option("--no-mlflow", help="Write only the output folder.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the input and count the tasks; run nothing.")
    ] = False,
    data: Data = None,
) -> Settings:
    return Settings(out, workers, address, tracking_uri, not no_mlflow, data, dry_run)


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of all that compute tasks. It gets them as its first argument."""
    shared, (_, *own) = inspect.signature(_settings).parameters, inspect.signature(command).parameters.values()

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def extended(**values: Any) -> None:
        command(_settings(**{name: values.pop(name) for name in shared}), **values)

    signature = inspect.Signature([*own, *shared.values()])
    vars(extended).update(__signature__=signature)
    extended.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return extended
