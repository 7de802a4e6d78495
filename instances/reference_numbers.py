"""The numbers in a column of a sheet, with the decimal and grouping marks of any locale."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from instances.errors import InputError, shorten

_NO_VALUE = re.compile(
    r"[-–—?.]*|#?n[/. ]*[av]\.?|nan|none|null|unknown|open|infeas(ible|\.)?|[+-]?(inf(inity)?|∞)", re.IGNORECASE
)
_SPACED = re.compile(r"[+-]?[0-9]{1,3}([ '’\u00a0\u2009\u202f][0-9]{3})+([.,][0-9]*)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
"""Such as 1.234, whose mark may set off decimals or thousands."""
_OTHER = {".": ",", ",": "."}


def read_numbers(cells: Mapping[int, str], delimiter: str, path: Path) -> dict[int, float | None]:
    """The value in each cell, by line. Where a mark can be read in two ways, the other cells decide or none does."""
    words = {line: _bare(cell) for line, cell in cells.items()}
    clear = [word for word in words.values() if not _EITHER.fullmatch(word)]
    decimal = {mark for word in clear for mark in ".," if mark in word and _value(word, mark) is not None}
    grouping = {mark for word in clear for mark in ".," if mark in word and _value(word, _OTHER[mark]) is not None}
    usual = decimal or {"," if delimiter == ";" else "."}
    values: dict[int, float | None] = {}
    for line, word in words.items():
        marks, cell = ".,", shorten(cells[line].strip())
        if either := _EITHER.fullmatch(word):
            mark = either[1]
            if (mark in usual) == (mark in grouping):
                choices = f"{word.replace(mark, '')} or {word}0"
                raise InputError(
                    f"the mark in {cell!r} may set off thousands or decimals. Write {choices}.", path, line
                )
            marks = mark if mark in usual else _OTHER[mark]
        values[line] = next((value for mark in marks if (value := _value(word, mark)) is not None), None)
        if values[line] is None and not _NO_VALUE.fullmatch(word):
            raise InputError(f"expected a number, found {cell!r}. Write n/a where there is no value.", path, line)
    return values


def _bare(cell: str) -> str:
    """Without the signs that mark an optimum or a footnote, and without spaces between thousands."""
    word = cell.strip().strip("*∗†‡").strip().replace("−", "-")
    return re.sub(r"[^0-9.,+-]", "", word) if _SPACED.fullmatch(word) else word


def _value(word: str, decimal: str) -> float | None:
    grouping = _OTHER[decimal]
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{grouping}][0-9]{{2,3}})*[{grouping}][0-9]{{3}}"
    if not re.fullmatch(rf"[+-]?(({whole})([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?", word):
        return None
    value = float(word.replace(grouping, "").replace(decimal, "."))
    return value if math.isfinite(value) else None
