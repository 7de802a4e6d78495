"""PCVNS and PCCDS, and their random starts."""

import itertools

import numpy as np
import pytest
from scipy import stats

from experiments.pclm.enclosure import enclose_minimum
from instances import load
from instances.piecewise_concave import from_quadratics
from instances.piecewise_concave.region import checked_region
from instances.piecewise_concave.small import SMALL
from solvers import solve
from solvers.problems.piecewise_concave.sampling import Sampler
from tests.reference import piecewise_concave as reference


def local_searches(instance, result):
    """The start, the end and the value at the end of each local search."""
    paths = np.split(result.arrays["path"], np.flatnonzero(np.diff(result.arrays["path_search"])) + 1)
    return [(path[0], path[-1], instance.components.values(path[-1]).max()) for path in paths]


@pytest.mark.parametrize("algorithm", ["pcvns", "pccds"])
@pytest.mark.parametrize("name", SMALL)
def test_thirty_starts_reach_the_global_minimum_and_do_better_than_pclm(name, algorithm):
    instance = load(name)
    minimum = enclose_minimum(instance)
    local, found = (
        np.array([solve(instance, each, seed=seed).objective for seed in range(1, 31)]) for each in ("pclm", algorithm)
    )
    assert minimum.lower <= found.min() <= minimum.upper + 1e-4
    assert (found <= local + 1e-9).all()
    assert (found <= minimum.upper + 1e-3).sum() > (local <= minimum.upper + 1e-3).sum()


@pytest.mark.parametrize("draws", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_pcvns_follows_algorithm_2(seed, draws):
    instance = load("hills-7")
    result = solve(instance, "pcvns", {"keep_path": True, "draws": draws}, seed=seed)
    (_, best, lowest), *restarts = local_searches(instance, result)
    failures, updates = 0, 1
    for start, end, value in restarts:
        level = failures // draws + 1
        share = ((start - best) / np.where(start > best, 3 - best, -3 - best - 1e-300)).max()
        assert (level - 1) / 6 < share <= level / 6 <= 1
        failures += 1
        if value < lowest - 1e-4 * abs(lowest):
            best, lowest, failures, updates = end, value, 0, updates + 1
    assert failures == 6 * draws and (result.solution == best).all()
    assert (result.metrics["local_searches"], result.metrics["updates"]) == (1 + len(restarts), updates)


@pytest.mark.parametrize("seed", range(8))
def test_pccds_follows_algorithm_3(seed):
    instance = load("hills-7")
    result = solve(instance, "pccds", {"keep_path": True}, seed=seed)
    (_, best, lowest), *restarts = local_searches(instance, result)
    tried, expected, updates = set(), None, 1
    for start, end, value in restarts:
        (axis,) = np.flatnonzero(start != best)
        step = start[axis] - best[axis]
        if expected is None:
            assert abs(start[axis]) == 3 and (axis, np.sign(step)) not in tried and abs(step) > 0.1
            tried.add((axis, np.sign(step)))
        else:
            assert start == pytest.approx(expected)
        expected = (start + best) / 2 if abs(step) / 2 > 0.1 and np.linalg.norm(end - best) > 0.1 else None
        if value < lowest - 1e-4 * abs(lowest):
            best, lowest, tried, expected, updates = end, value, set(), None, updates + 1
    room = {(axis, sign) for axis, sign in itertools.product(range(3), (-1, 1)) if 3 - sign * best[axis] > 0.1}
    assert tried == room and expected is None and (result.solution == best).all()
    assert (result.metrics["local_searches"], result.metrics["updates"]) == (1 + len(restarts), updates)


def test_the_counters_of_a_global_search_are_the_sums_of_its_local_searches():
    instance = load("hills-3")
    result = solve(instance, "pccds", {"keep_path": True, "directions": 2}, seed=2)
    parts = [solve(instance, "pclm", options={"start": list(start)}) for start, *_ in local_searches(instance, result)]
    assert len(parts) > 1 and result.evaluations == sum(part.evaluations for part in parts)
    for counter in ("gradient_evaluations", "centres"):
        assert result.metrics[counter] == sum(part.metrics[counter] for part in parts)


@pytest.mark.parametrize("algorithm", ["pcvns", "pccds"])
@pytest.mark.parametrize("kind", reference.REGIONS)
def test_every_restart_is_feasible(kind, algorithm):
    random = np.random.default_rng(1)
    triples, region = reference.random_quadratics(random, 3, 2), reference.random_region(random, 3, kind)
    result = solve(from_quadratics(triples, **region), algorithm, {"keep_path": True})
    matrix, limits = reference.inequalities(3, **region)
    assert result.stop_reason == "exhausted" and (result.arrays["path"] @ matrix.T <= limits + 1e-9).all()


@pytest.mark.parametrize("algorithm", ["pclm", "pcvns", "pccds"])
@pytest.mark.parametrize("region", [([1, 2], [1, 2]), ([1, 2], None, [[1, 1]], [3])])
def test_a_region_may_be_a_single_point(region, algorithm):
    assert solve(from_quadratics([([-2, -2], [1, 0], 0)], *region), algorithm).objective == pytest.approx(-4)


SHAPES = {
    "box": (([-1, 5], [3, 5]), lambda x: x[0], stats.uniform(-1, 4)),
    "simplex": ((0, None, np.ones((1, 12)), [1]), lambda x: x[0], stats.beta(1, 12)),
    "equation": ((0, None, [[1] * 5, [-1] * 5], [1, -1]), lambda x: x[0], stats.beta(1, 4)),
    "needle": (
        (None, None, [[1, -1], [-1, 1], [1, 1], [-1, -1]], [1e-4, 0, 1000, 0]),
        lambda x: x.sum(),
        stats.uniform(0, 1000),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_starts_are_uniform(shape):
    data, measure, law = SHAPES[shape]
    region, random = checked_region(*data), np.random.default_rng(1)
    sampler = Sampler(region.normalized())
    points = [sampler.draw(random) for _ in range(1500)]
    assert not any(map(region.violation, points))
    assert stats.kstest(list(map(measure, points)), law.cdf).pvalue > 0.01


@pytest.mark.parametrize("shape", ["box", "equation"])
def test_restarts_are_uniform_between_two_neighbourhoods(shape):
    region, random = checked_region(*SHAPES[shape][0]), np.random.default_rng(1)
    sampler = Sampler(region.normalized())
    centre = sampler.draw(random)
    drawn = np.array([sampler.draw_between(centre, 0.6, 0.8, random) for _ in range(1000)])
    in_outer = (centre + 0.8 * (sampler.draw(random) - centre) for _ in range(4000))
    by_rejection = np.array([point for point in in_outer if region.violation(centre + (point - centre) / 0.6)])
    assert not any(map(region.violation, drawn))
    assert stats.ks_2samp(drawn[:, 0], by_rejection[:, 0]).pvalue > 0.01
