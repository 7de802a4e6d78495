"""The instances of a function or a program, which are words that only it understands."""

import hashlib
import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from solvers.outside.black_box import Argument


def split_words(line: str) -> list[str]:
    """Quotes group words as in a shell. Nothing is expanded, and a quote without its partner is a character."""
    try:
        return shlex.split(line)
    except ValueError:
        return line.split()


def arguments(lines: Sequence[Sequence[str]], folder: Path, first: int = 1) -> list[Argument]:
    """Instances from their words. A relative path among them starts in `folder`."""
    return [
        Argument(
            name=" ".join([os.path.basename(words[0]) or words[0], *words[1:]]),
            source=" ".join(words),
            number=number,
            words=tuple(words),
            content=file_digest(folder / words[0]),
        )
        for number, words in enumerate(lines, first)
    ]


def file_digest(path: Path) -> str:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return ""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
