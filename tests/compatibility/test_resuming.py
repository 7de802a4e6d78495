"""Folders that the release of format 1 wrote, beside the files that made them: their task ids still hold."""

import shutil

import pandas as pd
import pytest

import dualrace
from tests.support.harness import ROOT


@pytest.mark.parametrize("name", ["run", "function", "runner"])
def test_nothing_is_computed_again(name, cluster, tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/format-1-resumed", tmp_path / "old")
    stored = pd.read_parquet(folder / name / "results.parquet").set_index("task_id")["finished_at"]
    (dualrace.run if name == "run" else dualrace.tune)(folder / f"{name}.toml", out=folder / name, mlflow=False)
    now = pd.read_parquet(folder / name / "results.parquet").set_index("task_id")["finished_at"]
    assert len(stored) > 1 and now.to_dict() == stored.to_dict()
