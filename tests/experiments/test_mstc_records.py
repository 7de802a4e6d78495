"""The report on records, from real results on one open instance."""

import numpy as np
import pandas as pd
import pytest

from experiments.mstc_records import STUDY
from experiments.mstc_records.records import open_instances
from experiments.nsbb.published import published
from experiments.results import Results
from instances import load
from solvers import solve

OPEN, PROVED = "CMST_100_1980_137145_1051", "CMST_25_60_124_73"
RECORD = 1098.61


@pytest.fixture(scope="module")
def solved(data):
    options = {"cuts": "strong", "max_nodes": 5, "heuristic_moves": 100}
    return {name: solve(load(name), "volume", {"max_iterations": 200}, options) for name in (OPEN, PROVED)}


def report_of(solved, arrays=None, spec=None, **columns):
    rows = pd.DataFrame(
        {"task_id": name, "instance": name, "group": "open" if name == OPEN else "proved", "label": "strong"}
        | {"status": "ok", "lower_bound": result.lower_bound, "objective": result.objective, **result.metrics}
        | (columns if name == OPEN else {})
        for name, result in solved.items()
    )

    def read_arrays(task_ids):
        return ((name, solved[name].arrays | (arrays or {})) for name in task_ids)

    return STUDY.report(Results(rows, lambda _: iter(()), read_arrays, spec or {}))


def frame(report, key):
    return next(section.frame for section in report.sections if section.key == key)


def test_the_spec_has_every_instance_once():
    groups = STUDY.spec("default")["groups"]
    assert [len(set(group["instances"])) for group in groups] == [85, 1, 142]


def test_the_tree_to_beat_is_the_lightest_that_either_source_has():
    best = open_instances().set_index("instance")["opt"]
    assert best[["z100-500-3741", "z200-600-1797"]].tolist() == [7665, 14086]  # The paper's, and Samer's.
    assert set(published().query("opt_proved == 0")["instance"]) < set(best.index)


def test_a_longer_run_is_shown_apart_and_not_counted(solved):
    report = report_of(solved, group="longer")
    assert frame(report, "longer")["new record"].tolist() == ["yes"]
    assert frame(report, "records").empty and not frame(report, "summary")["instances"].any()


def test_a_checked_bound_above_the_record_is_a_record(solved):
    report = report_of(solved)
    (row,) = frame(report, "records").to_dict("records")
    assert row["lower bound / dual optimum"] < row["lower bound / record"] == RECORD < row["lower bound / ours"]
    assert (row["new record"], row["check"], report.warnings) == ("yes", "passed", [])
    assert frame(report, "heuristic")["trees / optimal"].tolist() == [0, 1]
    assert [claim.holds for claim in report.claims] == [None] * 3


def test_a_bound_that_rounds_up_to_the_record_is_none(solved):
    assert frame(report_of(solved, lower_bound=1099.0), "records")["new record"].tolist() == [""]


def test_what_the_checker_refuses_is_no_record(solved):
    result = solved[OPEN]
    for report in (
        report_of(solved, lower_bound=result.lower_bound + 0.01),
        report_of(solved, {"row_limits": np.ones_like(result.arrays["row_limits"])}),
        report_of(solved, {"solution": np.arange(99)}, objective=1500.0),
    ):
        assert frame(report, "records")["new record"].tolist() == [""]
        assert len(report.warnings) == 1 and OPEN in report.warnings[0]


def test_the_check_needs_the_instance_from_the_data_folder(solved, data, monkeypatch, tmp_path):
    monkeypatch.delenv("DUALRACE_DATA")
    monkeypatch.setattr("instances.catalogue.cache_folder", lambda: tmp_path)
    assert "file is missing" in report_of(solved).warnings[0]
    assert not report_of(solved, spec={"data": str(data)}).warnings


def test_a_run_without_any_good_result_has_a_report():
    rows = pd.DataFrame({"task_id": ["a"], "instance": [OPEN], "group": ["open"], "status": ["failed"]})
    report = STUDY.report(Results(rows, lambda _: iter(()), lambda _: iter(())))
    assert frame(report, "records").empty and [claim.holds for claim in report.claims] == [None] * 3
