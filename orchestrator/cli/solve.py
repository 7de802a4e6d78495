"""`dualrace solve`."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator
from typing import Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.output import print_json

QUIET_SECONDS = 4.0
_ORDER = """instance algorithm status stop_reason sense profit profit_upper_bound lower_bound dual_upper_bound objective
    iterations evaluations seconds"""
"""Those of these columns that a result has come first."""


def solve(
    instance: Annotated[str, typer.Argument(help="A path, a catalogue name or a generator spec.")],
    algorithm: Annotated[str, typer.Option("--algorithm", "-a", help="See `dualrace list`.")],
    problem: Annotated[str | None, typer.Option(help="Needed if the file does not tell.")] = None,
    param: Annotated[
        list[str] | None, typer.Option("--param", "-p", metavar="KEY=VALUE", help="A parameter of the algorithm.")
    ] = None,
    option: Annotated[
        list[str] | None, typer.Option("--option", "-o", metavar="KEY=VALUE", help="An option of the problem.")
    ] = None,
    plugin: options.PluginFiles = None,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1)] = 0,
    time_limit: options.TimeLimit = None,
    data: options.Data = None,
    as_json: options.Json = False,
) -> None:
    """Run one algorithm on one instance, in this process."""
    from instances.loading import load
    from instances.parameters import parse_assignments
    from orchestrator import plugins
    from orchestrator.planning.tasks import Recipe, Task
    from solvers import registry
    from solvers.activity import doing
    from workers.execution import Executor
    from workers.orders import Limits

    with _telling(), contextlib.redirect_stdout(sys.stderr), plugins.using(plugin or []):
        registry.algorithm_class(algorithm)
        doing("reading the instance")
        loaded = load(instance, problem and registry.problem_class(problem).name, data)
        kind = registry.problem_class(loaded.problem)
        chosen = registry.build_options(kind, parse_assignments(option or []))
        method = registry.build_algorithm(algorithm, kind, parse_assignments(param or []), loaded)
        task = Task(Recipe(kind, chosen, method, Limits(time_limit)), loaded, seed)
        outcome = Executor(lambda _: plugins.dumps(loaded), lambda _: None).run(task.order())
    row = task.row(outcome)
    if as_json:
        print_json(row | {"solution": outcome.arrays["solution"].tolist() if "solution" in outcome.arrays else None})
    else:
        metrics = [f"metric_{key}" if f"metric_{key}" in row else key for key in outcome.metrics]
        first = [key for key in _ORDER.split() if key in row]
        for key in dict.fromkeys([*first, *(["stand_in"] if loaded.generated else []), *metrics]):
            value = row[key]
            spec = (".3g" if key.endswith("seconds") else "") if isinstance(value, float) else ""
            print(f"{key:<20} {'–' if value is None else format(value, spec)}")
    if row["status"] != "ok":
        print(f"error: {row['error']}", file=sys.stderr)
        raise typer.Exit(1 if row["traceback"] else 2)


@contextlib.contextmanager
def _telling() -> Iterator[None]:
    """Say on standard error what the solver is doing, once it has taken a few seconds, and then ever less often."""
    from solvers.activity import current

    ended, start = threading.Event(), time.monotonic()

    def tell() -> None:
        while not ended.wait(max(QUIET_SECONDS, (time.monotonic() - start) / 5)):
            print(f"{time.monotonic() - start:.0f} s: {current()}", file=sys.stderr, flush=True)

    (thread := threading.Thread(target=tell, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
