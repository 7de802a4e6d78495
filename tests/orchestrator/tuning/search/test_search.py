"""The search on costs that are computed in this process."""

import math
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from instances.errors import InputError
from orchestrator.tuning.search.iterated_racing import Search
from orchestrator.tuning.search.ledger import FAILED, REJECTED, Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.race import Rules, run_race
from orchestrator.tuning.search.rank_model import RankModel, weighted_wins
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Parameter
from orchestrator.tuning.space.space import Space

MIXED = Space(
    [
        Parameter("x", "real", (1e-6, 1.0), log=True),
        Parameter("kind", "categorical", ("a", "b", "c")),
        Parameter("n", "integer", (1, 20), condition=Expression("kind == 'b'")),
    ],
    [Expression("n == 13")],
)
SMALL = Space([Parameter("kind", "categorical", ("a", "b", "c")), Parameter("x", "ordinal", (1e-6, 1e-4, 1.0))])


def loss(values):
    return (math.log10(values["x"]) + 4) ** 2 + abs(values.get("n", 12) - 7) / 5


def noisy(values, block):
    return 10 * (block % 7) + loss(values) + random.Random(f"{values}{block}").gauss(0, 0.2)


def tuned(cost=noisy, space=MIXED, budget=300, seed=0, blocks=None, initial=(), **method):
    calls = []

    def evaluate(runs):
        calls.extend((str(configuration.values), block) for configuration, block in runs)
        return [cost(configuration.values, block) for configuration, block in runs]

    ledger = Ledger(evaluate, budget)
    search = Search(space, Method(**method), ledger, seed, blocks)
    races = list(search.races(initial))
    return ledger.configurations[search.elites[0]] if search.elites else None, calls, races, search, ledger


@settings(max_examples=60)
@given(
    st.sampled_from([MIXED, SMALL]),
    st.integers(0, 150),
    st.sampled_from([None, None, 1, 3, 8]),
    st.fixed_dictionaries(
        {"sampling": st.sampled_from(["irace", "irace", "model"])},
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
    ),
)
def test_the_budget_holds_and_nothing_runs_twice_or_outside_the_space(space, extra, blocks, method):
    with pytest.raises(InputError, match="needs at least") as refusal:
        tuned(space=space, budget=1, blocks=blocks, **method)
    budget = int(re.findall(r"\d+", str(refusal.value))[-1]) + extra
    try:
        best, calls, _, _, ledger = tuned(space=space, budget=budget, blocks=blocks, seed=extra, **method)
    except InputError as error:
        assert "race_budget" in method and "budget" in str(error)
        return
    assert best and len(set(calls)) == len(calls) == budget - ledger.left <= budget
    assert all(space.checked(values) == values for values in ledger.configurations.values())
    assert blocks is None or max(block for _, block in calls) < blocks


@pytest.mark.parametrize("sampling", ["irace", "model"])
def test_the_seed_decides_the_course_and_the_optimum_is_found(sampling):
    # Plain sampling settles on a wrong kind for about one seed in eight, so the median needs many.
    first, *others = (tuned(seed=seed, sampling=sampling) for seed in (1, *range(1, 14)))
    assert first[1] == others[0][1] != others[1][1] and len(first[1]) > 280
    assert np.median([loss(best) for best, *_ in others]) < 0.7  # Any kind but b loses at least 1.


def test_the_model_beats_plain_sampling():
    plain, model = ([loss(tuned(seed=seed, sampling=way)[0]) for seed in range(7)] for way in ("irace", "model"))
    assert np.median(model) < np.median(plain) / 2


@pytest.mark.parametrize("sampling", ["irace", "model", "grid"])
@pytest.mark.parametrize("test", ["friedman", "t-test"])
@pytest.mark.parametrize("bad", [FAILED, REJECTED, math.nan])
def test_a_run_without_a_result_never_wins(sampling, test, bad):
    def cost(values, block):
        return bad if values["x"] == 1e-4 else noisy(values, block) - 1e6 * (values["kind"] == "c")

    best = tuned(cost, SMALL, sampling=sampling, test=test)[0]
    assert best == {"kind": "c", "x": 1e-6}
    assert tuned(lambda values, block: bad, SMALL, sampling=sampling, test=test)[0] is None


def test_one_rejection_drops_the_best_configuration():
    def cost(values, block):
        return REJECTED if (values, block) == ({"kind": "a", "x": 1e-4}, 2) else loss(values) + ord(values["kind"])

    assert tuned(cost, SMALL, sampling="grid")[0] == {"kind": "b", "x": 1e-4}


def test_an_elite_stays_until_its_instances_are_covered_and_is_not_run_on_them_again():
    ledger = Ledger(lambda runs: [configuration.id + 0.01 * block for configuration, block in runs], 100)
    ids = [ledger.enter({"x": number}) for number in range(4)]
    ledger.run([4], range(8))
    race = run_race(ledger, ids, [8, *range(8), 9], Method(), Rules(100, 1, elites=frozenset([4]), covering=9))
    assert race.dropped == {2: 5, 3: 5, 4: 9} and race.runs == 9 + 5 + 5 + 1


def test_ties_end_a_race_after_two_idle_tests():
    races = tuned(lambda values, block: 0.0, sampling="irace", race_size=6, initial=[{"x": 0.5, "kind": "a"}])[2]
    assert (len(races[0].blocks), races[0].dropped, races[0].alive[0]) == (7, {}, 1)


def test_the_soft_restart_keeps_a_long_search_from_collapsing():
    space = Space([Parameter("x", "real", (1e-6, 1.0), log=True)])
    with_restart, without = (
        tuned(space=space, budget=2000, iterations=10, sampling="irace", soft_restart=each) for each in (True, False)
    )
    assert with_restart[3].sampler.restarts > without[3].sampler.restarts == 0
    assert len(with_restart[4].configurations) > len(without[4].configurations)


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
