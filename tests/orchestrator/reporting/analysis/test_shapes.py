"""Which tables and figures an experiment of each shape gets."""

import dataclasses
import math

import pytest

from experiments.results import configurations
from orchestrator.reporting import analysis
from tests.support.made_results import made_results, run, section

ONE_BOUND = ["summary", "instances", "convergence-lower-bound", "results"]


def keys(runs):
    return [each.key for each in analysis.report(made_results(runs)).sections]


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([], []),
        ([run("x", "a", 0, seconds=0.0, evaluations=0)], ONE_BOUND),
        ([run("x", "a", 1), run("x", "b", 2)], ONE_BOUND),
        (
            [run("x", "a", None, -1), run("y", "a", None, 0)],
            ["summary", "instances", "convergence-objective", "results"],
        ),
        ([run(i, label, status="failed") for i in "xy" for label in "ab"], ["summary", "instances", "results"]),
        ([run("x", "a", stop_reason="infeasible")], ["summary", "instances", "results"]),
    ],
    ids=["none", "one run", "one instance", "one algorithm", "all failed", "infeasible"],
)
def test_only_what_has_a_meaning_is_shown(runs, expected):
    assert keys(runs) == expected


def test_runs_without_a_rival_wait_for_it_or_once_all_is_run_form_their_own_subset():
    results = made_results([run("x", "a", 1), run("x", "b", 2), run("y", "a", 3), run("y", "c", 4)])
    unfinished = analysis.report(dataclasses.replace(results, planned=6))
    assert [each.key for each in unfinished.sections] == ["summary", "instances", "results"]
    assert unfinished.warnings[0].startswith("Not compared: 4 of 4 runs")
    frame = section(analysis.report(results), "summary").frame[["subset", "configuration", "lower bound / best"]]
    assert frame.to_numpy().tolist() == [["1", "b", 1], ["1", "a", 0], ["2", "c", 1], ["2", "a", 0]]


def test_groups_and_problems_are_never_mixed(monkeypatch):
    monkeypatch.setattr(analysis, "MAX_DRAWN", 1)
    runs = [run("x", "a", 1, group="A/1"), run("x", "b", 2, group="A/1")]
    runs += [run("x", "a", 30, group="a 1"), run("x", "b", 20, group="a 1")]
    runs += [run("f", label, None, value, group="a 1", problem="academic") for label, value in (("a", 2), ("b", 1))]
    report = analysis.report(made_results(runs))
    frame = section(report, "summary").frame
    assert frame[["group", "problem", "configuration"]].to_numpy()[::2].tolist() == [
        ["A/1", "mstc", "b"],
        ["a 1", "mstc", "a"],
        ["a 1", "academic", "b"],
    ]
    assert len({each.key for each in report.sections}) == len(report.sections) == 6
    assert "Only the first 1 groups and problems have figures" in report.warnings[0]


def test_of_hundreds_of_configurations_the_leaders_are_drawn_and_all_are_listed():
    runs = [run(f"i{i}", "grid", 1000 + k + i, params={"k": k}) for k in range(300) for i in range(14)]
    report = analysis.report(made_results(runs))
    assert section(report, "summary").frame["configuration"].tolist() == [f"grid k={k}" for k in range(299, -1, -1)]
    table = section(report, "instances")
    assert table.frame.shape == (4200, 4)
    assert table.frame["configuration"][table.marked["lower bound"]].tolist() == ["grid k=299"] * 14
    tests = section(report, "tests").frame.query("measure == 'lower bound'")
    assert len(tests) == 299 and set(tests["A"]) == {"grid k=299"}
    assert tests["p"].iloc[0] == 2 / 2**14 and tests["Holm p"].iloc[0] == min(1, math.comb(300, 2) * 2 / 2**14)
    for key in ("profile-lower-bound", "convergence-lower-bound"):
        assert set(section(report, key).frame["configuration"]) == {f"grid k={k}" for k in range(292, 300)}
        assert "Of the 300 configurations" in section(report, key).note


@pytest.mark.parametrize(
    ("runs", "names"),
    [
        ([run("x", "a", params={"t": 1, "e": 5}), run("x", "a", params={"t": 2, "e": 5})], ["a t=1", "a t=2"]),
        ([run("x", "a", params={"t": 1}), run("y", "a", params={"t": 2})], ["a", "a"]),
        ([run("x", "a", params={"t": 1}), run("x", "b", params={"t": 2})], ["a", "b"]),
        ([run("x", "a", time_limit=1.0), run("x", "a")], ["a time_limit=1.0", "a"]),
        ([run("x", "a", params={"t": t}, options='{"t": 0}') for t in (1, 2)], ["a t=1", "a t=2"]),
        ([run("x", "a", algorithm=name) for name in "pq"], ["a algorithm=p", "a algorithm=q"]),
    ],
    ids=["grid", "defaults by instance", "labels", "limits", "option of the same name", "algorithms"],
)
def test_a_configuration_is_named_by_what_tells_it_apart(runs, names):
    assert configurations(made_results(runs).rows).tolist() == names


def test_long_values_give_short_names_that_differ():
    runs = [run("x", "a", params={"text": "w" * 12_000 + end}) for end in "12"]
    first, second = configurations(made_results(runs).rows)
    assert first != second and len(first) < 60
