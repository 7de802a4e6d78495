"""Models: the solution row by row, and the Lagrangian bound with every block solved again by HiGHS."""

import math
from typing import Any

import numpy as np

from instances.instance import Indices, Vector
from instances.model import ModelInstance
from solvers.certificates.arrays import Arrays, CertificateError, numbers, stored
from solvers.certificates.finding import ROUNDING, Finding, Row, require_cost

SECONDS = 120.0
"""What HiGHS cannot decide in this time is left unchecked."""
FLAT = 1e-12
"""The priced cost of a variable without a bound counts as zero within this share of the size of its terms."""
SOLVER_TOLERANCE = 1e-8
"""The share of a block's size by which two runs of HiGHS may differ."""


class _UndecidedError(Exception):
    pass


def check(model: ModelInstance, row: Row, arrays: Arrays) -> Finding:
    sign = -1.0 if model.maximize else 1.0
    costs, constant, trusted, unchecked = sign * model.costs, sign * model.constant, [], []
    for column, negated in (("profit", "objective"), ("profit_upper_bound", "lower_bound")):
        if column in row and row[column] != -row.get(negated, math.nan):
            raise CertificateError(f"{column} is not the negated {negated}")
    if "objective" in row:
        solution = _feasible(model, arrays, "solution", 2e-9)
        if (solution[model.integer] % 1 != 0).any():
            raise CertificateError("the solution has a fraction where the model wants a whole number")
        require_cost(row["objective"], math.fsum([constant, *costs * solution]), float(abs(costs) @ abs(solution)))
    if row.get("dual_upper_bound", math.inf) < row.get("objective", math.inf):
        average = _feasible(model, arrays, "averaged_primal", 1e-6)
        if constant + costs @ average > row["dual_upper_bound"] + 1e-9 * (abs(constant) + abs(costs) @ abs(average)):
            raise CertificateError("the averaged solution costs more than dual_upper_bound")
        trusted.append("that the averaged solution behind dual_upper_bound is a mixture of the blocks' solutions")
    try:
        if "lower_bound" in row:
            if "duals" not in arrays:  # The bound of a search by HiGHS, which leaves no proof.
                raise _UndecidedError
            trusted += _require_bound(model, costs, row["lower_bound"], constant, arrays)
    except _UndecidedError:
        unchecked.append("lower_bound")
    try:
        if row.get("stop_reason") == "infeasible":
            everything = np.arange(len(costs))
            if _minimum(model, np.arange(len(model.row_lower)), everything, 0 * costs, 1.0)[0] < math.inf:
                raise CertificateError("it is called infeasible, but HiGHS finds a solution")
            trusted.append("HiGHS, for the proof that there is no solution")
    except _UndecidedError:
        unchecked.append("infeasible")
    return Finding(tuple(trusted), tuple(unchecked))


def _feasible(model: ModelInstance, arrays: Arrays, name: str, tolerance: float) -> Vector:
    point, matrix = np.asarray(stored(arrays, name), np.float64), model.matrix
    if point.shape != model.costs.shape:
        raise CertificateError(f"{name!r} does not have one value for each variable")
    # An average is only as exact as its weights, and a solution is within its bounds to the last digit.
    is_average = name != "solution"
    room = is_average * tolerance * (1 + np.abs(point))
    if len(outside := np.flatnonzero((point < model.lower - room) | (point > model.upper + room))):
        raise CertificateError(f"{name!r} is outside the bounds of {model.column_names[outside[0]]!r}")
    largest = abs(matrix).max(axis=1).toarray().ravel() if matrix.shape[0] else np.zeros(0)
    sums, sizes = matrix @ point, abs(matrix) @ np.abs(point)
    room = tolerance * (largest + sizes) if is_average else tolerance * np.minimum(largest, 1.0) + 2e-13 * sizes
    if len(missed := np.flatnonzero((sums < model.row_lower - room) | (sums > model.row_upper + room))):
        raise CertificateError(f"{name!r} violates the row {model.row_names[missed[0]]!r}")
    return point


def _require_bound(model: ModelInstance, costs: Vector, reported: float, constant: float, arrays: Arrays) -> list[str]:
    """A bound may be lower than the recomputed one, since a time limit may have cut a block's search short."""
    duals, matrix = np.asarray(stored(arrays, "duals"), np.float64), model.matrix
    kept = np.setdiff1d(np.arange(matrix.shape[0]), numbers(arrays, "relaxed_rows", matrix.shape[0]))
    if duals.shape != model.row_lower.shape or duals[kept].any():
        raise CertificateError("there is not one dual for each row, with zero for those in blocks")
    pressed = np.flatnonzero(duals)
    terms = [constant, *(duals[pressed] * np.where(duals > 0, model.row_lower, model.row_upper)[pressed])]
    priced, sizes = costs - duals @ matrix, np.abs(costs) + np.abs(duals) @ abs(matrix)
    blocks, loose = _blocks(matrix, kept)
    lower, upper = _bounds(model, loose)
    ends = np.where(priced[loose] > 0, lower, upper)
    ends = np.where(np.isinf(ends) & (np.abs(priced) <= FLAT * sizes)[loose], np.clip(0.0, lower, upper), ends)
    room = ROUNDING * (sum(map(abs, terms)) + sizes[loose] @ np.abs(ends))
    terms += list(priced[loose] * ends)
    for rows, columns in blocks:
        value, reach = _minimum(model, rows, columns, priced[columns], sizes[columns].max())
        terms.append(value)
        room += SOLVER_TOLERANCE * np.abs(priced[columns]) @ reach + ROUNDING * sizes[columns] @ reach
    proved = math.fsum(terms) if np.isfinite(terms).all() else max(terms) if math.inf in terms else -math.inf
    if proved == -math.inf or not reported <= proved + room:
        raise CertificateError(f"the lower bound is {reported!r}, but its certificate gives {proved!r}")
    return ["HiGHS, for the minimum of each block"] if blocks else []


def _blocks(matrix: Any, kept: Indices) -> tuple[list[tuple[Indices, Indices]], Indices]:
    """The rows and columns of each component of the kept rows, and the columns in none."""
    from scipy.sparse import block_array
    from scipy.sparse.csgraph import connected_components

    if not len(kept):
        return [], np.arange(matrix.shape[1])
    labels = connected_components(block_array([[None, matrix[kept]], [matrix[kept].T, None]]), directed=False)[1]
    of_rows, of_columns = np.split(labels, [len(kept)])
    shared = np.intersect1d(of_rows, of_columns)
    blocks = [(kept[of_rows == label], np.flatnonzero(of_columns == label)) for label in shared]
    return blocks, np.flatnonzero(~np.isin(of_columns, shared))


def _bounds(model: ModelInstance, columns: Indices) -> tuple[Vector, Vector]:
    lower, upper, whole = model.lower[columns], model.upper[columns], model.integer[columns]
    return np.where(whole, np.ceil(lower), lower), np.where(whole, np.floor(upper), upper)


def _minimum(model: ModelInstance, rows: Indices, columns: Indices, costs: Vector, size: float) -> tuple[float, Vector]:
    """The minimum over some rows and their columns, which may be ±∞, and the absolute values of a minimizer."""
    import highspy

    part, scale = model.matrix[:, columns][rows].tocsc(), math.ldexp(1.0, 18 - max(math.frexp(size)[1], -900))
    factors = 1 / np.minimum(abs(part).max(axis=1).toarray().ravel(), 1.0).clip(min=1e-12) if len(rows) else np.ones(0)
    for presolve in ("on", "off"):
        highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
        options |= {"small_matrix_value": 1e-12, "mip_heuristic_run_feasibility_jump": False}
        for option, value in {**options, "presolve": presolve, "time_limit": SECONDS}.items():
            highs.setOptionValue(option, value)
        highs.passModel(
            *(len(columns), len(rows), part.nnz, 1, 1, 0.0, costs * scale, *_bounds(model, columns)),
            *(model.row_lower[rows] * factors, model.row_upper[rows] * factors),
            *(part.indptr, part.indices, part.data * factors[part.indices], model.integer[columns].astype(np.int32)),
        )
        highs.run()
        status = highs.getModelStatus().name
        if status == "kOptimal":
            point = np.array(highs.getSolution().col_value)
            return math.fsum(costs * point), np.abs(point)
        if status in ("kInfeasible", "kUnbounded"):
            return (math.inf if status == "kInfeasible" else -math.inf), np.zeros(len(columns))
        if status != "kUnboundedOrInfeasible":
            break
    raise _UndecidedError
