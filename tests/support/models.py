"""Models for the tests."""

import dataclasses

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


def random_model(seed, *, endless=True, feasible=True):
    """Up to three blocks and three loose variables, with rows of every kind, around a point that satisfies them.

    Some blocks are copies of the one before. With `endless`, some real variables lack bounds.
    """
    random = np.random.default_rng(seed)
    height, parts = random.integers(1, 4), []
    for number in range(count := random.integers(4) + 1):
        is_loose = number == count - 1
        if parts and not is_loose and random.random() < 0.3:
            parts.append(parts[-1])
            continue
        width = random.integers(count == 1, 4) if is_loose else random.integers(2, 4)
        integer = random.random(width) < random.choice([0.6, 1.0])
        integer[max(6 - sum(part["integer"].sum() for part in parts), 0) :] = False
        lower = random.choice([0.0, 0, 0, -1, 1], width)
        upper = lower + random.choice([1, 1, 1, 2], width)
        point = np.where(random.random(width) < 0.5, lower, upper)
        lower[~integer & (random.random(width) < 0.15 * endless)] = -np.inf
        upper[~integer & (random.random(width) < 0.4 * endless)] = np.inf
        own = random.choice([-4, -2, -1, 1, 1, 2, 3, 5, 0.5], (0 if is_loose else random.choice([1, 1, 2]), width))
        own = np.ones_like(own) if random.random() < 0.15 else own
        linking = random.integers(-2, 4, (height, width)) * (random.random((height, width)) < 0.75)
        costs = random.integers(-9, 10, width) * random.choice([1, 1, 0.1])
        parts.append({"costs": costs, "lower": lower, "upper": upper, "integer": integer, "point": point})
        parts[-1] |= {"linking": linking, "own": own, "sides": _sides(own @ point, random)}
    whole = {
        key: np.hstack([part[key] for part in parts])
        for key in ("costs", "lower", "upper", "integer", "point", "linking")
    }
    sides = _sides(whole["linking"] @ whole["point"] + (0 if feasible else random.integers(-3, 4, height)), random)
    return from_arrays(
        whole["costs"],
        np.vstack([whole["linking"], block_diag(*(part["own"] for part in parts))]),
        *np.hstack([sides, *(part["sides"] for part in parts)]),
        **{key: whole[key] for key in ("lower", "upper", "integer")},
        maximize=random.random() < 0.5,
        constant=random.choice([0, 7, -2.5]),
        row_blocks=np.repeat(np.arange(-1, count), [height, *(len(part["own"]) for part in parts)]),
    )


def _sides(sums, random):
    """Equalities, ranged rows, both kinds of inequalities, and rows without a side."""
    kinds = random.choice(5, len(sums), p=[0.2, 0.2, 0.28, 0.28, 0.04])
    below, above = random.choice([0, 0.5, 1, 2], (2, len(sums))) * (kinds > 0)
    lower = np.where(np.isin(kinds, (2, 4)), -np.inf, sums - below)
    return np.array([lower, np.where(kinds >= 3, np.inf, sums + above)])


def rescaled(model, costs=1.0, rows=1.0):
    changed = {name: getattr(model, name) * costs for name in ("costs", "constant")}
    changed |= {name: getattr(model, name) * rows for name in ("values", "row_lower", "row_upper")}
    return dataclasses.replace(model, **changed)


def as_row(result):
    """A result as a checker gets it."""
    row = {"lower_bound": result.lower_bound, "objective": result.objective, "stop_reason": result.stop_reason}
    arrays = result.arrays | ({} if result.solution is None else {"solution": result.solution})
    return {key: value for key, value in (row | result.metrics).items() if value is not None}, arrays
