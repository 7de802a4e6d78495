"""What a report says first about the reference values: bounds that contradict them, and names that match nothing."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from experiments.document import Table
from instances.errors import shorten

_LISTED = 20


def contradictions(runs: pd.DataFrame) -> tuple[list[str], list[Table]]:
    """A warning and a table, if any bound is beyond its reference value."""
    found = runs[runs["beyond"]]
    if found.empty:
        return [], []
    senses = set(found["sense"])
    sides = {"min": "lower bound above", "max": "upper bound below"}
    what = " or ".join(text for sense, text in sides.items() if sense in senses)
    factor = np.where(found["sense"] == "max", -1.0, 1.0)
    naming = ["group"] * (runs["group"].nunique() > 1) + ["instance", "configuration", "seed"]
    frame = found[naming + ["sense"] * (len(senses) > 1)].assign(
        bound=factor * found["lower_bound"].mask(found["outcome"] == "infeasible", np.inf),
        reference=factor * found["reference"],
    )
    table = Table(
        "beyond-reference",
        f"{what.capitalize()} the reference value",
        frame,
        "Either the bound or the reference value is wrong. An infinite bound says that the instance is infeasible.",
        printed=True,
        naming=len(naming),
        alarming=pd.DataFrame({"bound": True}, index=frame.index),
    )
    count = f"{len(found):,} run{' has' if len(found) == 1 else 's have'}"
    article = "a" if "min" in senses else "an"
    return [f"{count} {article} {what} the reference value. The bound or the reference value is wrong."], [table]


def mismatches(spec: Mapping[str, Any]) -> Iterator[str]:
    """Warnings about the names that only a sheet has, and the instances that lack a value where others have one."""
    groups = spec.get("groups", [])
    unmatched = list(dict.fromkeys(name for group in groups for name in group.get("unmatched_references", [])))
    if unmatched:
        yield f"Names in the reference sheet that match no instance: {_listed(unmatched)}."
    given = [each for group in groups if group.get("reference_name") for each in group["instances"]]
    if lacking := list(dict.fromkeys(each["name"] for each in given if each.get("reference") is None)):
        yield f"Instances without a reference value: {_listed(lacking)}."


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(shorten(name, 60) for name in names[:_LISTED]) + more
