"""Whole tunings, on Ray."""

import json
import math
import os
import pty
import time
import tomllib
from pathlib import Path

import pandas as pd
import psutil
import pytest

import orchestrator
from instances import InputError, load
from orchestrator import tune
from orchestrator.store import Archive
from orchestrator.tuning.record import Record
from solvers import solve

RUNNER = """#!/bin/sh
echo "$@" >> calls.txt
if [ -e gate ] && [ "$(wc -l < calls.txt)" -gt 70 ]; then sleep 0.3; fi
[ "$8" = broken ] && { echo "it broke" >&2; exit 3; }
awk -v seed="$3" -v x="$6" 'BEGIN { print (log(x) / log(10) + 4) ^ 2 + seed % 7, 0.5 }'
"""


def irace_setup(folder):
    folder.mkdir()
    (folder / "target-runner").write_text(RUNNER)
    (folder / "target-runner").chmod(0o755)
    (folder / "parameters.txt").write_text('x "--x " r,log (0.000001, 1)\nmode "--mode " c (broken, "$(id)<b>")\n')
    (folder / "instances.txt").write_text("a\nb\nc\n")
    (folder / "scenario.txt").write_text('maxExperiments = 150\ntrainInstancesFile = "instances.txt"\n')
    return folder


def calls(folder):
    return (folder / "calls.txt").read_text().splitlines()


@pytest.mark.system
def test_a_killed_irace_set_up_resumes_to_the_winner_of_an_undisturbed_one(dualrace, cluster, tmp_path):
    whole, killed = irace_setup(tmp_path / "whole"), irace_setup(tmp_path / "killed")
    expected = tune(whole / "scenario.txt", seed=4, out=tmp_path / "expected", mlflow=False)
    assert len(set(calls(whole))) == len(calls(whole)) == expected.evaluations <= 150
    assert expected.best["mode"] == "$(id)<b>" and abs(math.log10(expected.best["x"]) + 4) < 0.3
    assert all(1e-6 <= float(call.split()[5]) <= 1 and "e" not in call.split()[5] for call in calls(whole))

    (killed / "gate").touch()
    arguments = "tune", killed / "scenario.txt", "--seed", 4, "--workers", 1, "--out", "out"
    leader, terminal = pty.openpty()
    dualrace.environment["TERM"] = "xterm"
    with dualrace.start(*arguments, "--no-mlflow", stderr=terminal) as process:
        os.set_blocking(leader, False)
        shown = b""
        with open(leader, "rb", buffering=0) as screen:
            while not (b"mean cost" in shown and len(Archive(tmp_path / "out").task_ids) >= 70):
                assert process.poll() is None, shown
                shown += screen.read() or b""
                time.sleep(0.1)
            process.kill()
    os.close(terminal)
    stored, before = len(Archive(tmp_path / "out").task_ids), len(calls(killed))
    assert stored < expected.evaluations and "unfinished" in dualrace("report", "out").stdout
    (killed / "gate").unlink()
    printed = json.loads(dualrace(*arguments, "--json", status=1).stdout)
    assert printed == {"best": expected.best, "elites": expected.elites, "evaluations": expected.evaluations}
    assert set(calls(killed)) == set(calls(whole))
    assert len(calls(killed)) - before <= expected.evaluations - stored + 1  # One may have been starting at the kill.

    rows = pd.read_parquet(tmp_path / "out/results.parquet")
    assert len(rows) == expected.evaluations and rows["runner_seconds"].max() == 0.5
    assert rows["error"].dropna().str.contains("status 3: 'it broke'").all() and rows["error"].count()
    page = (tmp_path / "out/report.html").read_text()
    assert "it broke" in page and "$(id)&lt;b&gt;" in page and "$(id)<b>" not in page

    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{tmp_path}/runs/mlflow.db")
    runs = client.search_runs([client.get_experiment_by_name("tune-killed").experiment_id])
    assert len(runs) == rows["params"].nunique() + 1
    (winner,) = (run for run in runs if run.data.tags.get("outcome") == "winner")
    assert winner.data.params == {name: str(value) for name, value in expected.best.items()}


def test_failed_nan_infinite_and_hanging_runs_rank_last_and_are_shown(cluster, tmp_path):
    def score(configuration, instance, seed):
        if configuration["way"] == "hangs":
            time.sleep(600 * (instance == "a"))
        if configuration["way"] == "raises":
            raise ValueError("no luck")
        return {"poor": -9.0, "good": -2.0, "nan": math.nan, "inf": math.inf, "hangs": -2.0}[configuration["way"]]

    space = {"way": {"categorical": ["hangs", "nan", "inf", "raises", "poor", "good"]}}
    scenario = {"function": score, "maximize": "cost", "space": space, "instances": list("abcde"), "budget": 30}
    scenario |= {"race": {"sampling": "grid"}, "time_limit": 2}
    tuned = tune(scenario, out=tmp_path, mlflow=False)
    assert tuned.best == {"way": "good"}
    outcomes = pd.read_csv(tmp_path / "tables/failures.csv")["outcome"].value_counts().to_dict()
    assert outcomes == {"failed": 10, "rejected": 5, "timeout": 1}
    assert tune(scenario, out=tmp_path, mlflow=False).computed == 0


def test_a_hanging_runner_is_killed_with_its_children(cluster, tmp_path):
    (tmp_path / "run.sh").write_text('[ "$6$4" = slowa ] && { sleep 600 & echo $! > pid; wait; }\necho 1\n')
    (tmp_path / "s.toml").write_text(
        'runner = ["sh", "run.sh"]\nbudget = 4\ntime_limit = 2\ninstances = ["a", "b"]\n'
        'race = { sampling = "grid", first_test = 2 }\nspace.way.categorical = ["slow", "quick"]\n'
    )
    assert tune(tmp_path / "s.toml", out=tmp_path / "out", mlflow=False).best == {"way": "quick"}
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_broken_target_stops_early_and_is_tried_again_once_mended(cluster, tmp_path):
    (tmp_path / "helper.py").write_text("CENTRE = 0.3\n")
    (tmp_path / "target.py").write_text(
        "from helper import CENTRE\n\ndef cost(values, instance, seed):\n"
        f"    return abs(values['x'] - CENTRE) + float(open({str(tmp_path / 'offset')!r}).read())\n"
    )
    (tmp_path / "s.toml").write_text('function = "target.py:cost"\nbudget = 200\nspace.x.real = [0, 1]\n')
    broken = tune(tmp_path / "s.toml", out=tmp_path / "out", mlflow=False)
    assert broken.best is None and broken.computed < 100 and "FileNotFoundError" in broken.report.warnings[0]
    (tmp_path / "offset").write_text("1")
    mended = tune(tmp_path / "s.toml", out=tmp_path / "out", mlflow=False)
    assert mended.failed == 0 and mended.best["x"] == pytest.approx(0.3, abs=0.05)
    (tmp_path / "helper.py").write_text("CENTRE = 0.8\n")
    assert tune(tmp_path / "s.toml", out=tmp_path / "out", mlflow=False).best["x"] == pytest.approx(0.8, abs=0.05)


GRAPHS = [f"mstc:nodes=20,edges=60,conflicts=250,seed={seed}" for seed in range(14)]


def test_a_users_step_rule_is_tuned_and_its_winner_runs_as_a_spec(cluster, tmp_path):
    scenario = {
        "plugins": [str(Path(__file__).parents[3] / "examples/my_rule.py")],
        "algorithm": "geometric",
        "maximize": "lower_bound",
        "instances": GRAPHS[:6],
        "test_instances": GRAPHS[6:],
        "deterministic": True,
        "budget": 120,
        "params": {"max_iterations": 20},
        "options": {"heuristic_moves": 0},
        "default": {"first": 0.01, "decay": 0.5},
        "space": {"first": {"real": [0.01, 100], "log": True}, "decay": {"real": [0.5, 1]}},
    }
    tuned = tune(scenario, out=tmp_path / "tuning", mlflow=False)
    record, rows = Record.read(tuned.folder), pd.read_parquet(tuned.folder / "results.parquet")
    assert set(rows.query("group == 'race'")["source"]) == set(GRAPHS[:6]) and (rows["group"] == "race").sum() <= 120
    assert tomllib.loads(record.winner_file)["algorithms"][0]["params"] == {"max_iterations": 20, **tuned.best}
    again = orchestrator.run(tuned.folder / "winner.toml", out=tmp_path / "run", mlflow=False)
    test = pd.read_csv(tuned.folder / "tables/test.csv")
    assert test["lower_bound / mean"][0] == pytest.approx(again["lower_bound"].mean())
    assert test["finding"][0] == "better" and test["gain in % / from"][0] > 0
    steps = pd.read_csv(tuned.folder / "tables/ablation.csv")["lower_bound / mean"].tolist()
    assert len(steps) == 3 and steps[::2] == test["lower_bound / mean"].tolist()[::-1]
    assert {path.stem for path in tuned.folder.glob("figures/*.png")} == {"race", "sampled"}


def test_options_are_tuned_and_any_column_is_a_cost(cluster, tmp_path):
    space = {"heuristic_moves": {"ordinal": [0, 200]}, "max_iterations": {"ordinal": [2, 3]}}
    scenario = {"algorithm": "nsbb", "instances": GRAPHS[:5], "budget": 20, "space": space, "deterministic": True}
    scenario |= {"race": {"sampling": "grid"}}
    best = tune(scenario | {"minimize": "objective"}, out=tmp_path, mlflow=False).best
    assert solve(load(GRAPHS[0]), "nsbb", options={"heuristic_moves": 0}).objective is None
    assert best["heuristic_moves"] == 200
    fewest = tune(scenario | {"minimize": "iterations"}, out=tmp_path, mlflow=False)
    assert (fewest.best["max_iterations"], fewest.computed) == (2, 0)
    with pytest.raises(InputError, match="Did you mean 'iterations'"):
        tune(scenario | {"minimize": "iteration"}, out=tmp_path, mlflow=False)


def test_a_diverged_run_does_not_win_by_stopping_early(cluster, tmp_path):
    scenario = {"algorithm": "nsbb", "instances": ["maxq", "cb2", "cb3", "ql"], "budget": 8, "deterministic": True}
    scenario |= {"space": {"first_step": {"ordinal": [1e300, 0.1]}}, "race": {"sampling": "grid"}}
    assert tune(scenario | {"minimize": "iterations"}, out=tmp_path, mlflow=False).best == {"first_step": 0.1}
    assert set(pd.read_csv(tmp_path / "tables/failures.csv")["outcome"]) == {"diverged"}
