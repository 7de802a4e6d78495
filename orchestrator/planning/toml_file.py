"""A user's TOML file, read so that an error about a value can name its line."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from instances.errors import InputError
from instances.parameters import SettingError
from instances.spelling import spelled_as
from instances.text import read_text

Place: TypeAlias = tuple[str | int, ...]
"""The keys and list positions that lead to a value, such as `("algorithms", 1, "params")`."""

_HINTS = (
    (r"=\s*[+-]?\d+,\d", "The number has a comma. Write decimals with a point, and lists in brackets."),
    (r"[“”„‘’]", "Write straight quotes, not typographic ones."),
    (r"[\u00a0\u2007\u202f]", "The line has a no-break space. Type a plain one."),
    (r"\\", "Write paths with forward slashes."),
    (r"[=\[,]\s*(True|TRUE|False|FALSE)\b", "Write true and false in lower case."),
    (r"[=\[,]\s*[+-]?\.\d", "Write a digit before the decimal point."),
    (r"\ufffd", "Save the file as UTF-8."),
    (r"=\s*\[?\s*(?!true|false)[A-Za-z]", "Put text in quotes."),
)
"""What people type that TOML forbids."""


@dataclass(frozen=True)
class TomlFile:
    """Without a `path`, the values came from Python or are built in."""

    values: Mapping[str, Any]
    path: Path | None = None
    text: str = ""

    @classmethod
    def read(cls, path: Path) -> "TomlFile":
        text = read_text(path)
        try:
            file = cls(tomllib.loads(text), path, text)
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).partition(" (at ")
            line = int(found[0]) if (found := re.search(r"\d+", place)) else text.rstrip().count("\n") + 1
            hint = _hint(text.split("\n")[line - 1], cause)
            raise InputError(f"this is not valid TOML: {cause[0].lower()}{cause[1:]}.{hint}", path, line) from None
        except ValueError:
            raise InputError("a number has too many digits.", path) from None
        except RecursionError:
            raise InputError("the values are nested too deeply.", path) from None
        if "\ufffd" in repr(file.values):
            read_text(path, legacy=False)  # A legacy code page is harmless only in comments.
        return file

    @property
    def folder(self) -> Path:
        """What the paths in the file are relative to."""
        return self.path.parent if self.path else Path()

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Give this place to any input error inside that has none yet."""
        try:
            yield
        except InputError as error:
            if error.path is not None or self.path is None:
                raise
            inner = (error.key,) if isinstance(error, SettingError) and error.key else ()
            raise InputError(error.cause, self.path, self.line((*place, *inner))) from None

    def line(self, place: Place) -> int | None:
        """The line on which a value, or else the nearest table around it, begins.

        The parser gives no positions, so this finds the shortest beginning of the file that has the value.
        """
        lines = self.text.split("\n")
        while place and _lookup(self.values, place) is None:
            place = place[:-1]
        if not place:
            return None
        low, high = 0, len(lines)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _lookup(_parse_beginning(lines, middle), place) is not None else (middle, high)
        return high


def _hint(line: str, cause: str) -> str:
    if "\\" not in cause and "hex" not in cause:
        line = re.sub(r'"[^"]*"|#.*', '""', line)
    return next((f" {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")


def _parse_beginning(lines: list[str], count: int) -> Any:
    """The values in the first lines. A list that is open there is closed; anything else is read to its end."""
    for end in range(count, len(lines) + 1):
        for closing in ("", "\n]"):
            try:
                return tomllib.loads("\n".join(lines[:end]) + closing)
            except tomllib.TOMLDecodeError:
                continue
    return {}


def _lookup(values: Any, place: Place) -> Any:
    try:
        for key in place:
            values = values[spelled_as(key, values) if isinstance(key, str) and isinstance(values, dict) else key]
    except (KeyError, IndexError, TypeError):
        return None
    return values
