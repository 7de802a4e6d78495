"""The proximal step on a model of cutting planes: the master problem of a bundle method, and a projection.

    maximize  Σ_k min {height_j + slope_j · d : plane j is in model k} − shift · d − ‖d‖² / 2t
    over      low ≤ d ≤ high,  and  height_j + slope_j · d ≥ 0 for each plane j that is a `WALL`.

It is solved in the dual, whose unknowns are weights of the planes that add up to 1 in each model. They give
d = clip(t z) for the aggregate slope z, so the bounds need no unknowns. Newton steps on the planes with a positive
weight, each with an exact line search, start from the weights of the last problem, and usually a few suffice.
DAQP needs a dense matrix of all pairs of multipliers, and with hundreds of them takes ten times as long.
`benchmarks/bundle_master.py` compares the solvers.
"""

from solvers.proximal.active_set import WALL, proximal_step

__all__ = ["WALL", "proximal_step"]
