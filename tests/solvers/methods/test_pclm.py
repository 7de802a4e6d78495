"""PCLM against a plain Algorithm 1, and the properties that the paper proves of it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, load
from instances.piecewise_concave import from_quadratics
from solvers import WrongResultError, solve
from solvers.methods.pclm.box_direction import box_direction
from solvers.methods.pclm.direction import polyhedron_direction
from solvers.problems.piecewise_concave import PiecewiseConcave, minimize_maximum
from tests.reference import piecewise_concave as reference

SEEDS = st.integers(0, 2**32)


def check_descent(result, pieces, region):
    """`pieces[i]` lists smooth concave functions whose minimum is component i."""
    path = result.arrays["path"]
    matrix, limits = reference.inequalities(path.shape[1], **region)
    assert (path @ matrix.T <= limits + 1e-9).all()
    heights = [np.array([[piece(point)[0] for piece in own] for point in path]) for own in pieces]
    values = np.max([own.min(axis=1) for own in heights], axis=0)
    rounding = 1e-11 * (1 + np.abs(values).max())
    assert (np.diff(values) <= rounding).all()
    assert result.stop_reason == "stationary" and result.objective == pytest.approx(values[-1], abs=rounding)
    assert (result.solution == path[-1]).all() and result.lower_bound is None
    # Condition (15). θ = 2 L η, with the longest gradient at the end point for L, which is no larger.
    tangents = [
        piece(path[-1])
        for own, height in zip(pieces, heights, strict=True)
        for piece, value in zip(own, height[-1], strict=True)
        if value <= height[-1].min() + rounding
    ]
    theta = 2 * reference.ETA * max(np.linalg.norm(gradient) for _, gradient in tangents)
    gradients = np.array([gradient for value, gradient in tangents if value >= values[-1] - theta - rounding])
    active = matrix[limits - matrix @ path[-1] <= 1.001 * reference.ACTIVE]
    assert reference.distance_from_stationarity(gradients, active) < np.sqrt(reference.DELTA)


@pytest.mark.parametrize("kind", reference.REGIONS)
@settings(max_examples=12)
@given(SEEDS, st.integers(1, 8), st.integers(1, 7), st.sampled_from([0.1, 1, 1000]))
def test_iterates_are_feasible_and_descend_to_a_stationary_point(kind, seed, size, count, scale):
    random = np.random.default_rng(seed)
    triples = reference.random_quadratics(random, size, count, scale)
    region = reference.random_region(random, size, kind)
    result = solve(from_quadratics(triples, **region), "pclm", {"keep_path": True}, seed=seed)
    check_descent(result, [[reference.as_function(triple)] for triple in triples], region)


@settings(max_examples=20)
@given(SEEDS, st.integers(1, 4), st.integers(1, 4), st.sampled_from(reference.REGIONS))
def test_the_same_holds_for_nonsmooth_functions_which_see_feasible_points_only(seed, size, count, kind):
    random = np.random.default_rng(seed)
    pieces = [list(map(reference.as_function, reference.random_quadratics(random, size, 3))) for _ in range(count)]
    region = reference.random_region(random, size, kind)
    matrix, limits = reference.inequalities(size, **region)

    def lowest_of(own):
        def function(point):
            assert (matrix @ point <= limits + 1e-9).all()
            return min((piece(point) for piece in own), key=lambda answer: answer[0])

        return function

    check_descent(minimize_maximum(map(lowest_of, pieces), **region, seed=seed, keep_path=True), pieces, region)


@pytest.mark.parametrize("kind", ["equation", "degenerate"])
def test_components_of_very_different_scales_still_end_at_a_stationary_point(kind):
    for seed in range(8):
        random = np.random.default_rng(seed)
        size, count = random.integers(2, 7, 2)
        triples, region = reference.random_quadratics(random, size, count), reference.random_region(random, size, kind)
        scales = 10.0 ** random.integers(-2, 6, count)
        triples = [tuple(scale * part for part in triple) for triple, scale in zip(triples, scales, strict=True)]
        result = solve(from_quadratics(triples, **region), "pclm", {"keep_path": True}, seed=1)
        check_descent(result, [[reference.as_function(triple)] for triple in triples], region)


def test_the_check_of_stationarity_fails_for_an_early_stop():
    triples = reference.random_quadratics(np.random.default_rng(3), 6, 4)
    region = {"lower": -np.ones(6), "upper": np.ones(6)}
    result = solve(from_quadratics(triples, **region), "pclm", {"keep_path": True, "delta": 1.0})
    with pytest.raises(AssertionError, match="distance_from_stationarity"):
        check_descent(result, [[reference.as_function(triple)] for triple in triples], region)


@pytest.mark.parametrize("kind", ["box", "cut box"])
@pytest.mark.parametrize("seed", range(5))
def test_iterates_and_counters_are_those_of_algorithm_1(kind, seed):
    random = np.random.default_rng(seed)
    size = 3 + 2 * seed
    triples, region = reference.random_quadratics(random, size, 5), reference.random_region(random, size, kind)
    # Affine components end up in exact ties, where the algorithm leaves the choice open.
    triples = [(matrix - random.uniform(0.05, 0.1) * np.eye(size), *rest) for matrix, *rest in triples]
    functions = list(map(reference.as_function, triples))
    results = [
        solve(from_quadratics(triples, **region), "pclm", {"keep_path": True}, seed=seed),
        minimize_maximum(functions, **region, seed=seed, keep_path=True),
    ]
    start = results[0].arrays["path"][0]
    centres, n_f, n_g = reference.plain_pclm(functions, *reference.inequalities(size, **region), start)
    for result in results:
        assert result.arrays["path"] == pytest.approx(centres, abs=1e-6)
        assert (result.evaluations, result.iterations) == (n_f, n_g)
        assert (result.metrics["gradient_evaluations"], result.metrics["centres"]) == (n_g, len(centres))


@settings(max_examples=150)
@given(SEEDS, st.integers(1, 40), st.integers(1, 12), st.sampled_from([1e-3, 1, 1e4]), st.booleans())
def test_the_solver_for_boxes_agrees_with_daqp(seed, size, count, scale, with_ties):
    random = np.random.default_rng(seed)
    gradients = scale * random.normal(size=(count, size)).round(0 if with_ties else 15)
    errors = scale**2 * random.random(count) * (random.random(count) < 0.7) * 10.0 ** random.integers(-6, 1)
    low, high = (np.where(random.random(size) < 0.4, 0, limit) for limit in (-np.inf, np.inf))
    weights = np.eye(count)[0].copy()
    direction, promised = box_direction(gradients, errors, weights, low, high)
    expected = polyhedron_direction(gradients, errors, np.zeros(count), low, high, np.zeros((0, size)))
    assert direction == pytest.approx(expected[0], abs=1e-6 * scale)
    assert promised == pytest.approx(expected[1], abs=1e-9 * scale**2)
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1)


@pytest.mark.parametrize("sparsity", ["dense", "sparse", "diagonal"])
def test_a_long_run_is_stationary_and_does_not_depend_on_keeping_its_path(sparsity):
    instance = load(f"piecewise-concave:variables=120,components=6,sparsity={sparsity}")
    plain, kept = (solve(instance, "pclm", {"keep_path": keep}, seed=4) for keep in (False, True))
    assert (plain.solution == kept.solution).all() and plain.evaluations == kept.evaluations
    assert len(plain.trace["value"]) < len(kept.trace["value"]) and plain.trace["iteration"][-1] == plain.iterations
    components = instance.components
    pieces = [
        [reference.as_function((components.matrix(i), components.linear[i], c))]
        for i, c in enumerate(components.constant)
    ]
    check_descent(kept, pieces, {"lower": -1, "upper": 1})


def test_the_seed_gives_the_start_unless_the_user_does():
    def start(algorithm="pclm", options=None, seed=0):
        return tuple(solve(load("hills-2"), algorithm, {"keep_path": True}, options, seed=seed).arrays["path"][0])

    assert start(seed=5) == start("pcvns", seed=5) == start("pccds", seed=5) != start(seed=6)
    assert {start(options={"start": given}) for given in ([0.5, -1], "0.5 -1", "[0.5, -1]", "0.5,-1")} == {(0.5, -1)}


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("0.5 2", r"not feasible: x\[1\] = 2.0 is not in \[0.0, 1.0\]"),
        ("1 1", r"not feasible: A\[0\]·x exceeds rhs\[0\] by 0.5"),
        ("0 0 0", "it has 3 coordinates, and the problem has 2 variables"),
        ("0 nan", "finite"),
        (0.5, "write the point as text"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    with pytest.raises(InputError, match=message):
        solve(from_quadratics([([-1, -1], None, 0)], 0, 1, [[1, 1]], [1.5]), "pclm", options={"start": start})


def test_an_infeasible_point_is_never_given_a_cost():
    problem = PiecewiseConcave(load("hills-1"), PiecewiseConcave.Options())
    with pytest.raises(WrongResultError, match="not feasible"):
        problem.cost(np.array([0, 4.000001]))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: (x @ x, 2 * x), r"components\[1\] is not concave"),
        (lambda x: (x[0] * x[1], x[::-1]), r"components\[1\] is not concave"),
        (lambda x: (-x @ x, 2 * x), "its supergradient is wrong"),
        (lambda x: (0.0, [1, 2, 3]), r"shape \(3,\), but there are 2 variables"),
        (lambda x: -x @ x, "must return a pair"),
        (lambda x: (np.nan, x), "not finite"),
        (3, "must be a list of functions"),
    ],
)
def test_a_bad_function_is_refused(function, message):
    with pytest.raises(InputError, match=message):
        minimize_maximum([lambda x: (10 + x[0], [1, 0]), function], [-1, -1], [1, 1])


@pytest.mark.parametrize("others", [[], [lambda x: (5 + x[0], [1])]])
def test_a_kink_that_the_probes_miss_is_found_when_the_search_gets_there(others):
    def convex_near_zero(x):
        return max((x[0], [1]), (100 - 1e8 * x[0], [-1e8]))

    with pytest.raises(InputError, match=rf"components\[{len(others)}\] is not concave"):
        minimize_maximum([*others, convex_near_zero], [0], [1], start=[0.5])


@pytest.mark.parametrize("algorithm", ["pclm", "pcvns", "pccds"])
@pytest.mark.parametrize("limit", [{"params": {"max_iterations": 3}}, {"time_limit": 1e-9}])
def test_a_search_that_is_cut_short_says_so_and_keeps_a_feasible_point(algorithm, limit):
    instance = load("piecewise-concave:variables=30")
    result = solve(instance, algorithm, **limit)
    finished = "iteration_limit" if algorithm == "pclm" else "exhausted"
    assert result.stop_reason == ("time_limit" if "time_limit" in limit else finished)
    assert result.metrics["unfinished_searches"] > 0 and np.abs(result.solution).max() <= 1


def test_a_step_lost_in_rounding_is_not_called_stationary():
    instance = from_quadratics([(None, [0.02], 0)], [1e15 - 1000], [1e15])
    assert solve(instance, "pclm", options={"start": [1e15 - 500]}).stop_reason == "stalled"


def test_a_pair_that_makes_no_sense_is_refused():
    with pytest.raises(InputError, match="needs a problem with concave components"):
        solve(load("maxq"), "pcvns")
