"""The generic report's numbers, against their definitions worked out in plain Python."""

import math
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from orchestrator.reporting import analysis
from orchestrator.reporting.analysis import convergence
from orchestrator.reporting.analysis.comparison import comparisons, judged_runs
from orchestrator.reporting.analysis.instance_table import instance_table
from orchestrator.reporting.analysis.paired_tests import paired_tests
from orchestrator.reporting.analysis.summary import summary
from tests.support.made_results import made_results, run, section

FAULTS = {
    "failed": {"status": "failed"},
    "timeout": {"status": "timeout"},
    "out_of_memory": {"status": "out_of_memory"},
    "diverged": {"stop_reason": "diverged", "lower_bound": 1e9, "objective": -1e9, "seconds": 1e-6},
    "infinite": {"lower_bound": math.inf, "objective": -math.inf, "seconds": 1e-6},
    "no value": {"lower_bound": math.nan, "objective": math.nan, "seconds": 1e-6},
}
MEASURES = [("lower_bound", "lower bound", -1), ("objective", "objective", 1)]


def compared(runs):
    return comparisons(judged_runs(made_results(runs)))


def summarized(runs):
    return summary(compared(runs)).frame.set_index("configuration")


def plain_gap(a, b):
    if a is None or b is None:
        return 100
    return 0 if a == b else min(100, 100 * abs(a - b) / max(abs(a), abs(b)))


@settings(max_examples=25)
@given(st.lists(st.sampled_from([-4, -2, 0, 0, 2, 6, 6, *FAULTS]), min_size=18, max_size=18), st.sampled_from(MEASURES))
def test_the_summary_follows_its_definitions(cells, measure):
    (column, name, sign), instances, labels = measure, "wxyz", "abc"
    grid = dict(zip([(i, label, seed) for i in "xyz" for label in labels for seed in (1, 2)], cells, strict=True))
    grid |= {("w", label, seed): 1 for label in labels for seed in (1, 2)}
    runs = [run(i, label, seed=seed, **FAULTS.get(v, {column: v})) for (i, label, seed), v in grid.items()]
    seeds = {(i, label): [grid[i, label, 1], grid[i, label, 2]] for i in instances for label in labels}
    cost = {key: None if set(both) & set(FAULTS) else sign * mean(both) for key, both in seeds.items()}
    known = {i: [cost[i, label] for label in labels if cost[i, label] is not None] for i in instances}
    found = summarized(runs)
    for label in labels:
        own = [cost[i, label] for i in instances]
        gaps = [plain_gap(cost[i, label], min(known[i], default=None)) for i in instances]
        ranks = [
            3 if value is None else sum(other < value for other in known[i]) + (known[i].count(value) + 1) / 2
            for i, value in zip(instances, own, strict=True)
        ]
        row = found.to_dict("index")[label]
        assert row[f"{name} / best"] == gaps.count(0)
        assert row[f"{name} / mean gap %"] == pytest.approx(mean(gaps))
        assert row[f"{name} / mean rank"] == pytest.approx(mean(ranks))
        assert row.get(f"{name} / missing", 0) == own.count(None)
        assert row[f"{name} / mean"] == pytest.approx(math.nan if None in own else sign * mean(own), nan_ok=True)
    assert list(found[f"{name} / mean rank"]) == sorted(found[f"{name} / mean rank"])


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_run_is_shown_and_improves_nothing(fault):
    others = [run("easy", "a", 10, 20), run("easy", "b", 10, 20), run("hard", "b", 10, 20)]
    before = summarized([*others, run("hard", "a", 1, 200, seconds=50.0)]).loc["a"]
    runs = [*others, run("hard", "a", **FAULTS[fault])]
    after = summarized(runs)
    assert list(after.index) == ["b", "a"]
    assert after.loc["a", fault if fault in after else "failed"] == 1
    for name in ("lower bound", "objective"):
        assert after.loc["a", f"{name} / best"] == 1
        assert after.loc["a", f"{name} / mean gap %"] == 50 > before[f"{name} / mean gap %"]
        assert math.isnan(after.loc["a", f"{name} / mean"])
    assert after.loc["a", "seconds / median"] == math.inf and math.isnan(after.loc["a", "seconds / mean"])
    table = instance_table(*compared(runs))
    assert table.frame.loc[1, "a / lower bound"] == fault and table.alarming.loc[1, "a / lower bound"]
    assert table.marked.loc[1, ["a / lower bound", "a / objective"]].tolist() == [False, False]


def test_rounding_noise_is_a_tie_and_a_small_difference_is_not():
    found = summarized([run("x", "a", 0.1 + 0.2), run("x", "b", 0.3), run("x", "c", 0.2999999)])
    assert found["lower bound / best"].to_dict() == {"a": 1, "b": 1, "c": 0}
    assert found["lower bound / mean rank"].to_dict() == {"a": 1.5, "b": 1.5, "c": 3}


def test_a_configuration_gains_nothing_from_an_instance_that_it_has_not_run():
    runs = [run("x", "a", 9), run("x", "b", 10), run("y", "b", 1), run("x", "b", 0, seed=1)]
    found = summarized(runs)
    assert found["lower bound / mean"].to_dict() == {"b": 10, "a": 9}
    assert found[["tasks", "instances"]].to_numpy().tolist() == [[3, 1], [1, 1]]
    table = instance_table(*compared(runs))
    assert table.frame["b / lower bound"].tolist() == [10, 1]
    assert table.marked["b / lower bound"].tolist() == [True, False]


def test_an_infeasible_instance_is_no_failure_and_is_not_compared():
    runs = [run("x", "a", 5), run("x", "b", 4), run("y", "a", stop_reason="infeasible"), run("y", "b", 1e6)]
    found = summarized(runs)
    assert found.loc["a", ["failed", "infeasible", "instances", "lower bound / best"]].tolist() == [0, 1, 1, 1]
    assert found.loc["b", "lower bound / best"] == 0
    assert instance_table(*compared(runs)).frame["a / lower bound"].tolist() == [5, "infeasible"]


def test_the_instance_table_marks_the_highest_bound_and_the_lowest_objective():
    values = {"a": (-3, 0), "b": (-2, 5), "c": (-2, None)}
    runs = [run("x", label, *pair, seed=seed) for label, pair in values.items() for seed in (1, 2)]
    runs[-1]["objective"] = -1.0
    table = instance_table(*compared(runs))
    assert set(table.marked.columns[table.marked.iloc[0]]) == {"b / lower bound", "c / lower bound", "a / objective"}
    assert table.frame.loc[0, ["c / objective", "b / gap %"]].tolist() == ["none 1/2", 100]


def test_the_tests_pair_by_instance_whatever_the_order_of_the_rows():
    random = np.random.default_rng(3)
    bounds = random.uniform(10, 1000, (12, 1, 1)) * random.normal([[1], [0.97], [0.99]], 0.02, (12, 3, 4))
    runs = [run(f"i{i}", "abc"[at], bound, seed=seed) for (i, at, seed), bound in np.ndenumerate(bounds)]
    frame = paired_tests(*compared([runs[at] for at in random.permutation(len(runs))])).frame
    frame = frame[frame["measure"] == "lower bound"].sort_values("p")
    assert len(frame) == 3 and frame["Holm p"].iloc[0] == 3 * frame["p"].iloc[0]
    for row in frame.to_dict("records"):
        first, second = (bounds[:, "abc".index(row[side])].mean(axis=1) for side in "AB")
        differences = 100 * (first - second) / np.maximum(first, second)
        assert row["p"] == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue)
        assert row["effect"] == pytest.approx(2 * stats.wilcoxon(differences, alternative="greater").statistic / 78 - 1)
        assert (row["A better"], row["B better"]) == (sum(first > second), sum(first < second))
        assert row["median difference %"] == pytest.approx(np.median(differences))


def test_in_a_test_a_failure_loses_and_two_failures_tie():
    runs = [run("x", "a", 0), run("x", "b", status="timeout"), run("z", "a", -1), run("z", "b", -1)]
    runs += [run("y", label, status="failed") for label in "ab"]
    first = paired_tests(*compared(runs)).frame.iloc[0]
    assert first[["A", "A better", "ties", "B better", "effect", "p"]].tolist() == ["a", 1, 2, 0, 1, 1]


def curve(figure, label, axis):
    frame = figure.frame[(figure.frame["configuration"] == label) & figure.frame["x axis"].str.startswith(axis)]
    return lambda x: frame.iloc[:, 3][frame["x"] <= x].iloc[-1]


def test_a_profile_counts_the_instances_solved_within_a_factor_of_the_least_effort():
    runs = [
        *(run("x", "a", 100, seconds=2.0, evaluations=9), run("x", "b", 99.5, seconds=1.0, evaluations=36)),
        *(run("y", "a", 100, seconds=9.0), run("y", "b", 90, seconds=0.0)),
        *(run("z", "a", status="failed"), run("z", "b", 0, seconds=0.0)),
        *(run("w", "a", status="failed"), run("w", "b", status="timeout")),
    ]
    figure = section(analysis.report(made_results(runs)), "profile-lower-bound")
    assert [curve(figure, "a", "seconds")(x) for x in (1, 1.99, 2, 1e9)] == [25, 25, 50, 50]
    assert [curve(figure, "b", "seconds")(x) for x in (1, 1e9)] == [50, 50]
    assert [curve(figure, "b", "evaluations")(x) for x in (1, 3.99, 4)] == [25, 25, 50]
    assert [curve(figure, "b", "gap")(x) for x in (0, 0.5, 10, 1e9)] == [25, 50, 75, 75]
    drawn = figure.figure.axes[0].lines[0].get_xydata().tolist()
    assert drawn[:2] == [[1, 25], [2, 50]]


def test_convergence_follows_the_traces_and_keeps_failed_runs_in_the_mean():
    trace = {"evaluations": [1, 2, 4], "seconds": [0.1, 0.2, 0.4], "lower_bound": [math.nan, 50, 80]}
    runs = [run("x", "a", 90, trace=trace), run("x", "b", 100)]
    runs += [run("y", "a", 1e9, stop_reason="diverged", trace=trace), run("y", "b", 7, evaluations=3)]
    figure = section(analysis.report(made_results(runs)), "convergence-lower-bound")
    assert [curve(figure, "a", "evaluations")(x) for x in (1, 2, 3, 4, 9, 10)] == [100, 75, 75, 60, 60, 55]
    assert [curve(figure, "a", "seconds")(x) for x in (0.3, 0.9, 2)] == [75, 60, 55]
    assert [curve(figure, "b", "evaluations")(x) for x in (2, 3, 10)] == [100, 50, 0]


def test_many_traces_are_sampled_in_pairs_and_the_note_says_so(monkeypatch):
    monkeypatch.setattr(convergence, "MAX_TRACES", 10)
    results, asked = made_results([run(f"i{i}", label, 1 + i) for i in range(30) for label in "ab"]), []
    (comparison,) = comparisons(judged_runs(results))
    (figure,) = convergence.convergence_figures([comparison], lambda ids: asked.extend(ids) or ())[comparison]
    assert "sample of 10 of their 60 runs" in figure.note
    assert results.rows[results.rows["task_id"].isin(asked)]["instance"].value_counts().tolist() == [2] * 5
