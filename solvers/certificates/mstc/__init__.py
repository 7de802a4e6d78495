"""MSTC: the tree, the preprocessing, every cut, fixing and branch, and the bound. Nothing is taken on trust.

docs/bounds.md describes the stored arrays.
"""

import math

import numpy as np

from instances.mstc import MstcInstance
from solvers.certificates.arrays import Arrays, CertificateError, amounts
from solvers.certificates.finding import Finding, Row, require_bound, require_cost
from solvers.certificates.mstc.proof import prove_bound, tree_cost


def check(instance: MstcInstance, row: Row, arrays: Arrays) -> Finding:
    if "objective" in row:
        require_cost(row["objective"], tree_cost(instance, arrays))
    if "lower_bound" in row or row.get("stop_reason") == "infeasible":
        proof = prove_bound(instance, arrays)
        if row.get("stop_reason") == "infeasible" and not proof.infeasible:
            raise CertificateError("the certificate does not prove that there is no conflict-free tree")
        for column, proved in (("lower_bound", proof.bound), ("root_bound", proof.root_bound)):
            if column in row and proved < math.inf:  # Any bound is true of an instance without trees.
                require_bound(row[column], proved, _size(instance, arrays))
    return Finding()


def _size(instance: MstcInstance, arrays: Arrays) -> float:
    """What may cancel in a bound: the negative weights of one tree, and the multipliers."""
    negative = -np.sort(np.minimum(instance.weights, 0))[: instance.nodes - 1].sum()
    return float(negative + amounts(arrays, "multipliers").sum()) if "multipliers" in arrays else 0.0
