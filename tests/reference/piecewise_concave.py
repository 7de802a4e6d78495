"""Plain references and random problems for the tests of the piecewise-concave methods."""

import numpy as np
from scipy.optimize import nnls

from solvers.methods.pclm.direction import polyhedron_direction

DELTA, ETA, SIGMA, ACTIVE = 1e-4, 0.01, 0.7, 1e-6


def random_quadratics(random, size, count, scale=1.0):
    """Dense, singular, sparse, diagonal and zero matrices, mixed."""
    triples = []
    for _ in range(count):
        factor = random.normal(size=(size, random.integers(1, size + 1)))
        kinds = [factor, factor * (random.random(factor.shape) < 0.15), np.diag(random.random(size)), 0 * factor]
        factor = kinds[random.choice(4, p=[0.4, 0.25, 0.25, 0.1])]
        triples.append((-scale * factor @ factor.T, scale * random.normal(size=size), scale * random.normal()))
    return triples


def random_region(random, size, kind):
    """Keyword arguments for a region of one of the `REGIONS`."""
    lower, upper = -random.uniform(0.5, 3, size), random.uniform(0.5, 3, size)
    rows = random.normal(size=(size + 2, size)) * 10.0 ** random.integers(-2, 3, (size + 2, 1))
    rhs = np.linalg.norm(rows, axis=1) * random.uniform(0.1, 1.5, len(rows))
    if kind == "box":
        return {"lower": lower, "upper": np.where(random.random(size) < 0.1, lower, upper)}
    if kind == "rows alone":
        return {"rows": np.vstack([-np.eye(size), np.ones(size), rows]), "rhs": [*-lower, 2, *rhs]}
    if kind == "equation":
        rows, rhs = np.vstack([rows, -rows[0]]), [0, *rhs[1:], 0]
    if kind == "degenerate":  # Every row passes through the origin, and each is there twice.
        rows = np.tile(np.abs(rows), (2, 1))
        rhs = np.zeros(len(rows))
    return {"lower": lower, "upper": upper, "rows": rows, "rhs": rhs}


REGIONS = ("box", "cut box", "rows alone", "equation", "degenerate")


def as_function(triple):
    matrix, linear, constant = triple
    return lambda x: (x @ matrix @ x / 2 + linear @ x + constant, matrix @ x + linear)


def inequalities(size, lower=-np.inf, upper=np.inf, rows=(), rhs=()):
    """C x ≤ b with rows of length 1."""
    matrix = np.vstack([-np.eye(size), np.eye(size), np.reshape(rows, (-1, size))])
    limits = np.concatenate([-lower * np.ones(size), upper * np.ones(size), rhs])
    lengths = np.linalg.norm(matrix, axis=1)
    return matrix / lengths[:, None], limits / lengths


def distance_from_stationarity(gradients, normals):
    """The left side of (15) at multipliers from nonnegative least squares, so never less than its minimum."""
    columns = np.vstack([gradients, normals]).T
    weight = 1 + np.abs(gradients).max()
    total = np.append(np.full(len(gradients), weight), np.zeros(len(normals)))
    multipliers = nnls(np.vstack([columns, total]), np.append(np.zeros(len(columns)), weight), maxiter=10_000)[0]
    return np.linalg.norm(columns @ multipliers) / multipliers[: len(gradients)].sum()


def plain_pclm(functions, matrix, limits, start):
    """Algorithm 1 line by line, with all components evaluated at every point. Returns the centres, n_f and n_g."""

    def values(x):
        return np.array([function(x)[0] for function in functions])

    centres, function_count, gradient_count = [start], 1, 0
    free = np.full(len(start), np.inf)
    bundle = [values(start).argmax()]
    while True:
        y = centres[-1]
        gradient_count += 1
        gradients = np.array([functions[i](y)[1] for i in bundle])
        errors, slacks = values(y).max() - values(y)[bundle], limits - matrix @ y
        d, _ = polyhedron_direction(gradients, errors, np.ones(len(bundle)), -free, free, matrix[slacks <= ACTIVE])
        if (gradients @ d - errors).max() > -DELTA:
            return np.array(centres), function_count, gradient_count
        blocking = (slacks > ACTIVE) & (matrix @ d > 0)
        t = min([1, *(slacks[blocking] / (matrix @ d)[blocking])])
        while True:
            function_count += 1
            if values(y + t * d).max() <= values(y).max() + (t * gradients @ d - errors).max() + 1e-12:
                centres.append(y + t * d)
                bundle = [values(y + t * d).argmax()]
                break
            if t * np.linalg.norm(d) <= ETA:
                bundle.append(values(y + t * d).argmax())
                break
            t *= SIGMA
