"""Any file, as the instance of a program that knows how to read it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from instances.errors import InputError
from instances.family import Family
from instances.instance import Instance
from instances.text import split_name


@dataclass(frozen=True, eq=False, kw_only=True)
class FileInstance(Instance):
    """The bytes stay in the file, which `source` names."""

    problem: ClassVar[str] = "file"

    sha256: str
    length: int

    @property
    def size(self) -> int:
        return self.length


def read(path: Path) -> FileInstance:
    try:
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
            return FileInstance(name=split_name(path)[0], sha256=digest, length=stream.tell())
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}.", path) from None


FAMILY = Family("file", read)
