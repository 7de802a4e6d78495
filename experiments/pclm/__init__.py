"""Gaudioso, Giallombardo and Miglionico: minimizing piecewise-concave functions over polytopes."""

from experiments.document import Cause, Verdict
from experiments.pclm.design import PAPERS_FIGURES, PARTS, PLOTTED, spec
from experiments.pclm.report import report
from experiments.study import Study

_TABLE_1 = (
    "It lists the sizes and best known optima of TS1, whose functions we lack. Our stand-ins have those sizes, and "
    "their minima are in Table 4."
)

STUDY = Study(
    "pclm",
    "local and global search on maxima of concave functions, on stand-ins",
    spec,
    report,
    PARTS,
    ours=[f"figure-{number}" for number in range(PAPERS_FIGURES + 1, len(PLOTTED) + 1)],
    left_out={"table-1": Verdict("left out", _TABLE_1, Cause.NOT_PUBLIC)},
)
