"""The files that a program or a plugin needs, read once, so that editing them during a run changes nothing."""

import glob
import hashlib
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from instances.errors import InputError
from instances.text import MAX_BYTES
from workers.node_files import File

Parcels: TypeAlias = dict[str, Callable[[], bytes]]
"""What a worker may ask for, by digest."""

MAX_FILES = 10_000

_NOT_DATA = ("__pycache__",)


@dataclass(frozen=True)
class Attachment:
    digest: str
    executable: bool
    content: bytes = field(repr=False, compare=False)

    @classmethod
    def read(cls, path: Path) -> "Attachment":
        try:
            found = path.stat()
            if found.st_size > MAX_BYTES:
                raise InputError(f"{str(path)!r} is larger than the {MAX_BYTES:,} bytes that are sent to workers.")
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {str(path)!r}: {error.strerror}.") from None
        return cls(hashlib.sha256(content).hexdigest(), bool(found.st_mode & 0o111), content)

    def at(self, path: str) -> File:
        return File(path, self.digest, self.executable)

    def pack(self) -> bytes:
        return self.content


def parcels_of(attachments: Iterable[Attachment]) -> Parcels:
    return {each.digest: each.pack for each in attachments}


def named_files(patterns: Sequence[str], folder: Path) -> list[Path]:
    """The files that paths, patterns and folders mean. As in a shell, a pattern passes over hidden files."""
    found: dict[Path, None] = {}
    for pattern in map(os.path.expanduser, patterns):
        literal = os.path.exists(folder / pattern)
        matches = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)
        files = [file for match in sorted(matches) for file in _below(full_path(match, folder))]
        if not files:
            raise InputError(f"{pattern!r}, under `files`, means no file in {folder}.")
        found |= dict.fromkeys(files)
        if len(found) > MAX_FILES:
            raise InputError(f"`files` means more than {MAX_FILES:,} files. Name fewer, or pack them.")
    return list(found)


def full_path(path: str, folder: Path) -> Path:
    """Links keep their names, since a program may look for `libfoo.so.1` and not for what that points to."""
    return Path(os.path.normpath(folder / path))


def _below(path: Path) -> list[Path]:
    inner = sorted(glob.glob("**", root_dir=path, recursive=True)) if path.is_dir() else [""]
    return [path / each for each in inner if (path / each).is_file() and not set(Path(each).parts) & set(_NOT_DATA)]
