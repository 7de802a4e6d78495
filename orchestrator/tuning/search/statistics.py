"""Who is dropped from a race. Costs have a row for each instance and a column for each configuration.

The decisions are those of irace 3.5. A run that failed has the cost +∞, which irace does not allow.
"""

import numpy as np
from scipy import special, stats

from instances.instance import Mask, Vector
from orchestrator.tuning.search.method import Test

_EPSILON = float(np.finfo(float).eps)


def survivors(costs: Vector, test: Test, confidence: float) -> Mask:
    alpha = 1 - confidence
    if test != "friedman":
        return _t_tests(penalized(costs), test) >= alpha
    return _duel(penalized(costs), alpha) if costs.shape[1] == 2 else _friedman(costs, alpha)


def scores(costs: Vector, test: Test) -> Vector:
    """What the test compares, mean ranks or mean costs. Less is better."""
    return np.asarray((ranks(costs) if test == "friedman" else penalized(costs)).mean(axis=0))


def ranks(costs: Vector) -> Vector:
    return np.asarray(stats.rankdata(costs, axis=1))


def penalized(costs: Vector) -> Vector:
    """Failed runs get the worst cost on their instance, plus the widest spread on any."""
    good = np.isfinite(costs)
    if good.all():
        return costs
    worst = costs.max(axis=1, keepdims=True, where=good, initial=-np.inf)
    worst[np.isinf(worst)] = 0.0
    spread = float(np.max(worst - costs, where=good, initial=0.0))
    return np.where(good, costs, worst + (max(spread, 1e-6 * float(np.abs(worst).max())) or 1.0))


def signed_rank_p(differences: Vector) -> float:
    """Wilcoxon's two-sided p-value as R has it: exact for small samples without ties or zeros."""
    if not differences.any():
        return 1.0
    exact = len(differences) < 50 and differences.all() and len(set(np.abs(differences))) == len(differences)
    return float(stats.wilcoxon(differences, correction=True, method="exact" if exact else "approx").pvalue)


def _friedman(costs: Vector, alpha: float) -> Mask:
    """Friedman's test, corrected for ties, and then Conover's comparison with the best."""
    n, k = costs.shape
    within = ranks(costs)
    sums, squares = within.sum(axis=0), float((within**2).sum())
    variance = squares - n * k * (k + 1) ** 2 / 4
    if variance == 0 or special.chdtrc(k - 1, (k - 1) * ((sums - n * (k + 1) / 2) ** 2).sum() / variance) >= alpha:
        return np.ones(k, dtype=np.bool_)
    freedom = (n - 1) * (k - 1)
    margin = special.stdtrit(freedom, 1 - alpha / 2) * np.sqrt(2 * (n * squares - (sums**2).sum()) / freedom)
    return np.asarray(sums - sums.min() <= margin)


def _duel(costs: Vector, alpha: float) -> Mask:
    """One that is never worse wins, which is the first if they tie throughout."""
    differences = costs[:, 0] - costs[:, 1]
    if (differences > 0).any() and (differences < 0).any() and signed_rank_p(differences) >= alpha:
        return np.array([True, True])
    nonzero = differences[differences != 0]
    first_wins = np.sign(nonzero) @ stats.rankdata(np.abs(nonzero)) <= 0
    return np.array([first_wins, not first_wins])


def _t_tests(costs: Vector, test: Test) -> Vector:
    """Adjusted p-values of paired tests against the best mean. Constant or dominated costs get 0, as in irace."""
    n, k = costs.shape
    means, variances = costs.mean(axis=0), costs.var(axis=0, ddof=1)
    best = int(means.argmin())
    differences = costs - costs[:, [best]]
    with np.errstate(divide="ignore", invalid="ignore"):
        p = 2 * special.stdtr(n - 1, -np.abs(differences.mean(axis=0)) / differences.std(axis=0, ddof=1) * n**0.5)
    p[(np.minimum(variances, variances[best]) < 10 * _EPSILON) | (differences >= 0).all(axis=0)] = 0.0
    tolerance = _EPSILON**0.5
    p[means - means[best] <= tolerance * (abs(means[best]) if abs(means[best]) > tolerance else 1.0)] = 1.0
    if test == "t-test-holm":
        order = np.argsort(p, kind="stable")
        p[order] = np.maximum.accumulate(p[order] * np.arange(k, 0, -1))
    return np.asarray(p * k if test == "t-test-bonferroni" else p)
