"""`dualrace log`."""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options

if TYPE_CHECKING:
    from orchestrator.planning.tasks import Row

_LISTED = 20


def log(
    folder: options.Folder,
    task: Annotated[
        list[str] | None,
        typer.Argument(help="A task's id or its beginning, or words such as its instance, label, status and seed=1."),
    ] = None,
) -> None:
    """Show what a task's program printed. Without a task, list them."""
    from instances.errors import InputError
    from orchestrator.store import Archive
    from workers.orders import OUTPUT

    archive = Archive(folder)
    if not task:
        return print(*map(_described, archive.rows()), sep="\n")
    exact = archive.row(task[0]) if len(task) == 1 else None
    rows = [exact] if exact else [row for row in archive.rows() if all(_fits(row, word) for word in task)]
    if not rows:
        raise InputError(f"no stored task fits {' '.join(task)!r}. Leave that out to list them.", folder)
    if len(rows) > 1:
        listed = [*map(_described, rows[:_LISTED]), *["..."] * (len(rows) > _LISTED)]
        raise InputError("\n  ".join([f"{len(rows)} tasks fit {' '.join(task)!r}. Name one:", *listed]))
    row = rows[0]
    output = dict(archive.arrays([row["task_id"]])).get(row["task_id"], {}).get(OUTPUT)
    notes = [_described(row), row.get("error", ""), row.get("traceback", "")]
    if output is None or not row.get("reported"):
        return print(*filter(None, notes), "No output is stored for this task.", sep="\n", file=sys.stderr)
    notes[1] = notes[1].partition(" Its output ends:")[0]
    print(*filter(None, notes), sep="\n", file=sys.stderr, flush=True)
    print(output.tobytes().decode(errors="replace"), end="")


def _fits(row: "Row", word: str) -> bool:
    is_id = len(word) >= 4 and row["task_id"].startswith(word)
    return is_id or word in (row["instance"], row["label"], row["status"], *_settings(row))


def _settings(row: "Row") -> list[str]:
    values = {**json.loads(row["params"]), "seed": row["seed"]}
    return [f"{key}={value if isinstance(value, str) else json.dumps(value)}" for key, value in values.items()]


def _described(row: "Row") -> str:
    settings = _settings(row) if row.get("reported") else _settings(row)[-1:]
    return f"{row['task_id']}  {row['status']}  {row['instance']}  {row['label']}  {' '.join(settings)}"
