"""Reference values, dual optima, maximizations and programs' numbers in the report."""

import dataclasses
import math
from statistics import mean

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orchestrator.reporting import analysis, description, terminal
from orchestrator.reporting.analysis.comparison import comparisons, judged_runs
from orchestrator.reporting.analysis.summary import summary
from orchestrator.reporting.files import write_files
from tests.support.made_results import made_results, run, section


def results(runs, references=(), **group):
    listed = [{"name": name, "reference": dict(references).get(name)} for name in {each["instance"] for each in runs}]
    group = {"name": "", "instances": listed, "reference_name": "optimum" * bool(references), **group}
    runs = [{"instance_digest": each["instance"]} | each for each in runs]
    return dataclasses.replace(made_results(runs), spec={"name": "made", "groups": [group]})


def summarized(*arguments):
    return summary(comparisons(judged_runs(results(*arguments)))).frame.set_index("configuration")


def maximized(instance, label, bound, profit, **columns):
    return run(instance, label, -bound, -profit, sense="max", profit=profit, profit_upper_bound=bound, **columns)


VALUES = st.sampled_from([-4, 0, 2, 5, 10**13, 10**13 + 1])


@settings(max_examples=15)
@given(st.lists(VALUES, min_size=12, max_size=12), st.tuples(VALUES, VALUES), st.sampled_from([1, -1]))
def test_gaps_and_counts_follow_their_definitions_in_both_senses(cells, values, sign):
    grid = dict(zip([(i, label, seed) for i in "xyz" for label in "ab" for seed in (1, 2)], cells, strict=True))
    make, bound, objective = (run, "lower bound", "objective") if sign > 0 else (maximized, "upper bound", "profit")
    references = dict(zip("xy", values, strict=True))
    found = summarized([make(i, label, v, v, seed=seed) for (i, label, seed), v in grid.items()], references)
    for label in "ab":
        worse = {i: [sign * (grid[i, label, seed] - best) for seed in (1, 2)] for i, best in references.items()}
        gaps = [100 * each / (abs(references[i]) or abs(each) or 1) for i in worse for each in worse[i]]
        row = found.loc[label]
        assert row["references"] == 2
        assert row[f"{objective} / mean"] == pytest.approx(mean(v for key, v in grid.items() if key[1] == label))
        assert row[f"{objective} to reference / mean gap %"] == pytest.approx(mean(gaps), abs=0.1)
        assert row[f"{bound} to reference / mean gap %"] == pytest.approx(-mean(gaps), abs=0.1)
        assert row[f"{objective} to reference / reached"] == sum(min(each) <= 0 for each in worse.values())
        assert row[f"{objective} to reference / beaten"] == sum(min(each) < 0 for each in worse.values())
        assert row[f"{bound} to reference / reached"] == sum(0 in each for each in worse.values())
        assert row.get("beyond reference", 0) == sum(max(each) > 0 for each in worse.values())


def test_a_failure_leaves_no_mean_gap_and_reaches_nothing():
    found = summarized([run("x", "a", 8, 10), run("y", "a", status="failed")], {"x": 10, "y": 10}).loc["a"]
    assert pd.isna(found["objective to reference / mean gap %"]) and found["objective to reference / reached"] == 1


@pytest.mark.parametrize(
    ("wrong", "words", "bound"),
    [
        (run("x", "a", 10.5), "a lower bound above", 10.5),
        (run("x", "a", 11, stop_reason="diverged"), "a lower bound above", 11),
        (run("x", "a", stop_reason="infeasible"), "a lower bound above", math.inf),
        (maximized("x", "a", 9, 8), "an upper bound below", 9),
    ],
)
def test_a_bound_beyond_its_reference_comes_first(wrong, words, bound, monkeypatch):
    monkeypatch.setattr(analysis, "MAX_DRAWN", 0)
    report = analysis.report(results([wrong, run("y", "a", 10 + 1e-12)], {"x": 10, "y": 10}))
    assert report.sections[0].frame.to_numpy().tolist() == [["x", "a", 0, bound, 10]] and report.sections[0].printed
    assert next(terminal.summary(report)).startswith(f"Note: 1 run has {words} the reference value.")


def test_tables_and_profiles_show_the_gaps_and_the_names_that_match_nothing():
    runs = [run(i, label, bound) for i in "xyz" for label, bound in (("a", 9), ("b", 10 + (i == "y")))]
    report = analysis.report(results(runs, {"x": 10, "y": 10}, unmatched_references=["<w>"]))
    assert report.warnings[1:] == [
        "Names in the reference sheet that match no instance: <w>.",
        "Instances without a reference value: z.",
    ]
    table = section(report, "instances")
    shown = table.frame[["reference", "a / lower bound to reference %", "b / lower bound to reference %"]]
    assert shown.astype(float).fillna(99).to_numpy().tolist() == [[10, 10, 0], [10, 10, -10], [99, 99, 99]]
    assert table.alarming["b / lower bound"].tolist() == [False, True, False]
    curves = section(report, "profile-lower-bound").frame.query("`x axis` == 'gap to the reference, %'")
    shares = curves.set_index(["configuration", "x"])["% of instances"]
    assert [shares["a", 0], shares["a", 10], shares["b"].min(), shares["b"].max()] == [0, 100, 50, 50]


def test_senses_are_compared_apart_and_a_failed_run_stays_with_its_instance():
    runs = [run("x", "a", 1, 2), run("x", "b", 1, 3), maximized("y", "a", 9, 8), run("y", "b", status="failed")]
    found = summarized(runs).reset_index().set_index(["sense", "configuration"])
    assert found["failed"].to_dict() == {("min", "a"): 0, ("min", "b"): 0, ("max", "a"): 0, ("max", "b"): 1}
    assert found.loc[("max", "a"), ["upper bound / mean", "profit / mean"]].tolist() == [9, 8]


def test_released_rows_of_a_maximization_are_known_by_their_profit():
    old = run("x", "a", -9, -8, problem="gap", profit=8.0, profit_upper_bound=9.0)
    assert summarized([old]).loc["a", "profit / mean"] == 8


def test_a_dual_optimum_counts_only_where_it_is_proved_for_the_same_options(monkeypatch):
    monkeypatch.setattr(analysis, "MAX_DRAWN", 0)
    proof = {"stop_reason": "dual_optimal", "dual_upper_bound": 200.001}
    runs = [run("x", "bundle", 200, **proof), run("y", "bundle", 200, dual_upper_bound=300.0)]
    runs += [run(i, label, bound) for i in "xy" for label, bound in (("nsbb", 150), ("close", 200.0005))]
    runs += [run(i, "cuts", 210, options='{"cuts": "strong"}') for i in "xy"]
    runs += [run(i, "mine", 220, reported=1, **proof) for i in "xy"]
    report = analysis.report(results(runs))
    found = section(report, "summary").frame.set_index("configuration").filter(like="dual optimum")
    assert {name.split()[0]: row for name, *row in found.astype(float).fillna(99).itertuples()} == {
        "bundle": [1, 0],
        "nsbb": [1, 25],
        "close": [1, 0],
        "cuts": [0, 99],
        "mine": [1, -10],
    }
    assert section(report, "instances").frame["nsbb / to dual optimum %"][0] == 25


def test_a_programs_numbers_are_marked_in_every_file_and_drawn_by_seconds_alone(tmp_path):
    trace = {"iteration": [0, 1], "seconds": [0.1, 0.5], "lower_bound": [1, 2]}
    own = {"reported": 1, "algorithm": "program", "iterations": None, "evaluations": None, "trace": trace}
    runs = [run("x", "mine", 2, **own), run("y", "mine", algorithm="program", status="failed")]
    report = analysis.report(results([*runs, run("x", "nsbb", 3), run("y", "nsbb", 3)]))
    write_files(report, tmp_path)
    texts = [path for path in tmp_path.glob("*/*.*") if path.suffix in (".csv", ".tex") and path.stem != "all-tables"]
    assert len(texts) == 10
    for text in [*(path.read_text() for path in [*texts, tmp_path / "report.html"]), *terminal.summary(report)]:
        assert "mine" not in text or "checked" in text
    assert "mine (reported, not checked)" in description.read(tmp_path)
    assert pd.read_csv(tmp_path / "tables/summary.csv")["tasks"].tolist() == [2, 2]
    assert set(section(report, "convergence-lower-bound").frame["x axis"]) == {"seconds"}
    assert not section(report, "profile-lower-bound").frame["x axis"].str.contains("evaluations").any()
