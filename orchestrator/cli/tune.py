"""`dualrace tune`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.output import print_json, print_report
from orchestrator.settings import Settings

if TYPE_CHECKING:
    from orchestrator.tuning.driver import Tuned
    from orchestrator.tuning.scenario import Scenario


@options.with_settings
def tune(
    settings: Settings,
    scenario: Annotated[
        str, typer.Argument(help="A TOML file, irace's scenario.txt, or a built-in name such as nsbb.")
    ],
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="The seed of the tuning.")] = None,
    budget: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="The most runs of the races, in place of any time budget.")
    ] = None,
    width: Annotated[
        str | None, typer.Option(metavar="N|auto", help="Keep N runs in flight, or one for each worker.")
    ] = None,
    sampling: Annotated[
        str | None, typer.Option(metavar="HOW", help="model (the default), irace for plain irace, or grid.")
    ] = None,
    ablation: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Instances for the ablation; 0 for none.")
    ] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Run stored failures again.")] = False,
    as_json: options.Json = False,
) -> None:
    """Find good parameter values by iterated racing, or resume that."""
    from orchestrator.cluster.connection import Cluster
    from orchestrator.tuning.course import with_width
    from orchestrator.tuning.driver import folder_name, run_tuning
    from orchestrator.tuning.scenarios.loading import load_scenario

    loaded = load_scenario(scenario, settings.data, seed=seed, budget=budget, sampling=sampling, ablation=ablation)
    loaded = with_width(loaded, width)
    folder = settings.folder(folder_name(loaded))
    if settings.dry_run:
        counts: dict[str, float] = {
            "budget": loaded.budget,
            "instances": len(loaded.training),
            "test_instances": len(loaded.test),
        }
        counts |= {"max_time": loaded.max_time} if loaded.max_time else {}
        return print_json(counts) if as_json else print_scenario(loaded, folder)
    with Cluster(settings.address, settings.workers or loaded.workers) as cluster:
        tuned = run_tuning(loaded, folder, cluster, settings, retry_failed)
    if as_json:
        print(*(f"warning: {text}\n" for text in tuned.report.warnings), sep="", end="", file=sys.stderr)
        print_json({"best": tuned.best, "elites": tuned.elites, "evaluations": tuned.evaluations})
    else:
        print_counts(tuned)
        print_report(tuned.report, folder)
        if tuned.best is not None:
            print(f"Winner: {folder / 'winner.toml'}")
    raise typer.Exit(1 if tuned.failed or tuned.best is None else 0)


def print_scenario(scenario: "Scenario", folder: Path) -> None:
    goal = f"{'maximize' if scenario.goal.maximize else 'minimize'} {scenario.goal.column}"
    budget = f"a time of {scenario.max_time:g}" if scenario.max_time else f"{scenario.budget} runs"
    print(
        f"{scenario.name}: tune {scenario.space.dimension} parameter(s) of {scenario.target.title} to {goal}, in at "
        f"most {budget} on {len(scenario.training)} instance(s), then test on {len(scenario.test)}, "
        f"into {folder}."
    )


def print_counts(tuned: "Tuned") -> None:
    counts = f"{tuned.computed} computed, {tuned.tasks - tuned.computed} reused, {tuned.failed} failed"
    print(f"{tuned.folder.name}: {tuned.evaluations} runs in races, {tuned.tasks} in all, {counts}.")
