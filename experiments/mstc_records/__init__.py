"""The strongest MSTC bounds of dualrace, beside the best published ones."""

from typing import Any

from experiments.mstc_records.records import open_instances, proved_instances
from experiments.mstc_records.report import LONGER_SECONDS, report
from experiments.study import Size, Study

_STRONG = {"name": "volume", "label": "strong", "options": {"cuts": "strong"}}
_STUBBORN = ["z200-800-15980"]
"""Its record stands after 10 s."""


def spec(size: Size) -> dict[str, Any]:
    unsolved, proved = (rows["instance"].tolist() for rows in (open_instances(), proved_instances()))
    groups = [
        {"name": "open", "instances": unsolved, "algorithms": [_STRONG]},
        {"name": "longer", "instances": _STUBBORN, "algorithms": [_STRONG], "time_limit": LONGER_SECONDS},
        {"name": "proved", "instances": proved, "algorithms": [{"name": "volume"}, _STRONG]},
    ]
    return {"name": "mstc-records", "problem": "mstc", "time_limit": 10, "groups": groups}


STUDY = Study("mstc-records", "MSTC bounds from cuts and branching, beside the published records", spec, report)
