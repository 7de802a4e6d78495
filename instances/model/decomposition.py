"""GCG's `.dec` files, which name the rows of each block."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from instances.errors import InputError, shorten, unknown
from instances.instance import Indices
from instances.model.instance import RELAXED
from instances.text import read_text, split_name

_UNNAMED = -2
_WITH_NUMBER = ("presolved", "nblocks", "consdefaultmaster", "block", "blockcons", "blockconss", "blockvars")
_WITHOUT_NUMBER = ("mastercons", "masterconss", "mastervars", "linkingvars")


def find_beside(path: Path) -> Path | None:
    name = split_name(path)[0]
    files = (path.with_name(name + suffix) for suffix in (".dec", ".dec.gz", ".DEC"))
    return next((file for file in files if file.is_file()), None)


def read_row_blocks(path: Path, row_names: Sequence[str]) -> Indices:
    """The block of each row. Rows that the file does not name are relaxed.

    The lists of a block's and of the master's variables are passed over, since they follow from the rows.
    """
    numbers, uses = {name: row for row, name in enumerate(row_names)}, Counter(row_names)
    blocks = np.full(len(row_names), _UNNAMED)
    settings: dict[str, int] = {}
    seen: set[int] = set()
    section, block, words = "", RELAXED, _words(path)
    for line, word in words:
        keyword = word.lower()
        is_row = word in numbers and word != word.upper() and section.startswith(("block", "master"))
        if keyword in _WITH_NUMBER and not is_row:
            section, block = keyword, _number(word, next(words, (line, ""))[1], path, line)
            settings[keyword] = block
            if keyword.startswith("block"):
                seen.add(block)
            if keyword == "presolved" and block:
                cause = "a decomposition of the presolved model is not supported. Write one of the original model."
                raise InputError(cause, path, line)
        elif keyword in _WITHOUT_NUMBER and not is_row:
            section, block = keyword, RELAXED
        elif section == "linkingvars":
            raise InputError(f"variables that link blocks are not supported, and {word!r} is one.", path, line)
        elif not section.startswith(("block", "master")):
            raise InputError(f"expected NBLOCKS, BLOCK or MASTERCONSS, found {shorten(word)!r}.", path, line)
        elif not section.endswith("vars"):
            if uses[word] != 1:
                cause = f"the model has several rows named {word!r}." if uses[word] else unknown("row", word, numbers)
                raise InputError(cause, path, line)
            if blocks[numbers[word]] not in (_UNNAMED, block):
                raise InputError(f"the row {word!r} is listed in two places.", path, line)
            blocks[numbers[word]] = block
    if "nblocks" not in settings:
        raise InputError("NBLOCKS is missing.", path)
    if settings["nblocks"] != len(seen):
        raise InputError(f"NBLOCKS is {settings['nblocks']}, but the file lists {len(seen)}.", path)
    if settings.get("consdefaultmaster") == 0 and len(left := np.flatnonzero(blocks == _UNNAMED)):
        cause = f"with CONSDEFAULTMASTER 0 every row must be listed, and {row_names[left[0]]!r} is not."
        raise InputError(cause, path)
    return np.maximum(blocks, RELAXED)


def _words(path: Path) -> Iterator[tuple[int, str]]:
    """A backslash starts a comment."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        for word in line.partition("\\")[0].split():
            yield number, word


def _number(keyword: str, word: str, path: Path, line: int) -> int:
    if not (word.isdecimal() and len(word) < 10):
        raise InputError(f"expected a whole number after {keyword}, found {shorten(word)!r}.", path, line)
    return int(word)
