"""`dualrace run`."""

from typing import Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.output import print_dry_run, print_finished
from orchestrator.settings import Settings


@options.with_settings
def run(
    settings: Settings, spec: Annotated[str, typer.Argument(help="A TOML file, or a built-in name such as quickstart.")]
) -> None:
    """Run an experiment, or what is still missing of it."""
    from orchestrator.cluster.connection import Cluster
    from orchestrator.running import plan_reference, run_plan

    planned, study = plan_reference(spec, settings.data)
    folder = settings.folder(planned.name)
    if settings.dry_run:
        return print_dry_run(planned, folder)
    with Cluster(settings.address, settings.workers) as cluster:
        finished = run_plan(planned, study, folder, cluster, settings)
    print_finished(finished)
    raise typer.Exit(1 if finished.failed else 0)
