"""The public benchmark files: where they are kept, and checksummed downloads of the missing ones."""

import csv
import hashlib
import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from instances.errors import InputError
from instances.instance import Instance

log = logging.getLogger("dualrace")


@dataclass(frozen=True)
class Entry:
    problem: str
    name: str
    file: str
    """The path inside a data folder."""
    size: int
    sha256: str
    url: str
    best_known: float | None = None


@cache
def catalogue() -> dict[str, Entry]:
    with Path(__file__).with_name("catalogue.csv").open(encoding="utf-8", newline="") as stream:
        return {
            row["name"]: Entry(
                *(row["problem"], row["name"], row["file"], int(row["bytes"]), row["sha256"], row["url"]),
                best_known=float(row["best_known"]) if row["best_known"] else None,
            )
            for row in csv.DictReader(stream)
        }


def best_known(instance: Instance) -> float | None:
    """The cost of the best known solution, if the instance was read from a catalogue file, by name or by path."""
    entry = catalogue().get(instance.source) or catalogue().get(instance.name)
    if entry is None or entry.problem != instance.problem:
        return None
    if instance.source != entry.name:
        path = Path(instance.source)
        if not (path.is_absolute() and os.path.isfile(path) and path.stat().st_size == entry.size):
            return None
        if hashlib.sha256(path.read_bytes()).hexdigest() != entry.sha256:
            return None
    return entry.best_known


def data_folder(given: Path | None = None) -> Path | None:
    """The user's data folder: the argument, else `DUALRACE_DATA`. It is only ever read."""
    folder = given or os.environ.get("DUALRACE_DATA")
    if folder and not Path(folder).is_dir():
        raise InputError("the data folder (--data or DUALRACE_DATA) does not exist.", folder)
    return Path(folder) if folder else None


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("dualrace"))


def find(entry: Entry, data: Path | None = None) -> Path | None:
    """The entry's file if it is on disk and intact. A damaged copy in the cache counts as missing."""
    import pooch

    folder = data_folder(data)
    if folder and (path := folder / entry.file).is_file():
        if pooch.file_hash(str(path)) != entry.sha256:
            raise InputError(
                f"this is not the catalogue's {entry.name}: its checksum differs. "
                "Remove it to have it downloaded, or name it by its path to use it as it is.",
                path,
            )
        return path
    path = cache_folder() / entry.file
    return path if path.is_file() and pooch.file_hash(str(path)) == entry.sha256 else None


def fetch(entries: Sequence[Entry], data: Path | None = None) -> list[Path]:
    """The files of the entries, downloading into the cache those that are missing."""
    paths = {entry: find(entry, data) for entry in entries}
    missing = [entry for entry, path in paths.items() if path is None]
    for position, entry in enumerate(missing):
        log.info("Downloading %s (%d of %d)", entry.name, position + 1, len(missing))
        try:
            _download(entry)
        except (OSError, ValueError) as error:
            raise InputError(_not_downloaded(missing[position:], error, data)) from None
    return [paths[entry] or cache_folder() / entry.file for entry in entries]


def _download(entry: Entry) -> None:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    target = cache_folder() / entry.file
    downloader = pooch.HTTPDownloader(timeout=20)
    pooch.retrieve(entry.url, f"sha256:{entry.sha256}", target.name, target.parent, downloader=downloader)


def _not_downloaded(missing: Sequence[Entry], error: Exception, data: Path | None) -> str:
    reason = str(error)[:200]
    if "SHA256" in reason:
        reason = "what arrived does not match its checksum"
    elif "IncompleteRead" in reason:
        reason = "the download was cut off"
    elif "Max retries exceeded" in reason:
        reason = "the server cannot be reached"
    files = ", ".join(entry.file for entry in missing[:10])
    if len(missing) > 10:
        files += f" and {len(missing) - 10} more (see `dualrace instances list`)"
    return (
        f"cannot download {missing[0].url}: {reason}. Missing: {files}. "
        f"Put the files under {data_folder(data) or cache_folder()}, or name a folder that has them "
        "with --data or DUALRACE_DATA."
    )
