"""The commands on what is stored: `status`, `report`, `verify`, `sync` and `ui`."""

import sys
from collections import Counter
from contextlib import closing
from typing import Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.output import print_json, print_report

_LISTED = 20
_NOUNS = {"lower_bound": "bounds", "objective": "solutions", "infeasible": "proofs of infeasibility"}


def status(folder: options.Folder, as_json: options.Json = False) -> None:
    """Count a folder's finished, failed and missing tasks. It works during a run too."""
    from orchestrator.store import Archive

    archive = Archive(folder)
    counts = Counter({"ok": 0})
    counts.update(row["status"] for row in archive.rows())
    tasks = counts.total() if archive.plan is None else len(archive.plan)
    counts["missing"] = tasks - counts.total()
    if as_json:
        return print_json({"name": archive.manifest.name, "tasks": tasks, **counts})
    print(f"{archive.manifest.name}: {tasks} tasks, {', '.join(f'{n} {status}' for status, n in counts.items())}.")
    failures = [row for row in archive.rows() if row["status"] != "ok"]
    for row in failures[:_LISTED]:
        print(f"{row['status']}: {row['instance']}, {row['label']}, seed {row['seed']}: {row.get('error', '')}")
    if len(failures) > _LISTED:
        print(f"... and {len(failures) - _LISTED} more.")


def report(folder: options.Folder) -> None:
    """Write the report again from the stored results."""
    from orchestrator.folder_views import write_report
    from orchestrator.store import Archive

    print_report(write_report(Archive(folder)), folder)


def verify(folder: options.Folder, data: options.Data = None) -> None:
    """Recheck a folder's bounds and solutions with code that is independent of the solvers."""
    from orchestrator.verification import verify

    audit = verify(folder, data)
    print(f"Confirmed: {', '.join(f'{audit.checked[claim]} {noun}' for claim, noun in _NOUNS.items())}.")
    if audit.reported:
        print(f"Not checked: {audit.reported} results of programs, whose numbers are passed on as reported.")
    for step, count in sorted(audit.trusted.items()):
        print(f"Taken on trust in {count} of those results: {step}.")
    for (problem, claim), count in sorted(audit.unchecked.items()):
        print(f"Not checked: {count} {_NOUNS[claim]} of {problem}.")
    for text in audit.refuted:
        print(f"REFUTED: {text}.")
    for text in audit.unavailable.values():
        print(f"error: cannot check {text} A file that has moved is looked for in --data.", file=sys.stderr)
    raise typer.Exit(1 if audit.refuted else 2 if audit.unavailable else 0)


def sync(folder: options.Folder, tracking_uri: options.TrackingUri = None) -> None:
    """Write to MLflow whatever it lacks of a folder."""
    from orchestrator.folder_views import entries_for, update_description
    from orchestrator.settings import Settings
    from orchestrator.store import Manifest
    from orchestrator.store.claim import lock_folder
    from orchestrator.tracking.mirror import Mirror

    manifest = Manifest.read(folder)
    lock = lock_folder(folder)
    try:
        with closing(
            Mirror(folder, Settings(tracking_uri=tracking_uri).tracker or "", entries_for(manifest))
        ) as mirror:
            update_description(folder)
            problem = mirror.finish()
    finally:
        lock.release()
    if problem:
        print(f"error: {problem}", file=sys.stderr)
        raise typer.Exit(1)
    print(f"MLflow has all of {manifest.name}.")


def ui(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 5000,
    tracking_uri: options.TrackingUri = None,
) -> None:
    """Serve MLflow's pages for the workspace, on loopback."""
    from orchestrator.cluster.privacy import redacted
    from orchestrator.settings import Settings
    from orchestrator.tracking.ui import serve

    tracker = Settings(tracking_uri=tracking_uri).tracker or ""
    if tracker.startswith(("http://", "https://")):
        print(f"The tracker is a server already. Open {redacted(tracker)}")
    else:
        serve(tracker, port)
