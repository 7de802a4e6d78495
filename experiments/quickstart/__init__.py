"""A first experiment that needs no download."""

from typing import Any

from experiments.document import Report, Table
from experiments.nsbb import academic_table, design
from experiments.results import Results
from experiments.study import Size, Study

_GENERATED = {
    "name": "generated",
    "instances": [
        f"mstc:nodes={nodes},edges={edges},conflicts={conflicts},seed=1"
        for nodes, edges, conflicts in [(25, 60, 70), (50, 245, 600), (75, 555, 4000), (100, 990, 10000)]
    ],
}


def spec(size: Size) -> dict[str, Any]:
    values = design.defaults()
    return values | {"name": "quickstart", "groups": [values["groups"][0], _GENERATED]}


def report(results: Results) -> Report:
    columns = {
        "instance": "stand-in instance",
        "label": "method",
        "lower_bound": "lower bound",
        "objective": "best tree",
    }
    rows = results.ok("generated")[[*columns, "iterations", "seconds"]].rename(columns=columns)
    generated = Table(
        "generated",
        "Spanning trees with conflicts, on generated stand-in instances",
        rows,
        formats={"lower bound": ".2f", "seconds": ".4f"},
        printed=True,
    )
    sections = [generated, academic_table.table(results, judged=False)]
    return Report("Quickstart", sections, claims=[academic_table.classic_claim(results)])


STUDY = Study("quickstart", "Table 3.3 of nsbb, and its three methods on generated MSTC instances", spec, report)
