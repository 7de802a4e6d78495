"""From the lines that a program prints to result columns and a convergence curve."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from instances.errors import InputError, shorten
from instances.spelling import spelled_as
from solvers.trace import Trace

COUNTS = ("iterations", "evaluations")
VALUES = ("lower_bound", "objective")

_OF_A_MAXIMIZATION = {
    "objective": "objective",
    "profit": "objective",
    "upper_bound": "lower_bound",
    "profit_upper_bound": "lower_bound",
}
_NOT_THE_PROGRAMS = ("reported", "sense", "profit", "profit_upper_bound", "dual_upper_bound")
"""Columns from which reports conclude something. What a program prints under these names gets a prefix."""
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_NO_VALUE = re.compile(r"[+-]?(inf|infinity|nan)|-*|n/?a|none|null|nothing", re.IGNORECASE)
_LONGEST_TEXT = 1000


def column_of(key: str, *, maximize: bool) -> str:
    """The column that takes what a program prints under this name."""
    key = spelled_as(key, [*VALUES, *COUNTS, *_OF_A_MAXIMIZATION])
    if maximize and key == "lower_bound":
        raise InputError("in a maximization, the bound is called upper_bound, and the best value objective.")
    if maximize and key in _OF_A_MAXIMIZATION:
        return _OF_A_MAXIMIZATION[key]
    return f"metric_{key}" if key in _NOT_THE_PROGRAMS else key


class Reading:
    """`patterns` are by column. Without any, the lines that are JSON objects are read."""

    def __init__(self, patterns: Mapping[str, str], *, maximize: bool) -> None:
        self.trace = Trace()
        self._patterns = {column: re.compile(pattern) for column, pattern in patterns.items()}
        self._maximize = maximize
        self._printed: dict[str, Any] = {}
        self._fault: str | None = None
        self._points = 0

    def add(self, seconds: float, line: str) -> None:
        news = False
        for column, pattern in self._patterns.items():
            for found in pattern.finditer(line):
                self._printed[column] = found[found.lastindex] if found.lastindex else None
                news |= column in VALUES
        if not self._patterns and line.lstrip().startswith("{"):
            self._read_json(line)
            news = any(column in self._printed for column in VALUES)
        if news:
            point = {column: self._value(column) for column in VALUES}
            self.trace.add(self._points, {"seconds": seconds, **point})
            self._points += 1

    @property
    def has_any(self) -> bool:
        return bool(self._printed)

    def columns(self, *, complete: bool) -> dict[str, Any]:
        """The last of what was printed, as a minimization. A run that is not `complete` may lack some."""
        if self._fault:
            raise InputError(self._fault)
        if complete and not (self._patterns or self._printed):
            raise InputError("the program printed no line of JSON with columns, and its entry has no `parse`.")
        for column, pattern in self._patterns.items():
            if complete and column not in self._printed:
                raise InputError(f"the pattern '{pattern.pattern}' matches no line of the output.")
        columns: dict[str, Any] = {column: self._column(column, value) for column, value in self._printed.items()}
        if self._maximize:
            for column, name in (("objective", "profit"), ("lower_bound", "profit_upper_bound")):
                columns[name] = None if columns.get(column) is None else 0.0 - columns[column]
        return {column: value for column, value in columns.items() if value is not None}

    def _read_json(self, line: str) -> None:
        """A line that cannot be read counts too. Else an earlier one would pass for the result."""
        self._printed, self._fault = {}, None
        try:
            values = json.loads(line, parse_int=float, strict=False)
            self._printed = {column_of(key, maximize=self._maximize): value for key, value in values.items() if key}
        except InputError as error:
            self._fault = error.cause
        except (ValueError, RecursionError):
            self._fault = f"the program's last line in braces is not valid JSON: {shorten(line, 200)}"

    def _value(self, column: str) -> float | None:
        number = _number(self._printed.get(column))
        if number is None or not math.isfinite(number):
            return None
        return 0.0 - number if self._maximize else number

    def _column(self, column: str, printed: Any) -> float | str | None:
        number = _number(printed)
        if number is None and (printed is None or _NO_VALUE.fullmatch(str(printed).strip())):
            if column in (*VALUES, *COUNTS) or printed is None:
                return None
            return float(printed) if re.fullmatch(r"(?i)[+-]?(inf|infinity|nan)", printed) else printed
        if column in VALUES and number is not None:
            return self._value(column)
        if column in COUNTS and number is not None and number.is_integer() and 0 <= number < 2**63:
            return int(number)
        if column in (*VALUES, *COUNTS):
            kind = "count" if column in COUNTS else "number"
            raise InputError(f"the program's last value for {column} is {shorten(repr(printed))}, which is no {kind}.")
        if number is not None:
            return number
        text = printed if isinstance(printed, str) else json.dumps(printed, ensure_ascii=False)
        return shorten(text, _LONGEST_TEXT)


def _number(printed: Any) -> float | None:
    """Fortran writes its exponents with a D."""
    if isinstance(printed, str) and _NUMBER.fullmatch(printed.strip()):
        return float(printed.lower().replace("d", "e"))
    return printed if isinstance(printed, float) else None
