"""Time budgets and adaptive capping."""

import numpy as np
import pytest

from orchestrator.tuning.search.capping import Pace
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.race import Rules, run_race
from orchestrator.tuning.search.rank_model import weighted_wins
from tests.support.virtual import SMALL, Computed, loss, run_time, tuned

CAPPING = {"capping": True, "bound_max": 400, "bound_digits": 2}
SEARCHES = [{}, {"width": 8}, {"sampling": "irace"}, {"sampling": "irace", "width": 8}]

_IRACE = """
runner <- function(experiment, scenario) {
  x <- experiment$configuration[["x"]]
  time <- min(experiment$bound, (2 + x) * (1 + (experiment$seed + floor(1000 * x)) %% 7))
  ids <- experiment[grep("^id[._](configuration|instance)$", names(experiment))]
  cat("run", unlist(ids[order(names(ids))]), experiment$bound, time, "\\n")
  list(cost = time, time = time)
}
parameters <- readParameters(text = 'x "" r (0, 1)\\ny "" r (0, 1)\\nz "" r (0, 1)\\nw "" r (0, 1)')
scenario <- list(targetRunner = runner, instances = 1:20, maxExperiments = 200, seed = 1, quiet = TRUE, capping = 1,
  boundMax = 100, boundDigits = 2, cappingType = "KIND", boundType = "TYPE", logFile = tempfile(), minNbSurvival = 7,
  nbIterations = 2)
old <- packageVersion("irace") < "4"
invisible(if (old) irace(scenario, parameters) else irace(c(scenario, parameters = list(parameters))))
load(scenario$logFile)
cat("elites", iraceResults$allElites[[1]], "\\n")
"""


@pytest.mark.parametrize(
    ("kind", "bound_type"),
    [("median", "candidate"), ("best", "instance"), ("worst", "candidate")],
)
def test_the_bounds_are_those_that_irace_gives_in_its_second_race(irace, kind, bound_type):
    lines = [line.split() for line in irace(_IRACE.replace("KIND", kind).replace("TYPE", bound_type))]
    runs = [tuple(map(float, words[1:])) for words in lines if words[:1] == ["run"]]
    elites = next([float(each) for each in words[1:]] for words in lines if words[:1] == ["elites"])
    method = Method(capping=True, bound_max=100, bound_digits=2, capping_type=kind, bound_type=bound_type)
    ledger = Ledger(Computed(None), 0)
    first = max(each for each, block, _, _ in runs[: next(at for at, run in enumerate(runs) if run[1] != runs[0][1])])
    second = next(at for at, run in enumerate(runs) if run[0] > first)
    # From the third instance on, irace 3.5 mixes up the times of different configurations.
    early, compared = list(dict.fromkeys(block for _, block, _, _ in runs[second:]))[:2], []
    for at, (each, block, bound, time) in enumerate(runs):
        if at >= second and (block not in early or each in elites):
            break
        if at >= second:
            compared.append((Pace(ledger, method, elites).bound(each, block, list(ledger.costs[each])), bound))
        ledger.costs[each][block] = time if time < bound else method.penalty(bound)
    ours, theirs = zip(*compared, strict=True)
    assert len(ours) > 10 and max(theirs) < 100 and ours == pytest.approx(theirs, abs=0.011)


@pytest.mark.parametrize("method", SEARCHES, ids=str)
def test_capping_saves_time_and_the_winner_is_as_good(method):
    capped = [tuned(run_time, seed=seed, **CAPPING, **method) for seed in range(2)]
    plain = [tuned(run_time, seed=seed, **method) for seed in range(2)]
    assert sum(each.ledger.seconds for each in capped) < 0.6 * sum(each.ledger.seconds for each in plain)
    assert np.median([loss(each.best) for each in capped]) < 1.3  # At random it is about 4.
    for found in capped:
        bounds = [bound for _, _, bound in found.calls]
        assert max(bounds) == 400 and all(bound == round(bound, 2) > 0 for bound in bounds)
        assert found.ledger.finished(found.search.elites[0])


@pytest.mark.parametrize("method", SEARCHES, ids=str)
@pytest.mark.parametrize("capping", [{}, CAPPING], ids=["plain", "capping"])
def test_a_time_budget_is_used_up_and_hardly_overdrawn(method, capping):
    found = tuned(run_time, budget=10**6, max_time=5000, **capping, **method)
    assert 0.8 * 5000 < found.ledger.seconds < 1.05 * 5000 and loss(found.best) < 2


@pytest.mark.parametrize(("late", "dropped_after"), [(False, 1), (True, 5)])
def test_one_that_falls_behind_the_elites_is_dropped_without_a_test(late, dropped_after):
    method = Method(**CAPPING, capping_after_first_test=late)
    ledger = Ledger(Computed(lambda values, block: values["time"], method), 100)
    ids = [ledger.enter({"time": time}) for time in (2.0, 300.0)]
    race = run_race(ledger, ids, range(9), method, Rules(100, 1, elites=frozenset([1])))
    assert race.dropped == {2: dropped_after} and ledger.capped[2, 0] == 2.01 and not ledger.finished(2)


def test_the_penalties_of_capped_runs():
    assert [Method(**CAPPING, bound_par=10).penalty(bound) for bound in (3, 400)] == [400, 4000]
    assert [Method(**CAPPING, bound_as_timeout=False).penalty(bound) for bound in (3, 400)] == [3, 400]


def test_a_capped_run_beats_nobody_and_loses_only_to_those_that_ended_within_its_bound():
    wins = weighted_wins(np.array([[1.0, 2.0, 2.0, 3.0, 4.0]]), np.array([[False, True, False, False, True]]))
    assert not wins[[1, 4]].any() and (wins[:, 1] > 0).tolist() == [True, False, True, False, False]


@pytest.mark.parametrize("sampling", ["model", "irace", "grid"])
def test_there_is_no_winner_if_no_run_finishes(sampling):
    assert tuned(lambda values, block: 500.0, SMALL, sampling=sampling, **CAPPING).best is None
