"""The values that reports compare results with. They go into `spec.json`, and never into a task."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from instances.catalogue import best_known
from instances.errors import shorten
from instances.instance import Instance
from instances.reference_sheet import Matched, match, read_sheet
from orchestrator.planning.spec import ReferenceKeys

log = logging.getLogger("dualrace")

CATALOGUE = "best known"

_LISTED = 8


@dataclass(frozen=True)
class References:
    """Those of one group, in the user's own sense and sign."""

    name: str | None
    values: dict[str, float]
    unmatched: list[str]


def read_matched(keys: ReferenceKeys, folder: Path, instances: Sequence[Instance]) -> Matched:
    """A sheet's values for these instances, with a warning about the names on either side that found no partner."""
    path = folder / os.path.expanduser(keys.file)
    matched = match(read_sheet(path, keys.column), instances)
    if matched.unmatched:
        log.warning("%s: no single instance is meant by %s.", path, _some(matched.unmatched))
    if missing := list(dict.fromkeys(each.name for each in instances if each.name not in matched.values)):
        log.warning("%s has no row for %s.", path, _some(missing))
    return matched


def references(
    instances: Sequence[Instance], keys: ReferenceKeys | None, sheet: Matched, *, use_catalogue: bool
) -> References:
    """The catalogue fills in for the instances that have no row in the sheet."""
    own = {each.name: value for each in instances if (value := sheet.values.get(each.name)) is not None}
    rest = [each for each in instances if use_catalogue and each.name not in sheet.values]
    known = {each.name: value for each in rest if (value := best_known(each)) is not None}
    names = [keys.column] if keys and (own or not known) else []
    return References(" or ".join(names + [CATALOGUE] * bool(known)) or None, own | known, sheet.unmatched)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(repr(shorten(name)) for name in names[:_LISTED]) + more
