"""The quick reproduction on the real files, and its report."""

import dataclasses
import json

import numpy as np
import pytest

from experiments.surrogate import STUDY, example, gap_distances, gap_duality, qap_distances
from instances.catalogue import catalogue
from orchestrator import run
from orchestrator.running import plan_study, run_plan
from orchestrator.settings import Settings
from solvers import DualMethod
from solvers.registry import algorithms


@pytest.fixture(scope="module")
def finished(data, cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("surrogate")
    return run_plan(plan_study(STUDY, "quick", data), STUDY, folder, cluster, Settings(mlflow=False))


def statuses(report):
    return {section.key: section.verdict.status for section in report.sections if section.verdict}


def holds(report, start):
    (claim,) = (each for each in report.claims if each.text.startswith(start))
    return claim.holds


def test_every_table_and_figure_has_a_verdict_and_a_file(finished):
    assert finished.failed == 0 and set(statuses(finished.report)) == set(STUDY.parts)
    assert {path.stem for path in finished.archive.folder.glob("*/*.csv")} >= set(STUDY.parts)


def test_no_bound_exceeds_a_best_known_value(finished):
    rows = finished.archive.results().rows.query("problem != 'integer-quadratic'")
    assert len(rows) == 29 and all(row.lower_bound <= catalogue()[row.instance].best_known for row in rows.itertuples())


def test_the_methods_of_a_figure_get_the_same_effort(finished):
    rows = finished.archive.results().rows.query("label not in ('reference', 'strict')")
    for _, group in rows.groupby("group"):
        assert np.ptp(group["passes"].fillna(group["iterations"]).to_numpy()) < 1


def test_the_first_step_of_the_example_aims_at_the_continuous_optimum(finished):
    params = finished.archive.results().ok("table-1")["params"].map(json.loads)
    assert [each["estimate"] for each in params] == pytest.approx([3 * 0.5 * (50 / 3) ** 2] * 3, abs=1e-4)


def test_the_quick_run_judges_no_figure_on_gap(finished):
    assert holds(finished.report, "On d15900 the surrogate method ends closest") is None
    assert {statuses(finished.report)[f"figure-{number}"] for number in range(3, 7)} == {"data missing"}


def altered(finished, group, paths=None, **columns):
    """The results with other paths of the multipliers and other values, each given as a function of the row."""
    results = finished.archive.results()
    rows = results.rows[results.rows["group"].str.startswith((group, "example-reference"))]
    own = {row.task_id: row for row in rows.itertuples() if row.group.startswith(group) and row.label != "reference"}
    arrays, traces = dict(results.arrays(rows["task_id"])), dict(results.traces(rows["task_id"]))
    references = rows.query("label == 'reference'").set_index("group")["task_id"]
    optimum = arrays[references.get(group, references["example-reference"])]["multipliers"]
    rows = rows.set_index("task_id", drop=False)
    for key, row in own.items():
        if paths:
            arrays[key] = arrays[key] | {"path": paths(row, arrays[key]["path"], optimum)}
        for name, value in columns.items():
            rows.loc[key, name] = value(row)
            traces[key] = traces[key] | {name: np.full(len(traces[key][name]), float(value(row)))}
    return dataclasses.replace(
        results,
        rows=rows.reset_index(drop=True),
        arrays=lambda keys: ((key, arrays[key]) for key in keys),
        traces=lambda keys: ((key, traces[key]) for key in keys),
    )


@pytest.mark.parametrize(
    ("closest", "highest", "expected"),
    [
        ("surrogate", "surrogate", "holds"),
        ("level", "level", "does not hold (unexplained)"),
        ("level", "surrogate", "undecided (the measure cannot decide)"),
        ("surrogate", "level", "undecided (the measure cannot decide)"),
    ],
)
def test_a_distance_decides_only_where_the_bounds_agree(finished, closest, highest, expected):
    results = altered(
        finished,
        "figure-3",
        lambda row, path, optimum: np.zeros_like(path) + optimum + (1 if row.label == closest else 2),
        lower_bound=lambda row: float(row.label == highest),
    )
    assert gap_distances.distances(results, "figure-3")[1][0].summary == expected


@pytest.mark.parametrize(
    ("winning_seeds", "expected"),
    [({0, 1}, "matches"), ({1}, "differs (within the range of an unstated choice)"), (set(), "differs (unexplained)")],
)
def test_figure_6_is_judged_on_every_seed(finished, winning_seeds, expected):
    def wins(row):
        return (row.label == "surrogate") == (row.seed in winning_seeds)

    results = altered(finished, "figure-6", lower_bound=lambda row: 1 + wins(row), objective=lambda row: 9 - wins(row))
    assert gap_duality.duality_gap(results)[0][0].verdict.summary == expected


@pytest.mark.parametrize(("stays", "expected"), [(True, "holds"), (False, "does not hold (unexplained)")])
def test_a_curve_is_not_judged_by_its_luckiest_points(finished, stays, expected):
    def paths(row, path, _):
        distances = np.full(len(path), 1.0 if row.algorithm == "level" else 1e-4 if stays else 5.0)
        if row.algorithm == "surrogate":
            distances[::-10] = 0
        return np.outer(distances, np.eye(20)[0])

    converges, closer, slows = qap_distances.distances(altered(finished, "figure-7", paths))[1]
    assert (converges.summary, closer.summary, slows.summary) == (expected, expected, "does not hold (unexplained)")


def test_the_example_fails_on_wrong_paths(finished):
    def far(row, path, optimum):
        return optimum + np.outer(np.arange(1, len(path) + 1), [1, 1]) * (100 if row.label == "surrogate" else 10)

    def zigzag(row, path, optimum):
        return (
            far(row, path, optimum)
            * ((-1) ** np.arange(len(path)) if row.label == "surrogate" else np.ones(1))[:, None]
        )

    sections = example.table(altered(finished, "table-1", far))[0]
    sections += example.trajectories(altered(finished, "trajectories", zigzag))[0]
    assert [section.verdict.summary for section in sections] == ["differs (unexplained)"] * 3


def test_a_failed_reference_leaves_its_figures_without_a_verdict(finished):
    results = finished.archive.results()
    rows = results.rows.assign(status=np.where(results.rows["label"] == "reference", "failed", "ok"))
    found = statuses(STUDY.report(dataclasses.replace(results, rows=rows, spec={})))
    assert {key for key, status in found.items() if status != "data missing"} == {"figure-6", "figure-7"}


def test_a_figure_of_the_example_brings_its_reference_and_needs_no_file(cluster, tmp_path):
    planned = plan_study(STUDY, "default", None, ["figure-2"])
    report = run_plan(planned, STUDY, tmp_path, cluster, Settings(mlflow=False)).report
    (figure,) = report.sections
    assert len(figure.frame) == 37 and figure.verdict.status != "data missing"


def test_every_dual_method_runs_on_gap_through_one_spec(cluster, tmp_path):
    names = [name for name, method in algorithms().items() if issubclass(method, DualMethod)]
    entries = [{"name": name, "params": {"max_iterations": 50}} for name in names]
    rows = run({"instances": ["gap:jobs=30"], "algorithms": entries}, out=tmp_path, mlflow=False)
    assert sorted(rows["algorithm"]) == names and (rows["status"] == "ok").all()
    assert 0.95 * rows["objective"].max() < rows["lower_bound"].min() <= rows["lower_bound"].max()
    assert rows["lower_bound"].max() <= rows["objective"].min()
