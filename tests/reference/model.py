"""The three optima of a small model by brute force, all as minimizations."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog


def lp_bound(model):
    return _hull_minimum(model, [])


def dual_optimum(model):
    """The relaxed rows over the convex hull of each block. A variable in no block is a block of its own."""
    matrix, blocks = model.matrix.toarray(), []
    for number in np.unique(model.row_blocks[model.row_blocks >= 0]):
        rows = np.flatnonzero(model.row_blocks == number)
        blocks.append((rows, np.flatnonzero(matrix[rows].any(axis=0))))
    return _hull_minimum(model, blocks)


def optimum(model):
    return _hull_minimum(model, [(np.arange(len(model.row_lower)), np.arange(len(model.costs)))])


def _hull_minimum(model, blocks):
    """One LP: x is the sum of a weighted copy for each way to set a block's whole variables (Balas's formulation)."""
    sign, matrix, width = -1 if model.maximize else 1, model.matrix.toarray(), len(model.costs)
    lower = np.where(model.integer, np.ceil(model.lower), model.lower)
    upper = np.where(model.integer, np.floor(model.upper), model.upper)
    bounds = list(zip(lower, upper, strict=True))
    rows = [
        (dict(enumerate(row)), low, high)
        for row, low, high in zip(matrix, model.row_lower, model.row_upper, strict=True)
    ]
    for own_rows, columns in blocks:
        whole, real = columns[model.integer[columns]], columns[~model.integer[columns]]
        total, sums = {}, {column: {column: -1.0} for column in columns}
        for setting in itertools.product(*(np.arange(lower[column], upper[column] + 1) for column in whole)):
            total[weight := len(bounds)] = 1.0
            copies = {column: weight + 1 + place for place, column in enumerate(real)}
            bounds += [(0, math.inf)] + [(-math.inf, math.inf)] * len(real)
            for column, value in zip(whole, setting, strict=True):
                sums[column][weight] = value
            limits = [({copies[column]: 1.0}, lower[column], upper[column]) for column in real]
            for row in own_rows:
                fixed, terms = matrix[row, whole] @ setting, {copies[column]: matrix[row, column] for column in real}
                limits.append((terms, model.row_lower[row] - fixed, model.row_upper[row] - fixed))
            for terms, low, high in limits:
                rows += [(terms | {weight: -low}, 0, math.inf)] if low > -math.inf else []
                rows += [(terms | {weight: -high}, -math.inf, 0)] if high < math.inf else []
            for column in real:
                sums[column][copies[column]] = 1.0
        rows += [(total, 1, 1), *((terms, 0, 0) for terms in sums.values())]
    table = np.zeros((len(rows), len(bounds)))
    for number, (terms, _, _) in enumerate(rows):
        table[number, list(terms)] = list(terms.values())
    sides = np.array([-row[1] for row in rows] + [row[2] for row in rows])
    costs, finite = np.append(sign * model.costs, np.zeros(len(bounds) - width)), np.isfinite(sides)
    table = np.vstack([-table, table])[finite]
    answer = linprog(costs, table, sides[finite], bounds=bounds, options={"presolve": False})
    if answer.status == 4:  # Undecided.
        answer = linprog(costs, table, sides[finite], bounds=bounds)
    return {2: math.inf, 3: -math.inf}[answer.status] if answer.status else answer.fun + sign * model.constant
