"""The text of `winner.toml`: values as TOML, which the standard library only reads."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from instances.instance import Instance


def assignments(values: Mapping[str, Any]) -> list[str]:
    """A line for each value that is not None."""
    return [f"{_key(key)} = {_value(value)}" for key, value in values.items() if value is not None]


def as_configuration(values: Mapping[str, Any]) -> str:
    return "\n".join(["[[configurations]]", *assignments(values), ""])


def as_spec(head: Mapping[str, Any], instances: Sequence[Instance], entry: Mapping[str, Any]) -> str:
    named = {"instances": [instance.source or instance.name for instance in instances]}
    return "\n".join([*assignments({**head, **named}), "", "[[algorithms]]", *assignments(entry), ""])


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(assignments(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
