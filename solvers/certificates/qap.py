"""QAP: the permutation. Its bound would need the MILP solved again, so it is not checked."""

import math

import numpy as np

from instances.qap import QapInstance
from solvers.certificates.arrays import Arrays, CertificateError, numbers
from solvers.certificates.finding import Finding, Row, require_cost


def check(instance: QapInstance, row: Row, arrays: Arrays) -> Finding:
    if "objective" in row:
        places = numbers(arrays, "solution", len(instance.first))
        if sorted(places) != list(range(len(instance.first))):
            raise CertificateError("the solution is no permutation")
        products = instance.first * instance.second[np.ix_(places, places)]
        require_cost(row["objective"], math.fsum(products.flat), float(np.abs(products).sum()))
    return Finding(unchecked=("lower_bound", "infeasible"))
