"""The levels of preprocessing. Each includes those before it.

1. `none`: only loops, dearer parallel edges and parts without terminals go.
2. `degree`: the degree tests.
3. `distance`: the nearest vertex, special distance and bottleneck degree tests.
4. `ascent`: one round of elimination by the reduced costs of dual ascents, and one pass of the extended test.
5. `full`: such rounds for as long as they pay, in which the extended test uses the reduced costs too. If they
   leave a small graph, branching may then settle it.
"""

from typing import Literal, TypeAlias

import numpy as np

from instances.instance import Indices
from solvers.problems.steiner.reductions.local_tests import DEGREE
from solvers.problems.steiner.reductions.reducer import Reducer
from solvers.problems.steiner.reductions.reduction import Reduction
from solvers.problems.steiner.reductions.work import Work

Level: TypeAlias = Literal["none", "degree", "distance", "ascent", "full"]


def preprocess(reduction: Reduction, level: Level, work: Work) -> tuple[Reduction, Indices | None]:
    """The reduced graph, and the best tree of the original that elimination has met."""
    reducer = Reducer(reduction, work, np.random.default_rng(0))
    if level == "degree":
        reducer.test_locally(DEGREE)
    elif level != "none":
        reducer.tidy()
    if level == "ascent":
        reducer.eliminate()
        reducer.extend()
    elif level == "full":
        reducer.repeat(recombine=True)
        reducer.branch()
    if level in ("ascent", "full"):
        reducer.choose_source()
    return reducer.reduction, reducer.best
