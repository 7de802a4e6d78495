"""Conditions and bounds in R's syntax. They are parsed here; nothing is handed to an interpreter."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from instances.errors import InputError, shorten, unknown
from orchestrator.tuning.space.r_values import CONSTANTS, FUNCTIONS, OPERATORS, PREFIXES, truth

Node: TypeAlias = Callable[[Mapping[str, Any]], Any]
Functions: TypeAlias = Mapping[str, Callable[..., Any]]

STRING = r""""(?:[^"\\]|\\[\s\S])*+"|'(?:[^'\\]|\\[\s\S])*+'"""
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:0[xX][0-9a-fA-F]{1,16}|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)L?)"
    rf"|(?P<string>{STRING})|(?P<name>[\w.]+(?:::[\w.]+)?|`[^`]+`)|(?P<sign>%[^%\s]*%|[=!<>]=|&&|\|\||\*\*|\S))"
)
_ESCAPE = re.compile(r"\\(?:[ux]\{?((?<=x)[0-9a-fA-F]{1,2}|[0-9a-fA-F]{1,4})\}?|([\s\S]))")
_MAX_DEPTH = 150


class NeedsRError(InputError):
    """The expression may be sound, but only R can evaluate it."""


class Expression:
    """Called with the values of a configuration. A name that has none is NA, which is None here."""

    def __init__(self, text: str, functions: Functions = FUNCTIONS) -> None:
        self.text = text.strip()
        self.names: set[str] = set()
        self.numbers: set[float] = set()
        self._functions = functions
        self._tokens = [(str(found.lastgroup), found[str(found.lastgroup)]) for found in _TOKEN.finditer(self.text)]
        self._tokens.reverse()
        self._root = self._parse(0, 0)
        if self._tokens:
            raise self._unexpected()

    def __call__(self, values: Mapping[str, Any]) -> Any:
        try:
            return self._root(values)
        except TypeError as error:
            raise self._error(str(error)) from None

    def holds(self, values: Mapping[str, Any]) -> bool:
        """NA counts as false."""
        try:
            return bool(truth(self(values)))
        except TypeError as error:
            raise self._error(str(error)) from None

    def _parse(self, binding: int, depth: int) -> Node:
        node = self._operand(depth)
        while (sign := self._next_sign()) in OPERATORS and OPERATORS[sign][0] > binding:
            self._tokens.pop()
            strength, function = OPERATORS[sign]
            depth += 1
            node = _call(function, [node, self._parse(strength - (sign in ("^", "**")), depth)])
        return node

    def _operand(self, depth: int) -> Node:
        if depth > _MAX_DEPTH:
            raise self._error("it is too long, or nested too deeply")
        if not self._tokens or self._next_sign() not in ("", "(", *PREFIXES):
            raise self._unexpected()
        kind, word = self._tokens.pop()
        if kind == "number":
            self.numbers.add(number := _number(word))
            return lambda values: number
        if kind == "string":
            string = _ESCAPE.sub(_unescaped, word[1:-1])
            return lambda values: string
        if word in PREFIXES:
            return _call(PREFIXES[word][1], [self._parse(PREFIXES[word][0], depth + 1)])
        if word == "(":
            inner = self._parse(0, depth + 1)
            self._expect(")")
            return inner
        if self._next_sign() == "(":
            return self._function(word, depth + 1)
        if word in CONSTANTS:
            return lambda values: CONSTANTS[word]
        self.names.add(name := word.strip("`"))
        return lambda values: values.get(name)

    def _function(self, name: str, depth: int) -> Node:
        if name not in self._functions:
            cause = unknown("function", name, self._functions)
            raise NeedsRError(f"in the expression {shorten(self.text)!r}: {cause} R code is not run.")
        self._expect("(")
        arguments: list[Node] = []
        named: dict[str, Node] = {}
        while self._next_sign() != ")":
            if arguments or named:
                self._expect(",")
            label = ""
            if self._tokens[-2:-1] == [("sign", "=")]:
                label = self._tokens.pop()[1]
                self._tokens.pop()
            if label and name != "c":
                named[label] = self._parse(0, depth)
            else:
                arguments.append(self._parse(0, depth))
        self._expect(")")
        function = self._functions[name]
        return lambda values: function(
            *[each(values) for each in arguments], **{key: each(values) for key, each in named.items()}
        )

    def _next_sign(self) -> str:
        return self._tokens[-1][1] if self._tokens and self._tokens[-1][0] == "sign" else ""

    def _expect(self, sign: str) -> None:
        if self._next_sign() != sign:
            raise self._unexpected()
        self._tokens.pop()

    def _unexpected(self) -> InputError:
        if not self._tokens:
            return self._error("it ends too early")
        word = self._tokens[-1][1]
        hints = {"=": "; equality is ==", ",": "; a decimal comma must be a point", "and": "; use &", "or": "; use |"}
        return self._error(f"{shorten(word)!r} is out of place{hints.get(word, '')}")

    def _error(self, cause: str) -> InputError:
        return InputError(f"in the expression {shorten(self.text)!r}: {cause}.")


def _number(word: str) -> float:
    digits = word.removesuffix("L")
    number = float(int(digits, 16) if digits[:2].lower() == "0x" else digits)
    return int(number) if digits != word and number.is_integer() else number


def _unescaped(found: re.Match[str]) -> str:
    return chr(int(found[1], 16)) if found[1] else {"n": "\n", "t": "\t", "r": "\r"}.get(found[2], found[2])


def _call(function: Callable[..., Any], arguments: list[Node]) -> Node:
    return lambda values: function(*[argument(values) for argument in arguments])
