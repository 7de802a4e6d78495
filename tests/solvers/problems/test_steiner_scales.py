"""Bounds, `optimal` and the checker at any scale of weights, and on graphs too large for an oracle call."""

import dataclasses
import json
from fractions import Fraction

import numpy as np
import pytest

from instances import load
from solvers import solve
from solvers.certificates.arrays import CertificateError
from solvers.certificates.steiner import check
from tests.reference.steiner import exact_optimum, random_grid, random_instance, tree_cost

LEVELS = ["none", "degree", "distance", "ascent", "full"]
METHODS = ["volume", "rva", "bva", "nsbb", "polyak", "subgradient"]
WEIGHTS = {
    **{f"{scale:g}": lambda weights, _, scale=scale: weights * scale for scale in (1e-9, 0.1, 1, 1e6, 1e12, 3e13)},
    "nearly tied": lambda weights, random: weights * 1e-9 * (1 + 1e-7 * random.random(len(weights))),
    "large and whole": lambda weights, random: weights * 1e13 + random.integers(3, size=len(weights)),
    "at the limit": lambda weights, _: 1e15 - weights,
    "large with tenths": lambda weights, _: 1e14 + weights / 10,
    "big M": lambda weights, random: np.where(random.random(len(weights)) < 0.25, 1e15, weights / 10),
    "big M beside tiny": lambda weights, random: np.where(random.random(len(weights)) < 0.25, 1e15, weights * 1e-9),
    "all scales": lambda weights, random: 10 ** random.uniform(-9, 15, len(weights)),
}


def confirm(instance, result, options, **changes):
    row = {"lower_bound": result.lower_bound, "objective": result.objective, "options": json.dumps(options)}
    return check(instance, row | changes, result.arrays | {"solution": result.solution})


@pytest.mark.parametrize("kind", WEIGHTS)
def test_bounds_and_optimal_are_true_in_exact_arithmetic(kind):
    proofs = 0
    for seed in range(30):
        random, plain = np.random.default_rng(seed), (random_grid if seed % 2 else random_instance)(seed)
        weights = WEIGHTS[kind](plain.weights, random)
        instance = dataclasses.replace(plain, weights=weights, fixed_cost=float(weights[0]) * (seed % 7 == 0))
        options = {"preprocess": LEVELS[seed % 5], "start": "zero" if seed % 4 == 0 else "ascent"}
        result = solve(instance, METHODS[seed // 5], {"max_iterations": 150}, options)
        best, cost = exact_optimum(instance), sum(map(Fraction, [instance.fixed_cost, *weights[result.solution]]))
        assert Fraction(result.lower_bound) <= best and result.objective == tree_cost(instance, result.solution)
        if result.stop_reason == "optimal":
            proofs += 1
            # Decimals that tie as written, such as 0.1 + 0.2 and 0.3, differ in the last digit once they are read.
            assert cost - best <= (1e-15 * best if (weights % 1).any() and kind != "large with tenths" else 0), seed
        confirm(instance, result, options)
    assert proofs >= (3 if kind in ("at the limit", "large with tenths", "all scales") else 12)


def test_a_big_m_does_not_blunt_the_reductions():
    plain = load("steiner:width=12,height=12,terminals=6,seed=2")
    weights = np.append(plain.weights * 1e-9, 1e15)
    instance = dataclasses.replace(plain, edges=np.vstack([plain.edges, plain.terminals[:2]]), weights=weights)
    result = solve(instance, "volume")
    assert result.stop_reason == "optimal"
    assert result.lower_bound == pytest.approx(1e-9 * solve(plain, "volume").objective, rel=1e-12, abs=0)


def test_the_checker_counts_an_edge_in_each_that_it_is_part_of():
    grid, options = load("steiner:width=20,height=20,terminals=100,seed=1"), {"preprocess": "distance"}
    instance = dataclasses.replace(grid, weights=np.random.default_rng(0).integers(20, 40, len(grid.edges)) * 1.0)
    result = solve(instance, "volume", {"max_iterations": 0}, options)
    further = result.arrays["further_fates"]
    assert confirm(instance, result, options).trusted and len(further)
    result.arrays["further_fates"] = further[:0]
    with pytest.raises(CertificateError):
        confirm(instance, result, options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("limit", "time_limit", "reason", "level"),
    [("MAX_MULTIPLIERS", None, "size_limit", "none"), ("MULTIPLIERS_PER_SECOND", 100, "time_limit", "distance")],
)
def test_where_no_oracle_call_fits_the_bound_is_the_ascents(monkeypatch, method, limit, time_limit, reason, level):
    instance, options = load("steiner:width=20,height=20,terminals=30,seed=1"), {"preprocess": level}
    first = solve(instance, "volume", {"max_iterations": 0}, options)
    for name in ("FEW_MULTIPLIERS", limit):
        monkeypatch.setattr(f"solvers.problems.steiner.problem.{name}", 1)
    result = solve(instance, method, options=options | {"start": "zero"}, time_limit=time_limit)
    assert (result.stop_reason, result.lower_bound, result.iterations) == (reason, first.lower_bound, 0)
    assert result.objective == tree_cost(instance, result.solution) and not len(result.arrays["multipliers"])
    confirm(instance, result, options)
    with pytest.raises(CertificateError):
        confirm(instance, result, options, lower_bound=result.lower_bound + 0.01)
