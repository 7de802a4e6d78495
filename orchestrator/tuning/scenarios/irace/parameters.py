"""irace's `parameters.txt`, with the sections of version 4, and the file of forbidden combinations of 3.5."""

import dataclasses
import logging
import re
from collections.abc import Mapping
from pathlib import Path

from instances.errors import InputError, shorten
from orchestrator.tuning.scenarios.irace.text import at, category, code_lines, unquoted
from orchestrator.tuning.space.expressions import STRING, Expression
from orchestrator.tuning.space.parameter import Kind, Parameter, Value
from orchestrator.tuning.space.r_values import as_character
from orchestrator.tuning.space.space import Space, check_names

log = logging.getLogger("dualrace")

_KINDS: dict[str, Kind] = {"r": "real", "i": "integer", "o": "ordinal", "c": "categorical"}
_HEAD = re.compile(r"""([\w.]+)\s*("[^"]*"|'[^']*')\s*([a-z]+)(\s*,\s*log)?\s*\(""", re.IGNORECASE)
_PIECE = re.compile(rf"{STRING}|.")


def read_space(path: Path, forbidden_file: Path | None = None, digits: int = 4) -> Space:
    parameters: dict[str, Parameter] = {}
    forbidden = [(forbidden_file, *line) for line in code_lines(forbidden_file)] if forbidden_file else []
    section, lines = "", {}
    for number, line in code_lines(path):
        with at(path, number):
            if heading := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
                if (section := heading[1].lower()) not in ("forbidden", "global"):
                    raise InputError(f"unknown section {shorten(line)}. There are [forbidden] and [global].")
            elif section == "forbidden":
                forbidden.append((path, number, line))
            elif section == "global":
                digits = _digits(line)
            elif (parameter := _parameter(line)).name in parameters:
                raise InputError(f"the parameter {parameter.name!r} is defined twice.")
            else:
                parameters[parameter.name], lines[parameter.name] = parameter, number
    for name, parameter in parameters.items():
        with at(path, lines[name]):
            check_names(parameter.depends_on, parameters)
    rules = []
    for file, number, line in forbidden:
        with at(file, number):
            rules.append(Expression(line))
            check_names(rules[-1].names, parameters)
    for expression in (*rules, *(each.condition for each in parameters.values() if each.condition)):
        _warn_of_spellings(expression, parameters)
    with at(path):
        return Space([dataclasses.replace(each, digits=digits) for each in parameters.values()], rules).tried_out()


def _warn_of_spellings(expression: Expression, parameters: Mapping[str, Parameter]) -> None:
    spellings = {number: as_character(number) for number in expression.numbers}
    for name in sorted(expression.names) if "as." not in expression.text else ():
        for value in (each for each in parameters[name].domain if isinstance(each, str)):
            is_number = re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", value, re.IGNORECASE)
            if is_number and (spelling := spellings.get(float(value), value)) != value:
                message = 'In %r, R spells the number %s, which does not equal the value %s of %s. Write "%s".'
                log.warning(message, expression.text, spelling, value, name, value)


def _digits(line: str) -> int:
    found = re.fullmatch(r"digits\s*(?:=|<-)\s*([0-9]{1,2})L?", line, re.IGNORECASE)
    if not found or int(found[1]) > 15:
        raise InputError(f"[global] takes only digits = N, with N up to 15, not {shorten(line)!r}.")
    return int(found[1])


def _parameter(line: str) -> Parameter:
    if not (head := _HEAD.match(line)):
        raise InputError(f'expected NAME "SWITCH" TYPE (VALUES) | CONDITION, found {shorten(line)!r}.')
    name, switch, letter, scale = head.groups()
    if (kind := _KINDS.get(letter.lower())) is None:
        raise InputError(f"unknown type {shorten(letter)!r}. The types are c, o, i, r, i,log and r,log.")
    words, rest = _domain(line[head.end() :])
    if rest and not rest.startswith("|"):
        raise InputError(f"a condition begins with |, and {shorten(rest)!r} does not.")
    domain = [_bound(unquoted(word)) if kind in ("real", "integer") else category(word) for word in words]
    return Parameter(name, kind, tuple(domain), bool(scale), Expression(rest[1:]) if rest else None, switch[1:-1])


def _domain(text: str) -> tuple[list[str], str]:
    """The items up to the closing parenthesis, and what follows it."""
    items, depth = [""], 0
    for piece in _PIECE.finditer(text):
        depth += {"(": 1, ")": -1}.get(piece[0], 0)
        if depth < 0:
            return [item.strip() for item in items if item.strip()], text[piece.end() :].strip()
        if piece[0] == "," and depth == 0:
            items.append("")
        else:
            items[-1] += piece[0]
    raise InputError("the list of values has no closing parenthesis.")


def _bound(word: str) -> Value | Expression:
    if (bound := Expression(word)).names:
        return bound
    if not isinstance(value := bound({}), int | float) or isinstance(value, bool):
        raise InputError(f"the bound {shorten(word)!r} is not a number.")
    return float(value)
