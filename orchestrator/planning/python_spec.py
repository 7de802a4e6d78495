"""A spec that is written in Python, where classes and objects may stand for names."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from instances.instance import Instance
from orchestrator.planning.toml_file import TomlFile
from solvers.algorithm import Algorithm


def from_python(spec: Mapping[str, Any]) -> TomlFile:
    """The spec as a file would have it, but that `instances` and `plugins` may hold objects."""
    classes: list[type] = []
    values = _plain(spec, "", classes)
    key = next((each for each in values if str(each).lower() == "plugins"), "plugins")
    listed = values.get(key, [])
    return TomlFile(values | {key: [*(listed if isinstance(listed, list) else [listed]), *dict.fromkeys(classes)]})


def _plain(value: Any, key: str, classes: list[type]) -> Any:
    """`key` is the one that the value is found under. The classes that are met are added to `classes`."""
    if isinstance(value, Mapping):
        return {name: _plain(each, str(name).lower(), classes) for name, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | range) or (isinstance(value, tuple) and key in ("algorithms", "instances", "plugins")):
        return [_plain(each, key, classes) for each in value]
    if isinstance(value, Algorithm):
        params = {name: getattr(value, name) for name in value.model_fields_set}
        # A list among them is one value, not a grid.
        return {"name": _plain(type(value), "name", classes), "params": {name: [each] for name, each in params.items()}}
    if isinstance(value, Instance):
        classes.append(type(value))
    elif isinstance(value, type) and key in ("algorithm", "algorithms", "name", "problem"):
        classes.append(value)
        return str(getattr(value, "name", ""))
    return str(value) if isinstance(value, PurePath) else value
