"""Taking an output folder for one driver, if it is free and holds nobody else's files."""

import dataclasses
from pathlib import Path

import filelock

from instances.errors import InputError
from orchestrator.store.archive import PARTS, PLAN
from orchestrator.store.files import COPIES
from orchestrator.store.locks import locked
from orchestrator.store.manifest import FILE, Manifest
from orchestrator.store.merged import RESULTS, SOLUTIONS, TRACES

LOCK = ".lock"

_WRITTEN = (RESULTS, TRACES, SOLUTIONS, PARTS, "report.html", "provenance.json", "tables", "figures")


def lock_folder(folder: Path) -> filelock.BaseFileLock:
    """The lock ends with its process, however that ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return locked(folder / LOCK, wait=False).lock
    except filelock.Timeout:
        raise InputError(
            "another dualrace is writing to this folder. Wait for it, or use another --out.", folder
        ) from None
    except OSError as error:
        raise InputError(f"cannot write to the output folder: {error.strerror}.", folder) from None


def claimed(folder: Path, new: Manifest) -> Manifest:
    """The new manifest, with the id that the folder has already.

    Without a stored one, results are taken up only if a plan shows that they are ours.
    """
    if (folder / FILE).exists() or (folder / COPIES / FILE).exists():
        stored = Manifest.read(folder)
        if stored.kind != new.kind:
            raise InputError(f"this folder belongs to `dualrace {stored.kind}`. Use another --out.", folder)
        return dataclasses.replace(new, id=stored.id)
    if not (folder / PLAN).exists():
        for name in _WRITTEN:
            if (folder / name).exists():
                raise InputError(f"dualrace would overwrite {name}, which it did not write. Use another --out.", folder)
    return new
