"""The keys that describe a user's program, in a spec and in a scenario."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import Field, field_validator

from instances.errors import InputError
from instances.parameters import Parameters
from solvers.outside.reading import column_of


class ProgramKeys(Parameters):
    command: list[str] = Field(min_length=1)
    """The program and its arguments, with placeholders."""
    parse: dict[str, str] = Field(default_factory=dict)
    """For each column, a regular expression with the value in parentheses."""
    files: list[str] = Field(default_factory=list)
    """Paths, patterns and folders that travel with the program."""

    @field_validator("command", "files", mode="before")
    @classmethod
    def _words(cls, value: Any, info: Any) -> Any:
        if isinstance(value, str) and info.field_name == "command":
            raise ValueError('there is no shell to split it. Write a list, as in ["./solver", "{instance}"]')
        words = [value] if isinstance(value, str) else value
        if not isinstance(words, list | tuple):
            return value
        if any(isinstance(word, str) and "\0" in word for word in words):
            raise ValueError("a word cannot hold the character NUL")
        if info.field_name == "files" and "" in words:
            raise ValueError("a path cannot be empty")
        return [str(word) if type(word) in (int, float) else word for word in words]

    @field_validator("parse")
    @classmethod
    def _patterns(cls, patterns: dict[str, str]) -> dict[str, str]:
        for column, pattern in patterns.items():
            try:
                compiled = re.compile(pattern)
            except (re.error, OverflowError, RecursionError) as error:
                raise ValueError(f"the pattern for {column} is no regular expression: {error}") from None
            if compiled.groups != 1:
                advice = "Write other groups as (?:...)" if compiled.groups else r"Write it like 'best: (\S+)'"
                raise ValueError(f"the pattern for {column} needs one pair of parentheses, around the value. {advice}")
            if not column or "\n" in pattern or re.search(r"(?<![\\^])\\n", re.sub(r"\[[^]]*\]", "", pattern)):
                raise ValueError(f"the pattern for {column!r} needs a column's name, and must keep within one line")
        return patterns


def patterns_by_column(parse: Mapping[str, str], *, maximize: bool) -> dict[str, str]:
    patterns = {column_of(key, maximize=maximize): pattern for key, pattern in parse.items()}
    if len(patterns) < len(parse):
        raise InputError("two keys of `parse` mean the same column.")
    if {"upper_bound", "metric_profit_upper_bound"} & patterns.keys():
        raise InputError(
            "upper_bound is the bound of a maximization, which options = { maximize = true } declares. "
            "In a minimization, the cost of the best solution is called objective."
        )
    return patterns
