"""Models for the tests."""

import numpy as np
from scipy.linalg import block_diag

from instances.model import from_arrays


def assignment_model(instance, penalty=None, scale=1.0):
    """A GAP instance with its jobs' rows relaxed. With a penalty, each job has a slack without an upper bound."""
    machines, jobs = instance.costs.shape
    matrix = np.vstack([np.tile(np.eye(jobs), machines), block_diag(*instance.weights)])
    slacks = 0 if penalty is None else jobs
    is_choice = np.arange(machines * jobs + slacks) < machines * jobs
    return from_arrays(
        scale * np.append(instance.costs, [penalty] * slacks),
        np.hstack([matrix, np.eye(len(matrix), slacks)]),
        np.append(np.ones(jobs), np.full(machines, -np.inf)),
        np.append(np.ones(jobs), instance.capacities),
        upper=np.where(is_choice, 1, np.inf),
        integer=is_choice,
        row_blocks=np.append(np.full(jobs, -1), np.arange(machines)),
        row_names=[f"job_{job}" for job in range(jobs)] + [f"capacity[{machine}]" for machine in range(machines)],
    )
