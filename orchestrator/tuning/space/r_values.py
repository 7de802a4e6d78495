"""R's operators and functions, as far as irace's files use them. None is R's NA, and a tuple is a vector."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np


def text(value: Any) -> str:
    """A value as R spells it, with numbers in plain decimal notation."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def _flat(*values: Any) -> tuple[Any, ...]:
    return tuple(item for value in values for item in (value if isinstance(value, tuple) else (value,)))


def _strict(function: Callable[..., Any]) -> Callable[..., Any]:
    """NA in, NA out."""
    return lambda *values: None if None in _flat(*values) else function(*values)


def _numeric(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*values: Any) -> Any:
        if any(isinstance(value, str | tuple) for value in values):
            raise TypeError("arithmetic needs single numbers; as.numeric() converts a category")
        try:
            return float(function(*map(float, values)))
        except (ArithmeticError, ValueError):
            return None

    return _strict(checked)


def _comparison(function: Callable[[Any, Any], bool]) -> Callable[..., Any]:
    def compare(left: Any, right: Any) -> bool:
        if isinstance(left, tuple) or isinstance(right, tuple):
            raise TypeError("a comparison needs single values; use %in% for a vector")
        if isinstance(left, str) or isinstance(right, str):
            return function(text(left), text(right))
        return function(left, right)

    return _strict(compare)


def truth(value: Any) -> bool | None:
    if isinstance(value, str | tuple):
        raise TypeError("TRUE or FALSE is needed, not text or a vector")
    return None if value is None else bool(value)


def _connective(decisive: bool) -> Callable[..., bool | None]:
    def connect(*values: Any) -> bool | None:
        truths = [truth(value) for value in values]
        return decisive if decisive in truths else None if None in truths else not decisive

    return connect


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except ValueError:
        return None


def _range(first: float, last: float) -> tuple[float, ...]:
    if isinstance(first, str) or isinstance(last, str) or not abs(last - first) <= 100_000:
        raise TypeError("a range needs two numbers, at most 100,000 apart")
    return tuple(first + math.copysign(step, last - first) for step in range(int(abs(last - first)) + 1))


_equal = _comparison(operator.eq)

OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "|": (1, _connective(True)),
    "||": (1, _connective(True)),
    "&": (2, _connective(False)),
    "&&": (2, _connective(False)),
    "==": (4, _equal),
    "!=": (4, _comparison(operator.ne)),
    "<": (4, _comparison(operator.lt)),
    "<=": (4, _comparison(operator.le)),
    ">": (4, _comparison(operator.gt)),
    ">=": (4, _comparison(operator.ge)),
    "+": (5, _numeric(operator.add)),
    "-": (5, _numeric(operator.sub)),
    "*": (6, _numeric(operator.mul)),
    "/": (6, _numeric(operator.truediv)),
    "%%": (7, _numeric(operator.mod)),
    "%/%": (7, _numeric(operator.floordiv)),
    "%in%": (7, lambda value, among: any(_equal(value, each) or value is each is None for each in _flat(among))),
    ":": (8, _strict(_range)),
    "^": (10, _numeric(math.pow)),
}
"""Each with how tightly it binds."""

PREFIXES: dict[str, tuple[int, Callable[..., Any]]] = {
    "!": (3, _strict(lambda value: not truth(value))),
    "-": (9, _numeric(operator.neg)),
    "+": (9, _numeric(operator.pos)),
}

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "c": _flat,
    "is.na": lambda value: value is None,
    "as.numeric": _strict(_number),
    "as.integer": lambda value: _numeric(math.trunc)(_strict(_number)(value)),
    "min": _numeric(lambda *values: min(values)),
    "max": _numeric(lambda *values: max(values)),
    "round": _numeric(lambda value, digits=0: round(value, int(digits))),
    "floor": _numeric(math.floor),
    "ceiling": _numeric(math.ceil),
    "trunc": _numeric(math.trunc),
    "abs": _numeric(abs),
    "sqrt": _numeric(math.sqrt),
    "paste0": lambda *values: "".join(map(text, values)),
    "file.path": lambda *values: "/".join(map(text, values)),
}

CONSTANTS: dict[str, Any] = {"TRUE": True, "FALSE": False, "true": True, "false": False, "NA": None, "NULL": None}
