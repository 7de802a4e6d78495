"""The lines of irace's files, and its table of configurations."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from instances.errors import InputError, shorten
from instances.text import read_text
from orchestrator.tuning.space.expressions import STRING
from orchestrator.tuning.space.parameter import Value, Values
from orchestrator.tuning.space.space import Space, check_names

_CODE = re.compile(rf"(?:{STRING}|[^#])*+")


@contextmanager
def at(path: Path, line: int | None = None) -> Iterator[None]:
    """Give this place to any input error inside that has none yet."""
    try:
        yield
    except InputError as error:
        raise (error if error.path else InputError(error.cause, path, line)) from None


def code_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold more than a comment, without it."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if code := _CODE.match(line)[0].strip():  # type: ignore[index]
            with at(path, number):
                check_unicode(code)
            yield number, code


def check_unicode(code: str) -> None:
    if "\ufffd" in code:
        raise InputError("this line is not valid Unicode text. Save the file as UTF-8.")


def unquoted(word: str) -> str:
    return word[1:-1] if re.fullmatch(STRING, word) else word


def category(word: str) -> str:
    """irace leaves single quotes in a value, where they group words. They are dropped where they change no argument."""
    return word if re.fullmatch(r"""'(.*[\s$~"\\].*)?'""", word) else unquoted(word)


def read_configurations(path: Path, space: Space) -> list[Values]:
    """A row may begin with a name of its own, as R writes tables, and irace's columns such as .ID. are ignored."""
    rows = [(number, re.findall(rf"{STRING}|\S+", line)) for number, line in code_lines(path)]
    if not rows:
        return []
    header = [unquoted(word) for word in rows[0][1]]
    numeric = {parameter.name: parameter.is_number for parameter in space.parameters}
    with at(path, rows[0][0]):
        check_names((name for name in header if not re.fullmatch(r"\.[A-Z]+\.", name)), numeric)
        if len(set(header)) < len(header):
            raise InputError("the header names a parameter twice.")
    named_rows = len(rows) > 1 and len(rows[1][1]) == len(header) + 1
    found = []
    for number, words in rows[1:]:
        with at(path, number):
            if len(words) != len(header) + named_rows:
                raise InputError(f"this row has {len(words) - named_rows} values, and the header has {len(header)}.")
            cells = zip(header, words[named_rows:], strict=True)
            active = {name: unquoted(word) for name, word in cells if name in numeric and word not in ("NA", "<NA>")}
            found.append(space.checked({name: _value(word, numeric[name]) for name, word in active.items()}))
    return found


def _value(word: str, is_number: bool) -> Value:
    try:
        return float(word) if is_number else word
    except ValueError:
        hint = " A decimal comma must be a point." if "," in word else ""
        raise InputError(f"{shorten(word)!r} is not a number.{hint}") from None
