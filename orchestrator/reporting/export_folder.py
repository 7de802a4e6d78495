"""`tables/` and `figures/`, which users also keep their own files in."""

import hashlib
import itertools
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from orchestrator.store.files import replacing, write_text
from orchestrator.store.locks import locked

log = logging.getLogger("dualrace")

RECORD = ".exports.json"
"""The checksum of each file that the last report wrote. Only such a file is ever replaced or deleted."""


class ExportFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: dict[str, str] = {}
        try:
            self._earlier = dict(json.loads((folder / RECORD).read_bytes()))
        except (OSError, ValueError, TypeError):
            self._earlier = {}

    def write(self, name: str, content: str | bytes) -> None:
        """A file of that name that the user made or edited is renamed first."""
        content = content.encode(errors="backslashreplace") if isinstance(content, str) else content
        path, self._written[name] = self._folder / name, hashlib.sha256(content).hexdigest()
        if path.is_file():
            if (present := _checksum(path)) == self._written[name]:
                return
            if present != self._earlier.get(name):
                _set_aside(path)
        with replacing(path) as temporary:
            temporary.write_bytes(content)

    def remove_stale(self) -> None:
        """Delete the files of earlier reports that this one does not have."""
        for path in [*self._folder.glob("tables/*"), *self._folder.glob("figures/*")]:
            name = f"{path.parent.name}/{path.name}"
            if name in self._earlier and name not in self._written:
                if path.is_file() and _checksum(path) == self._earlier[name]:
                    path.unlink()
                del self._earlier[name]

    def save_record(self) -> None:
        write_text(self._folder / RECORD, json.dumps(self._earlier | self._written, indent=1, sort_keys=True) + "\n")


@contextmanager
def export_folder(folder: Path) -> Iterator[ExportFolder]:
    """For writing one report. Another one, as of a driver that ends just then, waits."""
    with locked(folder / ".exports.lock"):
        files = ExportFolder(folder)
        try:
            yield files
            files.remove_stale()
        finally:
            files.save_record()


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _set_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in itertools.count(1))
    kept = path.rename(next(name for name in names if not name.exists()))
    log.info("%s is not as the last report left it. It is kept as %s.", path, kept.name)
