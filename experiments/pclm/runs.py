"""The results as one row for each run, in the paper's terms."""

from functools import cache

import pandas as pd

from experiments.pclm.design import BLOCKS, BOXES, generators
from experiments.pclm.enclosure import Enclosure, enclose_minimum
from experiments.results import Results
from instances.piecewise_concave import PiecewiseConcaveGenerator
from instances.piecewise_concave.small import SMALL

REACHED = 1e-3
"""A run on a small instance reaches the global minimum if it ends within this of it, which is 10 δ."""
SUCCESS = 0.02
"""The paper's test for TS2: within 2% of the lowest value of any run."""

_METRICS = ("gradient_evaluations", "centres", "local_searches", "unfinished_searches", "updates")


@cache
def global_minimum(name: str) -> Enclosure:
    return enclose_minimum(SMALL[name]())


def runs_of(results: Results) -> pd.DataFrame:
    """The runs that ended well, with the paper's counters, `table`, `ID`, `box`, `n`, `m` and `success`."""
    rows = results.ok()
    rows = rows.reindex(columns=rows.columns.union(_METRICS)).merge(_instances(), on=["group", "instance"])
    rows = rows.sort_values(["position", "seed"]).astype(dict.fromkeys(("objective", "evaluations", *_METRICS), float))
    lowest = rows.groupby(["table", "instance"])["objective"].transform("min")
    known = rows["instance"].map({name: global_minimum(name).upper for name in SMALL}).astype(float)
    return rows.assign(
        n_f=rows["evaluations"],
        n_g=rows["gradient_evaluations"],
        per_iteration=rows["evaluations"] / rows["iterations"].astype(float),
        per_centre=rows["gradient_evaluations"] / rows["centres"],
        success=rows["objective"] <= (known + REACHED).fillna(lowest + SUCCESS * lowest.abs()),
    )


@cache
def _instances() -> pd.DataFrame:
    listed = []
    for block in BLOCKS:
        if block.variables is None:
            named = [(name, name, "", *make().components.linear.shape) for name, make in SMALL.items()]
        else:
            named = [
                (each.name, _id(each), BOXES[each.box], each.components, each.variables)
                for each in generators(block.variables)
            ]
        listed += [(block.name, block.table, *each) for each in named]
    columns = ["group", "table", "instance", "ID", "box", "m", "n"]
    return pd.DataFrame(listed, columns=columns).reset_index(names="position")


def _id(generator: PiecewiseConcaveGenerator) -> str:
    return f"{generator.variables}.{generator.components}.{generator.sparsity[:2]}"
