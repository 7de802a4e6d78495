"""Output folders of released formats, which every later version must open. Never write `tests/fixtures` again."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from mlflow import MlflowClient

from orchestrator.store import Archive, Store
from orchestrator.store.files import FORMAT_VERSION
from tests.support.harness import ROOT

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def folder(request, tmp_path):
    """It has merged results, a part that is not merged yet, and in `earlier/` results that left the spec."""
    return shutil.copytree(FIXTURES / f"format-{request.param}", tmp_path / "old")


def rows_in(folder, pattern):
    """Read without dualrace."""
    return [json.loads(row) for path in folder.glob(pattern) for row in pd.read_parquet(path)["row"].dropna()]


def expected_rows(folder):
    merged = [row.dropna().to_dict() for _, row in pd.read_parquet(folder / "results.parquet").iterrows()]
    return {row["task_id"]: row for row in merged + rows_in(folder, "parts/*")}


def test_every_row_trace_and_array_is_read(folder, caplog):
    archive, expected, earlier = Archive(folder), expected_rows(folder), rows_in(folder, "earlier/*")
    assert earlier and rows_in(folder, "parts/*") and not caplog.text
    assert {row["task_id"]: row for row in archive.rows()} == expected
    assert [archive.row(row["task_id"]) for row in earlier] == earlier
    rows = [row for row in [*expected.values(), *earlier] if row["status"] == "ok"]
    traces, arrays = (dict(read(row["task_id"] for row in rows)) for read in (archive.traces, archive.arrays))
    for row in rows:
        # The row's bound is evaluated once more, at rounded multipliers.
        assert np.nanmax(traces[row["task_id"]]["lower_bound"]) == pytest.approx(row["lower_bound"], rel=1e-12)
        assert arrays[row["task_id"]]["multipliers"].size
        assert ("solution" in arrays[row["task_id"]]) == ("objective" in row)


def test_a_driver_merges_it_without_loss(folder):
    expected, store = expected_rows(folder), Store(folder, Archive(folder).manifest)
    store.merge()
    store.close()
    assert expected_rows(folder) == expected and not rows_in(folder, "parts/*") and not (folder / "damaged").exists()


def test_it_is_reported_and_mirrored(folder, dualrace):
    expected = expected_rows(folder)
    assert json.loads(dualrace("status", folder, "--json").stdout)["tasks"] == len(expected)
    dualrace("report", folder)
    assert all(row["instance"] in (folder / "report.html").read_text() for row in expected.values())
    dualrace("sync", folder)
    runs = MlflowClient(f"sqlite:///{dualrace.folder}/runs/mlflow.db").search_runs(["1"], "tags.task_id != ''")
    found = sorted((run.data.tags["task_id"], run.data.metrics.get("lower_bound")) for run in runs)
    assert found == sorted((key, row.get("lower_bound")) for key, row in expected.items())


def test_its_certificates_still_hold(folder, dualrace):
    assert "Confirmed: 5 bounds, 5 solutions" in dualrace("verify", folder).stdout


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_tuning_is_reported_with_its_winner(version, dualrace):
    folder = shutil.copytree(FIXTURES / f"format-{version}-tuning", dualrace.folder / "old")
    assert len(Archive(folder).results().rows) == len(pd.read_parquet(folder / "results.parquet")) == 66
    dualrace("report", folder)
    elites = pd.read_csv(folder / "tables" / "elites.csv")
    assert elites["id"].tolist() == [8, 10] and elites["parameters / first_step"].tolist() == [0.01, 0.0106]
