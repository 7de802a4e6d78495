"""`dualrace instances`."""

import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options

if TYPE_CHECKING:
    from instances.catalogue import Entry

app = typer.Typer(help="List, download and generate instances.", no_args_is_help=True, rich_markup_mode=None)

Patterns = Annotated[list[str] | None, typer.Argument(help="Names, patterns or problems. Default: all.")]


@app.command("list")
def list_(patterns: Patterns = None, data: options.Data = None) -> None:
    """Show the catalogue, and which of its files are on disk."""
    from instances.catalogue import find
    from instances.family import families

    built_in = [(name, each.problem) for each in families().values() for name in each.built_in]
    built_in = [names for names in built_in if any(_matches(names, pattern) for pattern in patterns or ["*"])]
    print(f"{'name':<28} {'problem':<18} where")
    for name, problem in built_in:
        print(f"{name:<28} {problem:<18} built in")
    left = [pattern for pattern in patterns or ["*"] if not any(_matches(names, pattern) for names in built_in)]
    for entry in _entries(patterns or ["*"], required=left):
        print(f"{entry.name:<28} {entry.problem:<18} {find(entry, data) or f'missing: {entry.file}'}")


@app.command()
def fetch(patterns: Patterns = None, data: options.Data = None) -> None:
    """Download the catalogue files that are missing, and check their checksums."""
    from instances import catalogue

    print(*catalogue.fetch(_entries(patterns or ["*"], required=patterns or []), data), sep="\n")


@app.command()
def generate(
    spec: Annotated[str, typer.Argument(help="Such as mstc:nodes=25,edges=60,conflicts=70,seed=1.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: the instance's name.")] = None,
) -> None:
    """Write a generated instance to a new file."""
    from instances import loading
    from instances.errors import InputError
    from instances.family import family

    instance = loading.generate(spec)
    kind = family(instance.problem)
    if kind.write is None:
        raise InputError(f"{kind.problem} instances have no file format.")
    path = out or Path(f"{instance.name}{(*kind.suffixes, '.txt')[0]}")
    if path.exists():
        raise InputError("this exists already. Name a new file with --out.", path)
    path.parent.mkdir(parents=True, exist_ok=True)
    kind.write(instance, path)
    print(path)


def _matches(names: tuple[str, str], pattern: str) -> bool:
    return fnmatch.fnmatchcase(names[0].lower(), pattern.lower()) or names[1] == pattern


def _entries(patterns: list[str], required: list[str]) -> "list[Entry]":
    from instances.catalogue import catalogue
    from instances.errors import InputError, unknown

    found = {p: [e for e in catalogue().values() if _matches((e.name, e.problem), p)] for p in patterns}
    for pattern in required:
        if not found[pattern]:
            raise InputError(unknown("catalogue name", pattern, catalogue()))
    return list(dict.fromkeys(entry for entries in found.values() for entry in entries))
