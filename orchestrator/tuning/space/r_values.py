"""R's operators and functions, as far as irace's files use them. None is R's NA, and a tuple is a vector."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

_LONGEST = 100_000


def text(value: Any) -> str:
    """A value as irace passes it to a runner, with numbers in plain decimal notation."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def as_character(value: Any) -> str:
    """A value as R turns it into text: 15 digits, and an exponent where that is shorter, as in 1e-04 and 1e+05."""
    if not isinstance(value, float):
        return "NA" if value is None else text(value)
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    rounded = float(f"{value:.15g}") + 0.0
    return min(text(rounded), np.format_float_scientific(rounded, trim="-"), key=len)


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
            return function(as_character(left), as_character(right))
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


def _sequence(first: Any, last: Any = None, by: Any = None) -> tuple[float, ...]:
    """Steps of one from a whole number give R's integers, which never have an exponent as text."""
    first, last = (1, first) if last is None else (first, last)
    if not all(isinstance(each, int | float) for each in (first, last, by or 1)):
        raise TypeError("a range needs numbers")
    step = (1 if last >= first else -1) if by is None else by
    if not (step and 0 <= (last - first) / step <= _LONGEST):
        raise TypeError(f"a range must reach its end within {_LONGEST:,} steps")
    start = int(first) if first % 1 == 0 and by is None else first
    return tuple(start + count * step for count in range(int((last - first) / step + 1e-10) + 1))


def _repeated(values: Any, times: Any = 1, each: Any = 1) -> tuple[Any, ...]:
    if not (times >= 0 and each >= 0 and times * each * len(_flat(values)) <= _LONGEST):
        raise TypeError(f"rep() may give up to {_LONGEST:,} values")
    return tuple(value for value in _flat(values) for _ in range(int(each))) * int(times)


def _pasted(*values: Any, sep: str = " ", collapse: str | None = None) -> str | tuple[str, ...]:
    """Shorter vectors start over, as all of R's do."""
    if not isinstance(sep, str) or not isinstance(collapse, str | None):
        raise TypeError("sep and collapse must be text")
    columns = [_flat(value) or ("",) for value in values]
    rows = range(max(map(len, columns), default=0))
    texts = tuple(sep.join(as_character(column[row % len(column)]) for column in columns) for row in rows)
    if collapse is not None:
        return collapse.join(texts)
    return texts[0] if len(texts) == 1 else texts


def _integer(value: Any) -> int | None:
    whole = _numeric(math.trunc)(_strict(_number)(value))
    return None if whole is None else int(whole)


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
    ":": (8, _strict(_sequence)),
    "^": (10, _numeric(math.pow)),
    "**": (10, _numeric(math.pow)),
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
    "as.double": _strict(_number),
    "as.integer": _integer,
    "as.character": lambda value: None if value is None else _pasted(value),
    "isTRUE": lambda value: value is True,
    "xor": _strict(lambda left, right: truth(left) != truth(right)),
    "ifelse": lambda test, yes, no: None if test is None else yes if truth(test) else no,
    "any": lambda *values: _connective(True)(*_flat(*values)),
    "all": lambda *values: _connective(False)(*_flat(*values)),
    "min": lambda *values: _numeric(lambda *numbers: min(numbers))(*_flat(*values)),
    "max": lambda *values: _numeric(lambda *numbers: max(numbers))(*_flat(*values)),
    "round": lambda value, digits=0: _numeric(lambda number, places: round(number, int(places)))(value, digits),
    "floor": _numeric(math.floor),
    "ceiling": _numeric(math.ceil),
    "trunc": _numeric(math.trunc),
    "abs": _numeric(abs),
    "sqrt": _numeric(math.sqrt),
    "exp": _numeric(math.exp),
    "log": _numeric(math.log),
    "log2": _numeric(math.log2),
    "log10": _numeric(math.log10),
    "seq": _sequence,
    "rep": _repeated,
    "paste": _pasted,
    "paste0": lambda *values, collapse=None: _pasted(*values, sep="", collapse=collapse),
    "file.path": lambda *values: _pasted(*values, sep="/"),
}

CONSTANTS: dict[str, Any] = {
    "TRUE": True,
    "FALSE": False,
    "true": True,
    "false": False,
    "Inf": math.inf,
    **dict.fromkeys(["NA", "NA_integer_", "NA_real_", "NA_character_", "NULL"]),
}
