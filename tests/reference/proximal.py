"""The master problem of a bundle method, stated plainly for general QP solvers."""

import daqp
import numpy as np


def value(slopes, heights, models, shift, step, move):
    planes = heights + slopes @ move
    return (
        sum(planes[models == model].min() for model in range(models.max() + 1)) - shift @ move - move @ move / 2 / step
    )


def as_qp(slopes, heights, models, shift, low, high, step):
    """Minimize ½ x·diag·x + costs·x over matrix x ≤ heights and bounds, for x = (d, a value for each model)."""
    count = models.max() + 1
    diagonal = np.append(np.full(len(shift), 1 / step), np.zeros(count))
    matrix = np.hstack([-slopes, models[:, None] == np.arange(count)])
    endless = np.full(count, np.inf)
    return diagonal, np.append(shift, -np.ones(count)), matrix, np.append(low, -endless), np.append(high, endless)


def by_daqp(slopes, heights, models, shift, low, high, step):
    diagonal, costs, matrix, lower, upper = as_qp(slopes, heights, models, shift, low, high, step)
    upper, lower = np.append(upper, heights).clip(max=1e30), np.append(lower, heights - np.inf).clip(min=-1e30)
    solution, _, status, _ = daqp.solve(
        np.diag(diagonal), costs, matrix, upper, lower, primal_tol=1e-9, eps_prox=1e-2 / step, eta_prox=1e-9
    )
    return solution[: len(shift)] if status > 0 else None
