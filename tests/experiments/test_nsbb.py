"""The reproduction on the real files, against the paper's tables and the exact dual optima."""

import dataclasses
import json

import pandas as pd
import pytest

from experiments.nsbb import STUDY
from experiments.nsbb.published import METHODS, published
from instances import load
from orchestrator.running import plan_study, run_plan
from orchestrator.settings import Settings
from solvers import solve

PARTS = [key for key in STUDY.parts if key not in STUDY.tunings]


@pytest.fixture(scope="module")
def finished(data, cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("nsbb")
    planned = plan_study(STUDY, "default", data, PARTS)
    # The ranges run on every tenth instance, which leaves the verdicts on MSTC without data.
    some = set(published()["instance"][::10])
    tasks = [
        task for task in planned.tasks if task.label in METHODS or task.group == "3.3" or task.instance.name in some
    ]
    return run_plan(dataclasses.replace(planned, tasks=tasks), STUDY, folder, cluster, Settings(mlflow=False))


@pytest.fixture(scope="module")
def bounds(finished):
    rows = pd.read_parquet(finished.archive.folder / "results.parquet").query("problem == 'mstc'")
    return published().join(rows.pivot(index="instance", columns="label", values="lower_bound"), on="instance")


@pytest.mark.parametrize(("method", "least"), [("nsbb", 165), ("subgradient", 170)])
def test_the_bounds_are_the_papers(bounds, method, least):
    counted = bounds[~bounds["id"].isin([12, 13, 18, 19])].dropna(subset=f"{method}_lb")
    assert len(counted) == 172
    assert ((counted[method] / counted[f"{method}_lb"] - 1).abs() <= 0.005).sum() >= least


def test_every_task_finishes_and_no_bound_exceeds_a_known_tree(finished, bounds):
    ours = bounds[["nsbb", "subgradient", "polyak"]]
    assert finished.failed == 0 and ours.count().sum() == 218 * 3
    assert not ours.gt(bounds["opt"], axis="index").any(axis=None)


def test_without_preprocessing_no_bound_exceeds_the_dual_optimum(data):
    for row in published().dropna(subset="dual_optimum").itertuples():
        result = solve(load(row.instance), "nsbb", options={"preprocess": "none", "heuristic_moves": 0})
        assert result.lower_bound <= row.dual_optimum + 5e-5, row.instance  # The reference has four decimals.


def test_every_table_and_figure_has_a_verdict_and_a_file(finished):
    assert {section.key for section in finished.report.sections if section.verdict} == set(PARTS) - set(STUDY.ours)
    assert {path.stem for path in finished.archive.folder.glob("*/*.csv")} >= set(PARTS)
    assert "unreadable" in (finished.archive.folder / "tables/table-7.3.csv").read_text()


def test_each_choice_of_the_range_is_what_its_label_says(finished):
    rows = finished.archive.results().ok("7.1").query("algorithm == 'nsbb'")
    steps, options = (rows[column].map(json.loads) for column in ("params", "options"))
    found = {
        (label, a["first_step"], b["preprocess"]) for label, a, b in zip(rows["label"], steps, options, strict=True)
    }
    labels = {0.05: "nsbb 0.05", 0.1: "nsbb 0.1", 0.2: "nsbb", 0.5: "nsbb 0.5", 1: "nsbb 1"}
    assert found == {
        (label + ending, step, level)
        for step, label in labels.items()
        for ending, level in (("", "edges"), (" raw", "none"))
    }


def test_one_table_can_be_reproduced_alone_without_any_file(cluster, tmp_path):
    planned = plan_study(STUDY, "default", None, ["table-3.3"])
    (table,) = run_plan(planned, STUDY, tmp_path, cluster, Settings(mlflow=False)).report.sections
    assert table.verdict.evidence.startswith("Holds: The counts of the four classic rules equal the paper's. 28 of 28")
    assert table.verdict.status == "differs" and "lq (3, ours 8 to 29)" in table.verdict.evidence


def test_table_3_1_comes_from_a_race_that_is_run_once(data, cluster, tmp_path):
    planned, settings = plan_study(STUDY, "quick", data, ["table-3.1"]), Settings(mlflow=False, data=data)
    first, second = (run_plan(planned, STUDY, tmp_path, cluster, settings) for _ in range(2))
    assert [each.tunings[0].computed for each in (first, second)] == [first.tunings[0].tasks, 0]
    rows = pd.read_parquet(tmp_path / "table-3.1/results.parquet")
    assert rows.query("group == 'race'")["params"].nunique() == 27
    (table,) = second.report.sections
    frame = table.frame.set_index("parameter")
    assert table.verdict.summary == "undecided (the measure cannot decide)"
    assert frame["ours"].to_dict() == first.tunings[0].best and frame["paper"].tolist() == [1e-5, 1e-6, 0.001]
    assert (
        frame["other values"]["t_min"] == "no measurable difference"
        and "0.1 is worse" in frame["other values"]["theta"]
    )
