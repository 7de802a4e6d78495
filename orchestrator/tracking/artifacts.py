"""The files of a folder's parent run."""

import contextlib
import filecmp
import hashlib
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from orchestrator.store.files import copy_file
from orchestrator.tracking.trackers.location import uri_of

_EXPORTS = ("tables", "figures")
_NAMES = ("report.html", "results.parquet", "spec.json", "provenance.json", "*.toml", "tables/*", "figures/*")


def files_of(folder: Path) -> dict[str, Path]:
    """By their names in MLflow."""
    paths = (path for name in _NAMES for path in sorted(folder.glob(name)) if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in paths}


def digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def attach(files: Mapping[str, Path], uri: str, address: str, changed: bool) -> None:
    """Exports that the folder no longer has are removed, such as the table of failures once they are mended.

    Files on this machine may have been lost in a move, so they are compared even if nothing has `changed`.
    """
    if (parts := urlsplit(uri)).scheme == "file" and not parts.netloc:
        _copy(files, Path(url2pathname(parts.path)))
    elif changed:
        _upload(files, uri, address)


def _copy(files: Mapping[str, Path], home: Path) -> None:
    for path in [path for name in _EXPORTS for path in home.glob(f"{name}/*") if path.is_file()]:
        if path.relative_to(home).as_posix() not in files:
            path.unlink()
    for name, path in files.items():
        if not ((home / name).is_file() and filecmp.cmp(path, home / name, shallow=False)):
            copy_file(path, home / name)


def _upload(files: Mapping[str, Path], uri: str, address: str) -> None:
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    stored = get_artifact_repository(uri, tracking_uri=uri_of(address))
    with contextlib.suppress(Exception):  # Not every store lets files be deleted.
        for each in [each for name in _EXPORTS for each in stored.list_artifacts(name)]:
            if each.path not in files:
                stored.delete_artifacts(each.path)
    for name, path in files.items():
        stored.log_artifact(str(path), name.rpartition("/")[0] or None)
