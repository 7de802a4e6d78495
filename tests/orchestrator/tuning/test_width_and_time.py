"""Wide tunings and tunings for time, on Ray."""

import json
import logging
import shutil
import time

import pandas as pd
import pytest

from instances import InputError
from orchestrator import tune
from orchestrator.store import Archive
from orchestrator.tuning.course import IdleHint, with_width
from orchestrator.tuning.record import Record
from orchestrator.tuning.scenarios.loading import load_scenario
from tests.support.harness import ROOT

TARGET = """import os, random, time

def cost(values, instance, seed):
    with open(os.environ.get("CALLS", os.devnull), "a") as calls:
        calls.write("x")
        waits = calls.tell() > 70
    time.sleep(0.3 if waits else random.random() / 200)
    return (values["x"] - 0.3) ** 2 + (values["y"] - 0.6) ** 2 + random.Random(f"{values}{seed}").gauss(0, 0.01)
"""
SPACE = {"x": {"real": [0, 1]}, "y": {"real": [0, 1]}}


def stored(folder):
    return json.loads((folder / "spec.json").read_text())["spec"]


def test_a_wide_tuning_that_is_killed_resumes_to_the_same_winner_on_other_workers(dualrace, cluster, tmp_path):
    (tmp_path / "target.py").write_text(TARGET)
    (scenario := tmp_path / "s.toml").write_text(
        'function = "target.py:cost"\nbudget = 150\nspace = { x.real = [0, 1], y.real = [0, 1] }\n'
        'instances = ["a"]\ntest_instances = ["b", "c"]\ndefault = { x = 0.9, y = 0.1 }\n'
    )
    expected = tune(scenario, width=6, out=tmp_path / "expected", mlflow=False)
    assert expected.best == pytest.approx({"x": 0.3, "y": 0.6}, abs=0.15)
    assert (
        (pd.read_parquet(expected.folder / "results.parquet")["group"] == "race").sum() == expected.evaluations <= 150
    )

    dualrace.environment["CALLS"] = str(calls := tmp_path / "calls")
    with dualrace.start("tune", scenario, "--width", 6, "--workers", 1, "--out", "out", "--no-mlflow") as process:
        while not calls.exists() or len(Archive(tmp_path / "out").task_ids) < 70:
            assert process.poll() is None
            time.sleep(0.2)
        process.kill()
    before = len(Archive(tmp_path / "out").task_ids)
    resumed = tune(scenario, width="auto", out=tmp_path / "out", mlflow=False)
    assert before < expected.evaluations and resumed.computed == expected.tasks - before
    assert (resumed.elites, resumed.evaluations) == (expected.elites, expected.evaluations)
    assert Record.read(resumed.folder).ablation == Record.read(expected.folder).ablation is not None
    assert stored(resumed.folder)["width"] == 6 and "width 6" in (resumed.folder / "report.html").read_text()


def test_the_automatic_width_is_the_number_of_workers(cluster, tmp_path):
    scenario = {"function": lambda values, instance, seed: values["x"], "budget": 50, "space": {"x": SPACE["x"]}}
    tune(scenario | {"race": {"width": "auto"}}, out=tmp_path, mlflow=False)
    import ray

    assert stored(tmp_path)["width"] == ray.cluster_resources()["CPU"]


@pytest.mark.parametrize("width", [0, -1, 1.5, True, "many", 10**9])
def test_a_bad_width_is_refused(width):
    scenario = load_scenario({"function": lambda values, instance, seed: 0, "budget": 100, "space": SPACE})
    with pytest.raises(InputError, match='"auto" or a whole number'):
        with_width(scenario, width)


@pytest.mark.parametrize(("runs", "hints"), [(5, 1), (20, 0)])
def test_a_narrow_search_says_once_that_most_of_the_cluster_idles(runs, hints, caplog):
    hint = IdleHint()
    with caplog.at_level(logging.WARNING, "dualrace"):
        for _ in range(100):
            hint.waited(0.25, runs, 32)
    assert caplog.text.count("about 5 of 32 workers busy. With --width auto") == len(caplog.records) == hints


def test_a_released_folder_keeps_its_schedule_however_often_it_is_resumed(cluster, tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/format-1-resumed", tmp_path / "old")
    for _ in range(2):
        assert tune(folder / "function.toml", out=folder / "function", mlflow=False).computed == 0
    assert stored(folder / "function")["schedule"] == "iterated"


def test_capped_runs_are_marked_and_never_count_as_finished(cluster, tmp_path):
    def cost(values, instance, seed, bound):
        needed = 900 if instance == "hard" else (1 + 40 * abs(values["x"] - 0.3)) * (1 + seed % 3)
        return {"cost": min(needed, bound), "time": min(needed, bound)}

    scenario = {"function": cost, "max_time": 2000, "space": {"x": SPACE["x"]}, "default": {"x": 0.99}}
    scenario |= {"instances": ["a"], "test_instances": ["b", "hard"], "test_iteration_elites": True}
    scenario |= {"race": {"capping": True, "bound_max": 60, "bound_par": 10, "width": 3}}
    tuned = tune(scenario, out=tmp_path, mlflow=False)
    record, rows = Record.read(tmp_path), pd.read_parquet(tmp_path / "results.parquet")
    raced = rows.query("group == 'race'")
    assert tuned.best["x"] == pytest.approx(0.3, abs=0.03) and tuned.failed == 0
    assert record.seconds == pytest.approx(raced["time"].sum()) and 1500 < record.seconds < 2150
    assert ((rows["stop_reason"] == "capped") == (rows["time"] >= rows["bound"])).all() and raced["bound"].min() < 10
    for key, tried in record.configurations.items():
        own = raced[raced["label"] == f"configuration {key}"]
        finished = own.query("stop_reason != 'capped'")["cost"]
        assert (tried.runs, tried.capped, tried.failed) == (len(own), len(own) - len(finished), 0)
        assert tried.mean == (pytest.approx(finished.mean()) if len(finished) else None)
    assert set(record.test.results) == {record.default, *(race.elites[0] for race in record.races if race.elites)}
    assert record.test.results[record.elites[0]][record.test.instances.index("hard")] == 600
    assert set(pd.read_csv(tmp_path / "tables/test-runs.csv").set_index("instance").loc["hard"]) == {"capped"}
    assert not (tmp_path / "tables/failures.csv").exists()
    assert tune(scenario, out=tmp_path, mlflow=False).computed == 0
    assert 60 < tune(scenario, budget=80, out=tmp_path / "runs", mlflow=False).evaluations <= 80


def test_blocks_of_instances_are_shuffled_whole_and_must_come_out_even():
    keys = {"function": lambda values, instance, seed: 0, "budget": 900, "space": SPACE, "race": {"block_size": 3}}
    scenario = load_scenario(keys | {"instances": [f"{group}{kind}" for group in "abcdef" for kind in "123"]})
    names = [scenario.block(number)[0].name for number in range(36)]
    assert names[:18] != sorted(names[:18]) == sorted(names[18:])
    assert names == [f"{name[0]}{kind}" for name in names[::3] for kind in "123"]
    with pytest.raises(InputError, match="4 training instances make no blocks of 3"):
        load_scenario(keys | {"instances": list("abcd")})


def test_no_more_runs_than_the_width_are_in_flight(cluster, tmp_path):
    def cost(values, instance, seed):
        began = time.time()
        time.sleep(0.005)
        return {"cost": values["x"], "began": began, "ended": time.time()}

    tune({"function": cost, "budget": 50, "space": {"x": SPACE["x"]}}, width=1, out=tmp_path, mlflow=False)
    rows = pd.read_parquet(tmp_path / "results.parquet").sort_values("began")
    assert len(rows) > 40 and (rows["began"].to_numpy()[1:] >= rows["ended"].to_numpy()[:-1]).all()
