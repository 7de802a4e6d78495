"""The search on costs that are computed in this process."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from instances.errors import InputError
from orchestrator.tuning.search.ledger import FAILED, REJECTED, Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.race import Rules, run_race
from orchestrator.tuning.search.rank_model import RankModel, weighted_wins
from orchestrator.tuning.space.parameter import Parameter
from orchestrator.tuning.space.space import Space
from tests.support.virtual import MIXED, SMALL, Computed, loss, noisy, run_time, tuned

ITERATED = st.fixed_dictionaries(
    {"sampling": st.sampled_from(["irace", "irace", "model"]), "schedule": st.just("iterated")},
    optional={
        "test": st.sampled_from(["t-test", "t-test-holm"]),
        "first_test": st.integers(2, 7),
        "each_test": st.integers(1, 3),
        "iterations": st.integers(1, 4),
        "survivors": st.integers(1, 4),
        "race_size": st.integers(5, 8),
        "race_budget": st.integers(60, 100),
        "new_instances": st.integers(0, 3),
        "patience": st.integers(0, 2),
        **dict.fromkeys(["elitist", "soft_restart", "shuffle", "final_race"], st.booleans()),
    },
)
ROLLING = st.fixed_dictionaries(
    {"schedule": st.just("rolling")},
    optional={"first_test": st.integers(2, 7), "survivors": st.integers(1, 4), "shuffle": st.booleans()},
)


@settings(max_examples=60)
@given(
    space=st.sampled_from([MIXED, SMALL]),
    extra=st.integers(0, 150),
    groups=st.sampled_from([None, None, 1, 3, 8]),
    method=ITERATED | ROLLING,
    width=st.sampled_from([None, None, 2, 9, 200]),
    size=st.sampled_from([1, 1, 2]),
    capping=st.booleans(),
    max_time=st.sampled_from([None, None, 1, 3000]),
)
def test_the_budget_holds_and_nothing_runs_twice_or_outside_the_space(
    space, extra, groups, method, width, size, capping, max_time
):
    blocks, method = groups and groups * size, method | {"width": width, "block_size": size}
    if capping and method.get("elitist", True):
        method |= {"capping": True, "bound_max": 1000}
    with pytest.raises(InputError, match="needs at least") as refusal:
        tuned(space=space, budget=1, blocks=blocks, **method)
    budget = int(re.findall(r"\d+", str(refusal.value))[-1]) + extra
    try:
        found = tuned(run_time, space, budget, extra, blocks, max_time=max_time, **method)
    except InputError as error:
        assert "race_budget" in method and "budget" in str(error)
        return
    calls, ledger = found.calls, found.ledger
    assert len(set(calls)) == len(calls) == ledger.started <= budget and not ledger.pending
    assert found.best or max_time
    assert len(calls) == 1 or max_time != 1
    assert all(space.checked(values) == values for values in ledger.configurations.values())
    assert blocks is None or max(block for _, block, _ in calls) < blocks


@pytest.mark.parametrize("method", [{"sampling": "irace"}, {"schedule": "iterated"}, {}, {"width": 8}], ids=str)
def test_the_seed_decides_the_course_and_the_optimum_is_found(method):
    # Plain sampling settles on a wrong kind for about one seed in eight, so the median needs many.
    first, *others = (tuned(seed=seed, **method) for seed in (1, *range(1, 14 if "sampling" in method else 4)))
    assert first.calls == others[0].calls != others[1].calls and len(first.calls) > 270
    assert np.median([loss(each.best) for each in others]) < 0.7  # Any kind but b loses at least 1.


def test_the_model_beats_plain_sampling():
    plain, model = ([loss(tuned(seed=seed, sampling=way).best) for seed in range(7)] for way in ("irace", "model"))
    assert np.median(model) < np.median(plain) / 2


@pytest.mark.parametrize("sampling", ["irace", "model", "grid"])
@pytest.mark.parametrize("test", ["friedman", "t-test"])
@pytest.mark.parametrize("bad", [FAILED, REJECTED, math.nan])
def test_a_run_without_a_result_never_wins(sampling, test, bad):
    def cost(values, block):
        return bad if values["x"] == 1e-4 else noisy(values, block) - 1e6 * (values["kind"] == "c")

    assert tuned(cost, SMALL, sampling=sampling, test=test).best == {"kind": "c", "x": 1e-6}
    assert tuned(lambda values, block: bad, SMALL, sampling=sampling, test=test).best is None


def test_one_rejection_drops_the_best_configuration():
    def cost(values, block):
        return REJECTED if (values, block) == ({"kind": "a", "x": 1e-4}, 2) else loss(values) + ord(values["kind"])

    assert tuned(cost, SMALL, sampling="grid").best == {"kind": "b", "x": 1e-4}


def test_an_elite_stays_until_its_instances_are_covered_and_is_not_run_on_them_again():
    ledger = Ledger(Computed(lambda values, block: values["x"] + 0.01 * block), 100)
    ids = [ledger.enter({"x": number}) for number in range(4)]
    ledger.start(ledger.missing([4], range(8)), [None] * 8)
    ledger.settle()
    race = run_race(ledger, ids, [8, *range(8), 9], Method(), Rules(100, 1, elites=frozenset([4]), covering=9))
    assert race.dropped == {2: 5, 3: 5, 4: 9} and race.runs == 9 + 5 + 5 + 1


def test_ties_end_a_race_after_two_idle_tests():
    races = tuned(lambda values, block: 0.0, sampling="irace", race_size=6, initial=[{"x": 0.5, "kind": "a"}]).races
    assert (len(races[0].blocks), races[0].dropped, races[0].alive[0]) == (7, {}, 1)


@pytest.mark.parametrize("width", [1, 4])
@pytest.mark.parametrize("seed", range(3))
def test_under_a_t_test_the_least_mean_wins_although_others_rank_better(width, seed):
    space = Space([Parameter("x", "ordinal", tuple(range(12)))])

    def cost(values, block):
        """The first five are quicker on all instances but one, and x = 5 has the least mean."""
        return values["x"] + 200 * (block == 3 and values["x"] < 5) + block

    assert tuned(cost, space, budget=200, seed=seed, blocks=8, test="t-test", width=width).best == {"x": 5}


def test_the_soft_restart_keeps_a_long_search_from_collapsing():
    space = Space([Parameter("x", "real", (1e-6, 1.0), log=True)])
    with_restart, without = (
        tuned(space=space, budget=2000, iterations=10, sampling="irace", soft_restart=each) for each in (True, False)
    )
    assert with_restart.search.sampler.restarts > without.search.sampler.restarts == 0
    assert len(with_restart.ledger.configurations) > len(without.ledger.configurations)


@pytest.mark.parametrize("method", [{}, {"sampling": "irace"}, {"sampling": "irace", "width": 6}], ids=str)
def test_blocks_of_instances_are_never_split(method):
    found = tuned(budget=500, block_size=3, **method)
    for costs in found.ledger.costs.values():
        assert len(costs) == 3 * len({block // 3 for block in costs})
    tested = found.races[-1:] if not method else found.races
    assert all(seen % 3 == 0 and seen >= 15 for race in tested for seen in race.dropped.values())


@pytest.mark.parametrize("method", [{}, {"sampling": "irace"}, {"sampling": "grid", "first_test": 2}], ids=str)
def test_a_wide_search_has_its_width_under_way_whenever_it_waits(method):
    def share(**width):
        space = SMALL if method.get("sampling") == "grid" else MIXED
        found = tuned(lambda values, block: noisy(values, block) % 1, space, 600, **method, **width)
        return np.mean(np.array(found.runner.under_way) >= 24)

    assert share(width=24) > max(0.7, share() + 0.15)


def test_the_model_learns_the_order_from_ranks_on_different_instances():
    generator = np.random.default_rng(0)
    points, unseen = generator.random((2, 60, 3))

    def truth(points):
        return (points[:, 0] - 0.4) ** 2 + (points[:, 1] - 0.6) ** 2

    costs = np.exp(truth(points) + generator.normal(0, 0.03, (12, 60))) * 10.0 ** generator.integers(-9, 9, (12, 1))
    costs[generator.random(costs.shape) < 0.7] = np.nan
    model = RankModel(np.arange(3))
    model.fit(points, weighted_wins(costs))
    assert stats.spearmanr(model.mean(unseen), truth(unseen)).statistic > 0.95
    near, far = np.split(model.doubts(np.vstack([points, points + 3]), 200, generator), 2, axis=1)
    assert near.std(axis=1).mean() < far.std(axis=1).mean() / 2
    settings = generator.normal(size=5)
    slope = optimize.approx_fprime(settings, lambda each: model._evidence(each)[0], 1e-6)
    assert model._evidence(settings)[1] == pytest.approx(slope, abs=1e-2)
