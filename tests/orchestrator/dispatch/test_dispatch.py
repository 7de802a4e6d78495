import os

import pandas as pd
import pytest
from mlflow import MlflowClient

import orchestrator
from instances import load
from orchestrator.dispatch import backlog, dispatcher
from orchestrator.planning.plan import Plan
from orchestrator.running import run_plan
from orchestrator.settings import Settings
from orchestrator.tracking import follower
from solvers import solve
from tests.support.faulty import faulty_task

SPEC = {"instances": ["mstc:seed=1", "mstc:seed=2"], "algorithms": [{"name": "polyak"}], "seeds": [1, 2]}


def test_workers_give_the_numbers_of_the_library(cluster, tmp_path):
    rows = orchestrator.run(SPEC, out=tmp_path, mlflow=False)
    assert len(rows) == 4
    pd.testing.assert_frame_equal(rows, pd.read_parquet(tmp_path / "results.parquet"))
    for row in rows.itertuples():
        result = solve(load(row.source), "polyak", seed=row.seed)
        assert (row.lower_bound, row.objective, row.iterations) == (
            result.lower_bound,
            result.objective,
            result.iterations,
        )


def test_tasks_come_before_the_mirror(cluster):
    assert cluster.ray.get(cluster.ray.remote(lambda: os.nice(0)).remote()) - os.nice(0) < follower.NICENESS


def test_a_new_label_and_a_new_seed_compute_only_the_new_seed(cluster, tmp_path):
    before = orchestrator.run(SPEC, out=tmp_path, mlflow=False)
    changed = SPEC | {"algorithms": [{"name": "polyak", "label": "mine"}], "seeds": [3, 2, 1]}
    after = orchestrator.run(changed, out=tmp_path, mlflow=False)
    assert set(after["label"]) == {"mine"} and len(after) == 6
    assert set(after["finished_at"][after["seed"] < 3]) == set(before["finished_at"])


@pytest.fixture
def tracker(tmp_path):
    return f"sqlite:///{tmp_path}/mlflow.db"


def test_a_task_that_raises_is_recorded_and_tried_again(cluster, tmp_path, tracker):
    tasks = [faulty_task(), faulty_task("raise", unless=str(tmp_path / "mended")), faulty_task(seed=1)]

    def run():
        plan = Plan("faults", tasks, {"name": "faults"})
        finished = run_plan(plan, None, tmp_path / "out", cluster, Settings(tracking_uri=tracker))
        runs = MlflowClient(tracker).search_runs(["1"], "tags.task_id != ''")
        return finished, sorted((run.info.status, run.data.tags.get("error")) for run in runs)

    finished, runs = run()
    assert (finished.computed, finished.failed) == (3, 1)
    assert runs == [("FAILED", "RuntimeError: on purpose"), ("FINISHED", None), ("FINISHED", None)]
    assert "RuntimeError: on purpose" in (tmp_path / "out" / "report.html").read_text()
    assert list(tmp_path.glob("mlflow-artifacts/**/failures.csv"))
    (tmp_path / "mended").touch()
    finished, runs = run()
    assert (finished.computed, finished.failed) == (1, 0)
    assert runs == [("FINISHED", None)] * 3
    assert not list(tmp_path.glob("mlflow-artifacts/**/failures.csv"))


def test_a_task_that_kills_its_ray_worker_is_labelled_and_its_batch_mates_finish(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatcher, "MAX_LOSSES", 2)
    monkeypatch.setattr(backlog, "BATCH_SECONDS", 1e6)
    tasks = [faulty_task("kill worker" if seed == 20 else "none", seed) for seed in range(60)]
    finished = run_plan(Plan("faults", tasks, {"name": "faults"}), None, tmp_path, cluster, Settings(mlflow=False))
    (failure,) = [row for row in finished.archive.rows() if row["status"] != "ok"]
    assert (finished.computed, failure["seed"]) == (60, 20) and "lost 2 times" in failure["error"]
