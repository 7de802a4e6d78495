"""Carrabs, Gaudioso and Miglionico: a two-point stepsize for the subgradient method."""

from experiments.nsbb.design import spec
from experiments.nsbb.published import TABLES
from experiments.nsbb.report import report
from experiments.study import Study

STUDY = Study(
    "nsbb",
    "a two-point subgradient step, on 218 MSTC instances and seven convex functions",
    spec,
    report,
    parts={
        "table-3.1": [],
        "table-3.2": TABLES,
        "table-3.3": ["3.3"],
        **{f"table-{name}": [name] for name in TABLES},
        **{f"figure-3.{number}": TABLES for number in (1, 2, 3, 4)},
        "table-shares": TABLES,
    },
    tunings={"table-3.1": "nsbb"},
    ours=["table-shares"],
    illustrations=["figure-2.1"],
)
