"""The words that a shell would make of a line. irace calls its runner through one, and nothing here does."""

import os
import re

from instances.errors import InputError, shorten
from solvers.outside.runner import SEVERAL, quoted_mark

_VARIABLE = r"\$(?:[A-Za-z_]\w*|\{[A-Za-z_]\w*\})"
_PIECE = re.compile(
    r"""(?P<space>\s+|\\\n)|'(?P<single>[^']*)'|"(?P<double>(?:[^"\\]|\\.)*+)"|\\(?P<escaped>.)"""
    rf"|(?P<home>~[\w.-]*(?![^/\s]))|(?P<variable>{_VARIABLE})|(?P<shell>\$[({{]|`|[|&;<>]+)|(?P<plain>.)",
    re.DOTALL,
)
_IN_QUOTES = re.compile(rf'\\(?P<escaped>[$`"\\])|(?P<variable>{_VARIABLE})|(?P<shell>\$[({{]|`)')


def shell_words(line: str, *, strict: bool = True) -> list[str]:
    """Quotes group words, and `~` and variables are expanded. A quote without its partner is a character.

    An unset variable, and whatever needs a real shell, is refused if `strict` and otherwise stays text.
    """
    words: list[str] = []
    is_open = False

    def meaning(piece: re.Match[str]) -> str:
        kind = str(piece.lastgroup)
        if kind == "variable" and (name := piece[0].strip("${}")) in os.environ:
            return os.environ[name]
        if kind == "variable" and strict:
            raise InputError(f"{shorten(line)!r} uses the environment variable {piece[0]}, which is not set.")
        if kind == "shell" and strict:
            raise InputError(
                f"{shorten(line)!r} has {piece[0]!r}, which needs a shell, and the runner is called without one. "
                "Move that into the runner, or put it in single quotes if it is text."
            )
        return os.path.expanduser(piece[0]) if kind == "home" and not is_open else piece[kind]

    for piece in _PIECE.finditer(line):
        kind = piece.lastgroup
        text = _IN_QUOTES.sub(meaning, piece["double"]) if kind == "double" else meaning(piece)
        if kind in ("single", "double"):
            for mark in SEVERAL:
                text = text.replace(mark, quoted_mark(mark))
        parts = [text] if kind != "variable" else re.findall(r"\s+|\S+", text)
        for part in parts:
            if kind == "space" or (kind == "variable" and part.isspace()):
                is_open = False
            else:
                words.append(words.pop() + part if is_open else part)
                is_open = True
    return words
