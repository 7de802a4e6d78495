"""A model of the ranks: a Gaussian process f of how bad each configuration is, seen only through who beat whom.

On any instance, i beats j with the probability 1 / (1 + exp(f_i − f_j)). So instances of any scale count alike,
a failed run is just a loss, and configurations compare although they ran on different instances. The posterior is
Laplace's approximation, and the kernel K is the squared exponential with a length scale for each parameter.
"""

import numpy as np
from scipy import linalg, optimize, special
from scipy.spatial.distance import cdist

from instances.instance import Indices, Mask, Vector

_NEWTON_STEPS = 30


def weighted_wins(costs: Vector, capped: Mask | None = None) -> Vector:
    """How often each column beat each other; NaN is a run that was not made, and a tie is half a win.

    All pairs on one instance come from only k runs. The weight 3 / (k + 1) gives them the information of those.
    The cost of a `capped` run is its bound. It loses to runs that ended by then, and is not compared with the others.
    """
    wins = np.zeros((costs.shape[1], costs.shape[1]))
    for row, cut in zip(costs, np.zeros(costs.shape, dtype=np.bool_) if capped is None else capped, strict=True):
        ran = np.flatnonzero(~np.isnan(row))
        ours, theirs = row[ran, None], row[None, ran]
        won = ((ours < theirs) + np.where(cut[None, ran], 1.0, 0.5) * (ours == theirs)) * ~cut[ran, None]
        wins[np.ix_(ran, ran)] += won * 3 / (len(ran) + 1)
    np.fill_diagonal(wins, 0.0)
    return wins


class RankModel:
    """`groups` gives the parameter to which each column of the features belongs."""

    def __init__(self, groups: Indices) -> None:
        self._groups = groups
        count = int(groups.max()) + 1
        self._prior = np.log([*[0.4 * count**0.5] * count, 6.0, 0.2])
        self._settings = self._prior.copy()
        """The logarithms of the length scales, of the amplitude, and of what is a configuration's very own."""
        self._features, self._weights = np.zeros((0, len(groups))), np.zeros(0)

    def fit(self, features: Vector, wins: Vector, steps: int = 12) -> Vector:
        """Returns f at these features. The last fit is the starting point, from which the kernel moves in `steps`."""
        guess = self.mean(features)
        self._features = features
        guess = self._find_mode(wins, guess)
        bounds = [(centre - 4, centre + 4) for centre in self._prior[:-1]] + [(-3.0, 3.0)]
        options = {"maxiter": steps, "ftol": 1e-3}
        self._settings = optimize.minimize(self._evidence, self._settings, jac=True, bounds=bounds, options=options).x
        return self._find_mode(wins, guess)

    def scaled(self, features: Vector) -> Vector:
        """In units of the length scales."""
        return features / np.exp(self._settings[self._groups])

    def mean(self, features: Vector) -> Vector:
        return self._kernel(features, self._features) @ self._weights

    def doubts(self, features: Vector, count: int, random: np.random.Generator) -> Vector:
        """Rows of plausible differences between f and its mean."""
        across = self._kernel(features, self._features)
        covariance = self._kernel(features, features) - across @ self._reduce(self._covariance())[0] @ across.T
        covariance[np.diag_indices(len(features))] += 1e-6 * np.exp(2 * self._settings[-2])
        return random.standard_normal((count, len(features))) @ linalg.cholesky(covariance)

    def _kernel(self, left: Vector, right: Vector) -> Vector:
        return np.exp(2 * self._settings[-2] - cdist(self.scaled(left), self.scaled(right), "sqeuclidean") / 2)

    def _covariance(self) -> Vector:
        own = np.exp(2 * self._settings[-1]) * np.eye(len(self._features))
        return self._kernel(self._features, self._features) + own

    def _find_mode(self, wins: Vector, guess: Vector) -> Vector:
        """Newton's method with step halving, on the weights K⁻¹ f. It leaves the likelihood's quadratic form."""
        covariance, games = self._covariance(), wins + wins.T
        first, second = np.nonzero(wins)

        def posterior(weights: Vector) -> float:
            f = covariance @ weights
            return float(wins[first, second] @ special.log_expit(f[second] - f[first]) - weights @ f / 2)

        weights = np.asarray(np.linalg.solve(covariance, guess), np.float64)
        value = posterior(weights)
        for _ in range(_NEWTON_STEPS):
            f = covariance @ weights
            chance = special.expit(f[None, :] - f[:, None])
            curvature = games * chance * (1 - chance)
            precision = np.diag(curvature.sum(axis=1) + 1e-8) - curvature
            self._pull = precision @ f + (games * chance - wins).sum(axis=1)
            step = np.linalg.solve(np.eye(len(f)) + precision @ covariance, self._pull) - weights
            while (reached := posterior(weights + step)) < value - 1e-9 and np.abs(step).max() > 1e-12:
                step /= 2
            weights, gain, value = weights + step, reached - value, reached
            if gain < 1e-2:
                break
        self._weights, self._root = weights, linalg.cholesky(precision, lower=True)
        return covariance @ weights

    def _reduce(self, covariance: Vector) -> tuple[Vector, float]:
        """(K + H⁻¹)⁻¹ and ½ log |I + K H|, for the likelihood's curvature H."""
        factor = linalg.cholesky(np.eye(len(covariance)) + self._root.T @ covariance @ self._root, lower=True)
        half = linalg.solve_triangular(factor, self._root.T, lower=True)
        return half.T @ half, float(np.log(factor.diagonal()).sum())

    def _evidence(self, settings: Vector) -> tuple[float, Vector]:
        """Minus the log posterior of the kernel's settings, and its gradient, with the likelihood held quadratic."""
        self._settings = settings
        scaled, covariance = self.scaled(self._features), self._covariance()
        reduction, determinant = self._reduce(covariance)
        weights = self._pull - reduction @ (covariance @ self._pull)
        slope = (reduction - np.outer(weights, weights)) / 2
        along = slope * covariance
        columns = 2 * (along.sum(axis=1) @ scaled**2 - (scaled * (along @ scaled)).sum(axis=0))
        own = 2 * np.exp(2 * settings[-1]) * slope.trace()
        gradient = np.array([*np.bincount(self._groups, columns), 2 * along.sum() - own, own])
        offset = settings - self._prior
        return float(determinant - self._pull @ covariance @ weights / 2 + offset @ offset / 2), gradient + offset
