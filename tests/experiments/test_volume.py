"""The quick reproduction on the real files, and the paper's figures against the known optima."""

import dataclasses
import tomllib
from pathlib import Path

import pytest

import experiments.volume
from experiments.volume import STUDY
from experiments.volume.runs import METHODS, SET_B, available, missing, published
from instances import load
from instances.catalogue import catalogue
from orchestrator.running import plan_study, run_plan
from orchestrator.settings import Settings
from solvers import solve
from solvers.problems.steiner import Steiner
from solvers.registry import build_algorithm
from tests.reference.steiner import tree_cost


@pytest.fixture(scope="module")
def finished(data, cluster, tmp_path_factory):
    planned = plan_study(STUDY, "quick", data, None, 600)
    return run_plan(planned, STUDY, tmp_path_factory.mktemp("volume"), cluster, Settings(mlflow=False))


def sections(report):
    return {section.key: section for section in report.sections}


def test_the_published_figures_agree_with_the_catalogue():
    paper = published().loc[available()]
    assert len(paper) == 48 and missing() == ["msm2846", "diw0445"]
    best = [catalogue()[name].best_known for name in paper.index] - paper["fixed_cost"]
    assert (paper["volume_ub"] == best).sum() >= 42 == (paper["volume_ub"] - paper["volume_lb"] < 1).sum()
    assert not paper.filter(like="_lb").gt(best, axis="index").any(axis=None)


def test_the_quick_run_proves_every_optimum_and_fills_every_table(finished):
    rows = finished.archive.results().ok(*METHODS, "defaults", "b")
    assert finished.failed == 0 and len(rows) == 45
    assert rows["objective"].tolist() == [catalogue()[name].best_known for name in rows["instance"]]
    assert ((rows["objective"] - rows["lower_bound"]).between(0, 1, inclusive="left")).all()
    tables = sections(finished.report)
    assert set(tables) == set(STUDY.parts)
    stops = tables["table-5"].frame.set_index("instance")["ours / stop"]
    assert stops[["diw0445", "diw0820", "gap3100", "dmxa0903"]].tolist() == ["missing", "not run", "reductions", "IDG"]


def test_verdicts_and_claims_follow_the_results(finished, monkeypatch):
    results = finished.archive.results()
    ran = results.ok("volume")["instance"].tolist()
    monkeypatch.setattr("experiments.volume.result_tables.available", lambda: ran)
    rows = results.rows.copy()
    rows.loc[rows["group"] == "volume", "lower_bound"] -= 2
    rows.loc[rows["group"] == "rva", "status"] = "failed"
    rows.loc[rows["group"] == "b", "lower_bound"] += 2
    good, bad = STUDY.report(results), STUDY.report(dataclasses.replace(results, rows=rows))
    for key, status in {"2": "differs", "5": "differs", "3": "data missing", "6": "data missing"}.items():
        assert [sections(report)[f"table-{key}"].verdict.status for report in (good, bad)] == ["matches", status]
    assert [claim.holds for report in (good, bad) for claim in report.claims if "exceeds" in claim.text] == [
        True,
        False,
    ]


@pytest.mark.parametrize("group", ["sizes", "rva", "b"])
def test_the_report_copes_with_one_group_alone(finished, group):
    results = finished.archive.results()
    report = STUDY.report(dataclasses.replace(results, rows=results.ok(group)))
    assert sections(report)["table-7"].verdict.status == "data missing"


@pytest.mark.parametrize("name", [*SET_B, "msm2152", "diw0559", "taq0365", "alue2087"])
def test_the_defaults_solve_set_b_and_vlsi_graphs(data, name):
    result = solve(instance := load(name), "volume")
    assert result.objective - 1 < result.lower_bound <= catalogue()[name].best_known
    assert tree_cost(instance, result.solution) == catalogue()[name].best_known


@pytest.mark.parametrize("name", ["msm0920", "dmxa0903"])
def test_an_optimal_tree_is_found_where_the_averages_mix_several(data, name):
    options = {"preprocess": "ascent", "keep_tree": False, "start": "zero"}
    result = solve(load(name), "volume", {"max_iterations": 10_000}, options)
    assert result.stop_reason == "optimal" and result.objective == catalogue()[name].best_known


@pytest.mark.parametrize("method", METHODS)
def test_the_defaults_lie_in_the_space_of_their_scenario(method):
    scenario = Path(experiments.volume.__file__).with_name("scenarios") / f"{method}.toml"
    defaults = build_algorithm(method, Steiner, {})
    for name, keys in tomllib.loads(scenario.read_text())["space"].items():
        choices = keys.get("real") or keys.get("integer") or keys["categorical"]
        assert min(choices) <= getattr(defaults, name) <= max(choices), name
