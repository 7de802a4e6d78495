"""`dualrace reproduce`."""

import logging
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.output import print_dry_run, print_finished
from orchestrator.cli.tune import print_counts, print_scenario
from orchestrator.settings import WORKSPACE, Settings

if TYPE_CHECKING:
    from experiments.document import Report
    from experiments.study import Size, Study


@options.with_settings
def reproduce(
    settings: Settings,
    paper: Annotated[str, typer.Argument(help="A paper's short name (see `dualrace list`), or all.")],
    table: Annotated[
        list[str] | None, typer.Option(metavar="T", help="Only this table, such as 7.1, or figure, such as figure-3.4.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="A subset that takes under a minute.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Also the runs that the default leaves out.")] = False,
    time_limit: options.TimeLimit = None,
) -> None:
    """Compute a paper's tables and figures, and compare them with the published ones."""
    from experiments.study import studies
    from instances.errors import InputError, unknown
    from orchestrator.cluster.connection import Cluster
    from orchestrator.reporting.index import counts_by_cause, write_index
    from orchestrator.running import plan_study, plan_tunings, run_plan

    papers = {name: study for name, study in studies().items() if study.is_paper}
    if paper not in [*papers, "all"]:
        raise InputError(unknown("paper", paper, [*papers, "all"]))
    if quick and full:
        raise InputError("--quick and --full exclude each other.")
    if table and paper == "all":
        raise InputError("--table needs one paper, not all.")
    size: Size = "quick" if quick else "full" if full else "default"
    plans, reports = {}, dict[str, "Report | str"]()
    for name in papers if paper == "all" else [paper]:
        try:
            plans[name] = plan_study(papers[name], size, settings.data, _parts(papers[name], table or []), time_limit)
        except InputError as error:
            if paper != "all":
                raise
            logging.getLogger("dualrace").warning("%s is left out: %s", name, error)
            reports[name] = str(error)
    status = 2 if reports else 0
    with Cluster(settings.address, settings.workers) as cluster:
        for name, planned in plans.items():
            folder = (settings.out or WORKSPACE) / name if paper == "all" else settings.folder(name)
            if settings.dry_run:
                print_dry_run(planned, folder)
                for key, scenario in plan_tunings(planned, papers[name], settings.data).items():
                    print_scenario(scenario, folder / key)
                continue
            finished = run_plan(planned, papers[name], folder, cluster, settings)
            for tuned in finished.tunings:
                print_counts(tuned)
            print_finished(finished)
            reports[name] = finished.report
            if finished.failed or any(tuned.failed for tuned in finished.tunings):
                status = status or 1
    if paper == "all" and not settings.dry_run:
        counts = counts_by_cause(reports)
        print(f"\nThe papers' {sum(counts.values())} tables and figures:")
        print("\n".join(f"{count:4}  {heading}" for heading, count in counts.items()))
        print(f"Index: {write_index(settings.out or WORKSPACE, reports)}")
    raise typer.Exit(status)


def _parts(study: "Study", names: list[str]) -> list[str] | None:
    from instances.errors import InputError, unknown

    keys = {key.removeprefix("table-"): key for key in study.parts}
    short = [name.lower().replace(" ", "-").removeprefix("table-") for name in names]
    for name in short:
        if name not in keys:
            raise InputError(unknown(f"table of {study.name}", name, keys))
    return [keys[name] for name in short] or None
