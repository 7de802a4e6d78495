"""irace's `scenario.txt` is R code. Its assignments of constants are read here, and nothing is run."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from instances.errors import InputError, shorten, unknown
from instances.text import read_text
from orchestrator.tuning.scenarios.irace.known_keys import KNOWN, R_OBJECTS, WITHOUT_EFFECT
from orchestrator.tuning.scenarios.irace.text import at, check_unicode
from orchestrator.tuning.space.expressions import STRING, Expression, Functions, NeedsRError
from orchestrator.tuning.space.r_values import FUNCTIONS

_PIECE = re.compile(rf"{STRING}|`[^`\n]*`|#[^\n]*|[^\"'`#;\n(){{}}\[\]]+|[\s\S]")
_KEY = r"""(?P<quote>[`"']?)(?P<key>[\w.]+)(?P=quote)"""
_ASSIGNMENTS = (
    re.compile(rf"{_KEY}\s*(?:<?<-|=)(?P<source>.*)", re.DOTALL),
    re.compile(rf"(?P<source>.*[^\s])\s*->\s*{_KEY}", re.DOTALL),
)
_TRUTHS = {"true": 1, "false": 0}


class Assignments:
    """The values of a scenario file and of those that it includes. One that is NA or NULL is as good as absent."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.values: dict[str, Any] = {}
        self._places: dict[str, tuple[Path, int]] = {}
        self._needing_r: dict[str, NeedsRError] = {}
        self._reading: list[Path] = []
        self._functions: Functions = {
            **FUNCTIONS,
            "getwd": lambda: os.path.abspath(path.parent),
            "path.expand": os.path.expanduser,
            "Sys.getenv": lambda name, unset="": os.environ.get(name, unset),
            "source": lambda file, **options: self._read(path.parent / os.path.expanduser(file)),
        }
        self._read(path)

    def place(self, key: str) -> AbstractContextManager[None]:
        return at(*self._places.get(key, (self.path,)))

    def error(self, key: str, cause: str) -> InputError:
        return InputError(cause, *self._places.get(key, (self.path,)))

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.values.get(key, default), str):
            raise self.error(key, f"{key} must be text in quotes.")
        return value

    def file(self, key: str) -> Path | None:
        """Paths are relative to the scenario file, and empty text is no path."""
        value = self.text(key)
        return Path(os.path.abspath(self.path.parent / os.path.expanduser(value))) if value else None

    def real(self, key: str, default: float = 0) -> float:
        """irace also takes a number or a truth value in quotes, and empty text for the default."""
        value = self.values.get(key, "")
        try:
            if 0 <= (number := float(default if value == "" else _TRUTHS.get(str(value).lower(), value))) < 1e300:
                return number
        except (TypeError, ValueError):
            pass
        raise self.error(key, f"{key} must be a number that is not negative.")

    def number(self, key: str, default: int, most: int) -> int:
        if (value := self.real(key, default)) > most or value % 1:
            raise self.error(key, f"{key} must be a whole number from 0 to {most:,}.")
        return int(value)

    def _read(self, path: Path) -> None:
        if path.resolve() in self._reading:
            raise InputError(f"{path.name} includes itself.")
        self._reading.append(path.resolve())
        for line, statement in _statements(path):
            with at(path, line):
                check_unicode(statement)
                if re.match(r"source\s*\(", statement):
                    self._evaluated(statement)
                else:
                    self._assign(statement, (path, line))
        self._reading.pop()

    def _assign(self, statement: str, place: tuple[Path, int]) -> None:
        if not (found := next(filter(None, (each.fullmatch(statement) for each in _ASSIGNMENTS)), None)):
            raise InputError(f"expected KEY = VALUE, found {shorten(statement)!r}. R code is not run.")
        key, source = KNOWN.get(found["key"].lower(), found["key"]), found["source"].strip()
        if key not in KNOWN.values() and not key.startswith("."):
            raise InputError(unknown("key", key, KNOWN.values()))
        if key in R_OBJECTS and source not in ("NA", "NULL", '""', "''", "0", "0L", '"0"', "FALSE", "F"):
            raise InputError(f"{key} holds R code, which is not run. {R_OBJECTS[key]}")
        self._needing_r.pop(key, None)
        try:
            value = self._evaluated(source)
        except NeedsRError as error:
            # Such as parallel::detectCores(), or a log file named by the date: these keys change no result.
            if key not in (*WITHOUT_EFFECT, "parallel") and not key.startswith("."):
                raise
            value, self._needing_r[key] = None, error
        self._places[key] = place
        self.values.pop(key, None)
        if value is not None:
            self.values[key] = value[0] if isinstance(value, tuple) and len(value) == 1 else value

    def _evaluated(self, source: str) -> Any:
        if re.match(r"function\b|\\\(", source):
            raise NeedsRError("this is an R function, and R code is not run.")
        expression = Expression(source, self._functions)
        known = {"T": True, "F": False, **dict.fromkeys(self._places), **self.values}
        if unreadable := expression.names & self._needing_r.keys():
            raise self._needing_r[min(unreadable)]
        if missing := expression.names - known.keys():
            raise InputError(f"{min(missing)!r} has no value. Text needs quotes.")
        return expression(known)


def _statements(path: Path) -> Iterator[tuple[int, str]]:
    """Each with the line that it starts on. It goes on within brackets, within quotes and after an operator."""
    statement, start, line, depth = "", 1, 1, 0
    for piece in _PIECE.findall(read_text(path) + "\n"):
        if piece in (";", "\n") and depth <= 0 and not statement.rstrip().endswith(tuple("=+-*/^&|<>!:%")):
            if statement:
                yield start, statement.strip()
            statement, depth = "", 0
        elif not piece.startswith("#") and (statement or not piece.isspace()):
            start = start if statement else line
            statement += piece
            depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        line += piece.count("\n")
    if statement:
        raise InputError("this statement does not end.", path, start)
