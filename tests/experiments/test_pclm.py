"""The reproduction on its stand-ins, and the global minima that it is judged by."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from experiments.document import Cause
from experiments.pclm import STUDY
from experiments.pclm.claims import claims, verdict
from experiments.pclm.enclosure import enclose_minimum
from experiments.pclm.figures import figures
from experiments.pclm.runs import runs_of
from instances import load
from instances.piecewise_concave.small import SMALL
from orchestrator.running import plan_study, run_plan
from orchestrator.settings import Settings
from solvers import solve


@pytest.fixture(scope="module")
def finished(cluster, tmp_path_factory):
    solve(load("hills-1"), "pccds")  # Compiled here once, and not in each worker.
    parts = [*(f"table-{number}" for number in range(2, 6)), "figure-1"]
    planned = plan_study(STUDY, "quick", None, parts)
    return run_plan(planned, STUDY, tmp_path_factory.mktemp("pclm"), cluster, Settings(mlflow=False))


def table(finished, number):
    return pd.read_csv(finished.archive.folder / f"tables/table-{number}.csv").set_index(["ID", "statistic"])


@pytest.mark.parametrize("name", SMALL)
def test_branch_and_bound_agrees_with_slsqp_from_the_best_point_of_a_grid(name):
    instance = load(name)
    components, (lower, upper, *_) = instance.components, instance.region
    grid = np.stack(np.meshgrid(*np.linspace(lower, upper, 81).T), axis=-1).reshape(-1, len(lower))
    forms = np.array([(grid @ matrix * grid).sum(axis=1) for matrix in components.dense]).T
    heights = (forms / 2 + grid @ components.linear.T + components.constant).max(axis=1)
    polished = minimize(
        lambda point: point[-1],
        [*grid[heights.argmin()], heights.min()],
        method="SLSQP",
        bounds=[*zip(lower, upper, strict=True), (None, None)],
        constraints={"type": "ineq", "fun": lambda point: point[-1] - components.values(point[:-1])},
    )
    minimum = enclose_minimum(instance)
    assert minimum.upper == pytest.approx(polished.fun, abs=1e-6) and minimum.lower <= heights.min()
    assert components.values(minimum.point).max() == pytest.approx(minimum.upper, abs=1e-12)


def test_the_full_plan_is_the_papers_and_the_others_are_parts_of_it():
    tasks = {
        size: {
            (group["name"], instance, seed, algorithm["name"])
            for group in STUDY.spec(size)["groups"]
            for instance in group["instances"]
            for seed in group["seeds"]
            for algorithm in group["algorithms"]
        }
        for size in ("quick", "default", "full")
    }
    assert tasks["quick"] < tasks["default"] < tasks["full"] and len(tasks["full"]) == (7 + 2 * 24) * 30 * 3


def test_the_report_starts_with_the_stand_ins_and_what_was_left_out(finished):
    stand_ins, left_out = finished.report.warnings
    assert finished.failed == 0 and finished.archive.results().rows["stand_in"].all()
    assert "stand-in" in stand_ins
    assert (
        "25 of the 30 starts of Table 2" in left_out
        and "all of Table 3 at n = 1000" in left_out
        and "Table 6" not in left_out
    )
    verdicts = {section.key: section.verdict.status for section in finished.report.sections}
    assert len(verdicts) == 5 and "matches" not in verdicts.values() and verdicts["figure-1"] == "stand-in"


def test_the_cells_are_those_of_runs_made_here(finished):
    runs = [solve(load("hills-3"), "pclm", seed=seed) for seed in range(1, 6)]
    local = table(finished, 2).loc["hills-3"]
    for column, values in {
        "n_f": [run.evaluations for run in runs],
        "n_f^it": [run.evaluations / run.iterations for run in runs],
        "n_g^sc": [run.iterations / run.metrics["centres"] for run in runs],
    }.items():
        assert local[column].tolist() == pytest.approx([min(values), np.mean(values), max(values)])
    instance = load("piecewise-concave:variables=20,components=5,sparsity=sparse,box=unit")
    assert instance.region.lower.tolist() == [0] * 20
    runs = {name: [solve(instance, name, seed=seed) for seed in (1, 2)] for name in ("pcvns", "pccds")}
    lowest = min(run.objective for own in runs.values() for run in own)
    averages = table(finished, 5).query("box == '[0, 1]ⁿ'").loc["20.5.sp", "avg"]
    for name, own in runs.items():
        assert averages[f"{name.upper()} / w*"] == 100 * np.mean(
            [run.objective <= lowest + 0.02 * abs(lowest) for run in own]
        )
        assert averages[f"{name.upper()} / N_L"] == np.mean([run.metrics["local_searches"] for run in own])


def test_a_figure_shows_the_paths_that_were_run(finished):
    plotted = pd.read_csv(finished.archive.folder / "figures/figure-1.csv").query("algorithm == 'pclm' and seed == 2")
    path = solve(load("hills-1"), "pclm", {"keep_path": True}, seed=2).arrays["path"]
    assert plotted[["x1", "x2"]].to_numpy() == pytest.approx(path)


def test_the_claims_follow_the_results(finished):
    results = finished.archive.results()
    rows, pccds = results.rows, results.rows["algorithm"] == "pccds"

    def verdicts(changed):
        found = claims(runs_of(dataclasses.replace(results, rows=changed)))
        return [next(c.holds for c in found if text in c.text) for text in ("together locate", "TS2, PCCDS needs")]

    best = rows["instance"].map({name: enclose_minimum(load(name)).upper for name in SMALL}).fillna(rows["objective"])
    assert verdicts(rows.assign(objective=best, evaluations=~pccds, gradient_evaluations=~pccds)) == [True, True]
    assert verdicts(rows.assign(objective=best + 0.01 * pccds, evaluations=pccds)) == [False, False]
    assert verdicts(rows[~pccds]) == [None, None]


@pytest.mark.parametrize(
    ("number", "wrong"),
    [
        (2, {"stop_reason": "stalled"}),
        (2, {"per_iteration": 7.0}),
        (2, {"objective": -1e6}),
        (3, {"per_centre": 10.0}),
        (4, {"success": False}),
        (5, {"n_f": 1.0}),
    ],
)
def test_stand_ins_do_not_excuse_what_fails_on_all_of_them(finished, number, wrong):
    found = verdict(runs_of(finished.archive.results()).assign(**wrong), number)
    assert (found.status, found.cause) == ("differs", Cause.UNEXPLAINED)


def test_a_cause_is_named_only_if_the_claim_turns_on_it(finished):
    runs = runs_of(finished.archive.results())

    def outcome(wins, text="On TS2, PCCDS needs"):
        evaluations = np.where((runs["algorithm"] == "pccds") & wins, 1, 2)
        (claim,) = (
            each for each in claims(runs.assign(n_f=evaluations, n_g=evaluations, success=False)) if text in each.text
        )
        return claim.status, claim.cause

    assert outcome(True) == ("holds", None) and outcome(False) == ("does not hold", Cause.UNEXPLAINED)
    assert outcome(runs["box"] == "[0, 1]ⁿ") == ("does not hold", Cause.OPEN_CHOICE)
    assert outcome(runs["m"] == 5) == ("does not hold", Cause.NOT_PUBLIC)
    assert outcome(True, "success rate") == ("undecided", Cause.CANNOT_DECIDE)


def test_a_figure_fails_if_a_path_ends_below_the_minimum(finished):
    results = finished.archive.results()
    runs = runs_of(results).query("instance == 'hills-1'")
    (figure,) = figures(results, runs.assign(objective=runs["objective"] - 0.01))
    assert figure.verdict.summary == "differs (unexplained)"


def test_a_run_without_results_still_has_a_report(finished):
    results = finished.archive.results()
    for rows in (results.rows.assign(status="failed"), results.rows[:0]):
        report = STUDY.report(dataclasses.replace(results, rows=rows))
        assert {section.verdict.status for section in report.sections} == {"data missing"}
        assert {claim.holds for claim in report.claims} == {None}
