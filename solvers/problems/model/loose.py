"""The variables that are in no block. Each goes to the bound that its priced cost prefers."""

import numpy as np

from instances.instance import Indices, Vector
from solvers.problems.model import kernels
from solvers.problems.model.decomposition import Decomposition


class Loose:
    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition = decomposition

    def minimize(self, multipliers: Vector) -> tuple[Indices, Vector, float, Vector]:
        """The columns that are not zero, their values, a true bound on their priced cost, and their use of the rows."""
        decomposition = self._decomposition
        program, columns = decomposition.program, decomposition.loose
        priced, sizes = decomposition.price(columns, multipliers)
        amounts, bound = kernels.cheapest_ends(
            priced, sizes, program.lower, program.upper, columns, decomposition.rounding
        )
        used = np.flatnonzero(amounts)
        columns, amounts = columns[used], amounts[used]
        usage = kernels.use(decomposition.rows.matrix, decomposition.costs, columns, amounts, len(multipliers))[1]
        return columns, amounts, bound, usage
