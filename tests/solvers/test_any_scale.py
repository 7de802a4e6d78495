"""No false bound, `optimal` or `infeasible` at any scale of the costs, by exact arithmetic."""

import dataclasses
import itertools
import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import load
from instances.gap import from_arrays
from instances.integer_quadratic import IntegerQuadraticInstance
from instances.piecewise_concave import from_quadratics
from instances.qap import QapInstance
from solvers import registry, solve
from solvers.certificates import CertificateError, checkers
from tests.reference import exact
from tests.reference.assignment import random_qap, randoms, small_gaps
from tests.reference.mstc import small_instances

each_kind = pytest.mark.parametrize("kind", exact.KINDS)
methods = st.sampled_from(["nsbb", "polyak", "volume", "rva", "level", "surrogate"])


def as_stored(result, options):
    row = {key: getattr(result, key) for key in ("lower_bound", "objective", "stop_reason")} | result.metrics
    row = {key: value for key, value in row.items() if value is not None} | {"options": json.dumps(options)}
    return row, result.arrays | ({} if result.solution is None else {"solution": result.solution})


def judge(instance, method, options, costs):
    result = solve(instance, method, {"max_iterations": 60}, options)
    checkers()[instance.problem](instance, *as_stored(result, options))
    if costs:
        optimum = min(costs.values())
        assert result.stop_reason != "infeasible"
        bounds = [result.lower_bound, result.metrics.get("root_bound"), *result.trace["lower_bound"]]
        assert all(Fraction(bound) <= optimum for bound in bounds if bound is not None and np.isfinite(bound))
    if result.solution is not None:
        cost = costs[tuple(result.solution.tolist())]
        assert result.objective == float(cost)
        if result.stop_reason == "optimal":
            # Decimals that tie as written may differ in their last binary digit.
            assert cost == optimum or cost - optimum <= 1e-14 * min(abs(cost), 100)
    return result


@each_kind
@given(small_instances(), randoms, exact.scales, methods, st.sampled_from(["none", "strong"]))
def test_mstc(kind, instance, random, scale, method, cuts):
    instance = dataclasses.replace(instance, weights=exact.costs(kind, random, instance.weights.shape, scale))
    costs = exact.mstc_costs(instance)
    judge(instance, method, {"cuts": cuts, "preprocess": "none", "max_nodes": 30, "heuristic_moves": 50}, costs)


@each_kind
@settings(max_examples=20)
@given(small_gaps(), randoms, exact.scales, methods | st.just("incremental"))
def test_gap(kind, instance, random, scale, method):
    costs = exact.costs(kind, random, instance.costs.shape, scale)
    instance = from_arrays(costs, instance.weights, instance.capacities)
    judge(instance, method, {}, exact.gap_costs(instance))


@each_kind
@settings(max_examples=8)
@given(randoms, exact.scales, exact.scales, methods, st.booleans(), st.sampled_from([0, 20]))
def test_qap(kind, random, flows, distances, method, forest, moves):
    shape = random_qap(random, 3, forest).first != 0
    first, second = exact.costs(kind, random, (3, 3), flows) * shape, exact.costs(kind, random, (3, 3), distances)
    instance = QapInstance(name="random", first=first, second=second)
    result = judge(instance, method, {"heuristic_moves": moves}, exact.qap_costs(instance))
    assert result.stop_reason != "milp_time_limit"


@given(randoms, exact.scales, methods)
def test_integer_quadratic(random, scale, method):
    squares, matrix = random.uniform(0.1, 9, 2) * scale, -random.integers(1, 4, (2, 2)).astype(float)
    sides = -random.integers(1, 7, 2).astype(float)
    instance = IntegerQuadraticInstance(name="random", squares=squares, matrix=matrix, right_side=sides)
    points = [point for point in itertools.product(range(7), repeat=2) if (matrix @ point <= sides).all()]
    optimum = min(sum(Fraction(square) * x * x for square, x in zip(squares, point, strict=True)) for point in points)
    result = solve(instance, method, {"max_iterations": 60})
    assert Fraction(result.lower_bound) <= optimum
    assert result.stop_reason != "optimal" or result.objective == float(optimum)


@pytest.mark.parametrize("kind", ["whole multiples", "decimals", "all digits"])
@settings(max_examples=15)
@given(small_instances(), randoms, st.sampled_from([1e-9, 1.0, 1e6]))
def test_caution_does_not_cost_the_proof_where_precision_suffices(kind, instance, random, scale):
    instance = dataclasses.replace(instance, weights=exact.costs(kind, random, instance.weights.shape, scale))
    costs = exact.mstc_costs(instance)
    assert judge(instance, "volume", {"cuts": "strong"}, costs).stop_reason == ("optimal" if costs else "infeasible")


@pytest.mark.parametrize("scale", exact.SCALES)
@pytest.mark.parametrize("reference", ["mstc:seed=2", "gap:type=c,machines=3,jobs=15"])
def test_the_checker_refutes_a_raised_bound_at_any_scale(reference, scale):
    instance = load(reference)
    name = "weights" if instance.problem == "mstc" else "costs"
    instance = dataclasses.replace(instance, **{name: getattr(instance, name) * (scale / 100)})
    row, arrays = as_stored(solve(instance, "volume", {"max_iterations": 5}), {})
    with pytest.raises(CertificateError, match="certificate gives"):
        checkers()[instance.problem](instance, row | {"lower_bound": row["lower_bound"] * (1 + 1e-11)}, arrays)


@pytest.mark.parametrize("reference", ["mstc:seed=2", "gap:type=c,machines=3,jobs=15", "qap:size=4"])
def test_stored_results_are_void_only_where_costs_are_unusual(reference):
    instance = load(reference)
    problem, name = registry.problem_class(instance.problem), {"m": "weights", "g": "costs", "q": "first"}[reference[0]]
    assert problem.revisions(instance) == ()
    for factor in (1e-3, 1e9):
        assert problem.revisions(dataclasses.replace(instance, **{name: getattr(instance, name) * factor}))


@settings(max_examples=25)
@given(randoms, exact.scales, st.booleans(), st.sampled_from(["pclm", "pccds"]))
def test_piecewise_concave(random, scale, mixed, method):
    factors = [scale, 1.0 if mixed else scale]
    parts = [(-each * random.random(2), each * random.normal(size=2), each * random.normal()) for each in factors]
    result = solve(from_quadratics(parts, [-1, -1], [1, 1]), method)
    point = list(map(Fraction, result.solution))
    values = [
        sum(Fraction(q) * x * x / 2 + Fraction(b) * x for q, b, x in zip(*terms, point, strict=True))
        + Fraction(constant)
        for *terms, constant in parts
    ]
    assert result.lower_bound is None and abs(Fraction(result.objective) - max(values)) <= 1e-14 * max(factors)
