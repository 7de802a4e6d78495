"""Binary variables as a piecewise-concave problem.

A point u of the unit box is binary exactly where max_i u_i (1 − u_i) is 0. So minimizing that maximum over a
polyhedron looks for a binary point in it: here, a choice of projects that fits two budgets and earns a target.
The search is a heuristic, and a positive value does not prove that there is no such point.
"""

import numpy as np

from dualrace import solve
from instances.piecewise_concave import from_quadratics

PROFITS = np.array([24, 13, 23, 15, 16, 31, 9, 19])
NEEDS = np.array([[12, 7, 11, 8, 9, 17, 4, 10], [5, 9, 12, 3, 8, 11, 6, 13]])
BUDGETS = np.array([38, 30])
TARGET = 68


def main() -> None:
    size = len(PROFITS)
    # u_i − u_i² is ½ uᵀQu + bᵀu with the diagonal Q = −2 e_i and b = e_i.
    components = [(-2 * unit, unit, 0) for unit in np.eye(size)]
    rows, rhs = np.vstack([NEEDS, -PROFITS]), [*BUDGETS, -TARGET]
    instance = from_quadratics(components, lower=0, upper=1, rows=rows, rhs=rhs)
    result = solve(instance, "pcvns", seed=1)
    chosen = np.round(result.solution)
    print(f"largest u(1 - u): {result.objective:.6f}")
    if (rows @ chosen <= rhs).all():
        print("projects:", *np.flatnonzero(chosen))
        print(f"profit: {PROFITS @ chosen:g}")
    else:
        print("No binary point was found.")


if __name__ == "__main__":
    main()
