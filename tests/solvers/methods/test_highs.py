"""HiGHS as a baseline, against brute force."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, load
from solvers import solve
from solvers.certificates.model import check
from tests.reference.model import lp_bound, optimum
from tests.support.models import as_row, assignment_model, random_model, rescaled


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([1.0, 1e-9, 1e9]), st.sampled_from(["milp", "lp"]))
def test_it_finds_the_optimum_or_the_lp_bound_at_any_scale(seed, unit, kind):
    model = random_model(seed, feasible=seed % 3 > 0)
    best, scaled = (optimum if kind == "milp" else lp_bound)(model), rescaled(model, unit)
    result = solve(scaled, "highs", {"solve_as": kind})
    if not math.isfinite(best):
        assert ("infeasible" if best > 0 else "unbounded") in result.stop_reason and result.lower_bound is None
        return
    assert best - 1e-8 <= result.lower_bound / unit <= best + 1e-11
    assert kind == "lp" or result.objective / unit == pytest.approx(best, abs=1e-8)
    assert check(scaled, *as_row(result)).unchecked == (("lower_bound",) if "nodes" in result.metrics else ())


def test_a_search_that_is_cut_short_gives_its_bound_and_not_its_solution():
    model = assignment_model(load("gap:type=d,machines=4,jobs=24"))
    result = solve(model, "highs", {"max_nodes": 1})
    assert result.stop_reason == "node_limit" and lp_bound(model) <= result.lower_bound < result.objective - 1
    assert result.trace["lower_bound"][0] < result.trace["lower_bound"][-1] == result.lower_bound


def test_it_runs_on_models_only():
    with pytest.raises(InputError, match="highs cannot run on gap: it needs a problem with a mixed-integer"):
        solve(load("gap:jobs=10"), "highs")
