"""Checking every result of an output folder."""

import itertools
import json
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from instances.errors import InputError
from instances.instance import Instance
from instances.loading import load
from orchestrator.dispatch.progress import Progress
from orchestrator.planning.tasks import Row
from orchestrator.store import Manifest
from orchestrator.store.archive import PARTS
from orchestrator.store.files import DamagedFileError
from orchestrator.store.merged import Merged
from orchestrator.store.parts import Part
from orchestrator.store.pieces import Arrays
from solvers.certificates import CertificateError, checkers


@dataclass
class Audit:
    checked: Counter[str] = field(default_factory=Counter)
    """How many of each claim (`lower_bound`, `objective`, `infeasible`) were borne out."""
    trusted: Counter[str] = field(default_factory=Counter)
    """The steps that those checks took on trust, with the number of results for each."""
    unchecked: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By problem and claim."""
    reported: int = 0
    """The results of users' programs. They come with no solution and no certificate, and are left alone."""
    refuted: list[str] = field(default_factory=list)
    unavailable: dict[str, str] = field(default_factory=dict)
    """The instances that could not be had, with the reason."""


def verify(folder: Path, data: Path | None = None) -> Audit:
    """Check a folder, and those directly below it, such as the papers of `reproduce all`."""
    below = [path.parent for path in sorted(folder.glob("[!.]*/spec.json"))]
    audit = Audit()
    for each in below if below and not (folder / "spec.json").exists() else [folder, *below]:
        _check_folder(each, data, audit)
    _load_again.cache_clear()
    return audit


def _check_folder(folder: Path, data: Path | None, audit: Audit) -> None:
    """A damaged file is a refutation, and does not keep the others from being checked."""
    name = Manifest.read(folder).name
    sources: list[Merged | Part] = [Merged(folder), *map(Part, sorted((folder / PARTS).glob("*.parquet")))]
    scanned = []
    for source in sources:
        with _noting_damage(audit):
            scanned.append((source, source.scan()[0]))
    with Progress(name, sum(len(rows) for _, rows in scanned)) as progress:
        for source, rows in scanned:
            with _noting_damage(audit):
                for row, arrays in _stored(source, rows):
                    _check(row, arrays, data, audit)
                    progress.advance(1)


@contextmanager
def _noting_damage(audit: Audit) -> Iterator[None]:
    try:
        yield
    except DamagedFileError as error:
        audit.refuted.append(str(error))


def _stored(source: Merged | Part, rows: dict[str, str]) -> Iterator[tuple[Row, Arrays]]:
    """The rows just as `results.parquet` or an unmerged part shows them, each with its arrays."""
    bare = dict.fromkeys(rows)
    for task_id, pieces in itertools.groupby(source.pieces(rows), key=lambda piece: piece.task_id):
        bare.pop(task_id, None)
        yield json.loads(rows[task_id]), {piece.name: piece.array for piece in pieces}
    yield from ((json.loads(rows[task_id]), {}) for task_id in bare)


def _check(row: Row, arrays: Arrays, data: Path | None, audit: Audit) -> None:
    if row["algorithm"] == "program" and row.get("reported"):
        audit.reported += row["status"] == "ok" or "lower_bound" in row or "objective" in row
        return
    problem = row["problem"]
    claims: list[str] = [column for column in ("lower_bound", "objective") if column in row]
    claims += ["infeasible"] if row.get("stop_reason") == "infeasible" else []
    unchecked = claims
    if claims and problem in checkers() and row["source"] not in audit.unavailable:
        try:
            instance = _load_again(row["source"], problem, row["instance_digest"], data)
            finding = checkers()[problem](instance, row, arrays)
        except InputError as error:
            audit.unavailable[row["source"]] = f"{row['instance']}: {error}"
        except (CertificateError, IndexError, TypeError, ValueError) as error:
            cause = (
                str(error) if isinstance(error, CertificateError) else f"its arrays do not fit the instance ({error})"
            )
            audit.refuted.append(f"{row['instance']}, {row['label']}, task {row['task_id']}: {cause}")
            return
        else:
            unchecked = [claim for claim in claims if claim in finding.unchecked]
            audit.trusted.update(f"{problem}: {step}" for step in finding.trusted)
    audit.checked.update(claim for claim in claims if claim not in unchecked)
    audit.unchecked.update((problem, claim) for claim in unchecked)


@lru_cache(maxsize=8)
def _load_again(source: str, problem: str, digest: str, data: Path | None) -> Instance:
    """From where it was, or else from the file of that name in the data folder."""
    if not source:
        raise InputError("it was made in Python, and there is no file to read it from.")
    try:
        instance = load(source, problem, data)
    except InputError:
        if data is None or not Path(source).is_absolute():
            raise
        instance = load(data / Path(source).name, problem)
    if instance.digest != digest:
        raise InputError("this is no longer the instance that was solved.", instance.source)
    return instance
