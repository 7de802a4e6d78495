"""Keeping different instances of one name apart."""

import dataclasses
import os
from collections import defaultdict
from collections.abc import Sequence

from instances.instance import Instance


def with_unique_names(instances: Sequence[Instance]) -> list[Instance]:
    """Different instances with one name get the ends of their paths as names, or else a part of their hash."""
    return _renamed(_renamed(instances, by_path=True), by_path=False)  # A path may be a third instance's name.


def _renamed(instances: Sequence[Instance], *, by_path: bool) -> list[Instance]:
    namesakes: dict[str, dict[str, Instance]] = defaultdict(dict)
    for instance in sorted(instances, key=lambda each: each.source):
        namesakes[instance.name].setdefault(instance.digest, instance)
    chosen = {}
    for name, different in namesakes.items():
        sources = [instance.source for instance in different.values()]
        has_paths = by_path and all(map(os.path.isabs, sources)) and len(set(sources)) == len(sources)
        common = os.path.commonpath(sources) if has_paths else None
        for digest, instance in different.items():
            own = os.path.relpath(instance.source, common) if common else f"{name}-{digest[:6]}"
            chosen[name, digest] = dataclasses.replace(instance, name=own) if len(different) > 1 else instance
    return [chosen[instance.name, instance.digest] for instance in instances]
