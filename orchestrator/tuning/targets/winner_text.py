"""The text of `winner.toml`: values as TOML, which the standard library only reads."""

import json
import re
from collections.abc import Mapping
from typing import Any


def assignments(values: Mapping[str, Any]) -> list[str]:
    """A line for each value that is not None."""
    return [f"{_key(key)} = {_value(value)}" for key, value in values.items() if value is not None]


def as_configuration(values: Mapping[str, Any]) -> str:
    return "\n".join(["[[configurations]]", *assignments(values), ""])


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(assignments(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
