"""The names in braces that stand for values in the words of a command."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

OF_THE_TASK = ("instance", "seed", "time_limit")

_NAME = r"\s*[^\W\d][\w.-]*\s*(?::[^{}\s\"']*)?"
"""It also covers `{ alpha }` and `{alpha:.2f}`, so that these are refused and not passed on as text."""
_PLACEHOLDER = re.compile(rf"\{{(\{{{_NAME}\}})\}}|\{{({_NAME})\}}")


def names_in(*words: str) -> list[str]:
    """`{{name}}` is none, and neither are the braces of JSON."""
    return [found[2] for word in words for found in _PLACEHOLDER.finditer(word) if found[2]]


def filled(command: Sequence[str], values: Mapping[str, Any]) -> list[str]:
    """Each word stays one word. One with a name that has no value is left out, and so is a switch before it."""
    words: list[str] = []
    for before, word in zip(["", *command], command, strict=False):
        if all(name in values for name in names_in(word)):
            words.append(_PLACEHOLDER.sub(lambda found: found[1] or _text(values[found[2]]), word))
        elif word.startswith("{") and before.startswith("-") and not names_in(before):
            words.pop()
    return words


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
