"""Solutions from an averaged one: fix the whole variables that it is sure of, and let HiGHS finish."""

import numpy as np

from instances.instance import Vector
from solvers.problems.model.program import Program
from solvers.run import Run

_SURE = 0.02
"""An average this close to a whole number is sure of it."""
_GROWTH = 4
_OPTIONS = {"mip_rel_gap": 1e-4}


def complete(
    program: Program, costs: Vector, average: Vector, priced: Vector, most_free: int, nodes: int, run: Run
) -> None:
    """Offer the run what HiGHS finds. While it finds nothing, more variables are set free, up to `most_free`.

    First come those of which the average is unsure, and then those whose priced cost objects least to a change.
    """
    nearest = np.clip(np.rint(average), program.lower, program.upper)
    doubt = np.abs(average - nearest)
    objection = np.where(nearest == program.lower, priced, np.where(nearest == program.upper, -priced, -np.abs(priced)))
    whole = np.flatnonzero(program.integer & (program.lower < program.upper))
    unsure = doubt[whole] > _SURE
    ranked = whole[np.lexsort((objection[whole], -doubt[whole] * unsure))]
    most = min(most_free, len(ranked))
    count = min(max(2 * int(unsure.sum()), most // _GROWTH**2, 50), most)
    while True:
        fixed = program.integer.copy()
        fixed[ranked[:count]] = False
        options = {**_OPTIONS, "mip_max_nodes": nodes, "random_seed": int(run.random.integers(2**31))}
        point = program.fixed(fixed, nearest).solve(costs, run.time_left, options).point
        if point is not None and (point := program.polished(costs, point)) is not None:
            run.offer(point)
            return
        if count == most:
            return
        count = min(_GROWTH * count, most)
