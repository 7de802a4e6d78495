"""An MLflow that is down, goes away, is locked or has been tidied up, and values that it cannot hold."""

import base64
import contextlib
import json
import math
import sqlite3
import subprocess
from urllib.parse import quote

import pandas as pd
import psutil
import pytest
from mlflow import MlflowClient

from orchestrator.cluster.privacy import redacted, without_credentials
from orchestrator.planning.plan import Plan
from orchestrator.running import run_plan
from orchestrator.settings import Settings
from orchestrator.store import Archive
from tests.support.faulty import faulty_task
from tests.support.harness import TASKS, Driver, joining, mirrored, until
from tests.support.mlflow_runs import mirror
from tests.support.numbered import NUMBERED, fill

PASSWORD = "hunter2sesame"


def count_runs(tracker):
    with contextlib.closing(sqlite3.connect(tracker.removeprefix("sqlite:///"), timeout=300)) as database:
        return database.execute("SELECT count(*) FROM runs WHERE status = 'FINISHED'").fetchone()[0]


def test_a_server_that_is_down_or_goes_away_ends_with_one_run_a_task(trial, dualrace, out, cluster, relay, tracker):
    uri = f"http://alice:{PASSWORD}@127.0.0.1:{relay.server_port}"
    relay.is_down = True
    with Driver(
        dualrace, "run", trial.spec, "--out", out, "--tracking-uri", uri, *joining(dualrace, cluster)
    ) as driver:
        until(lambda: "MLflow is tried again" in driver.communicate() and trial.is_under_way(out), driver)
        assert PASSWORD not in str([process.cmdline() for process in [psutil.Process(driver.pid), *driver.family()]])
        relay.is_down = False
        until(lambda: count_runs(tracker), driver)
        relay.down_after_runs = 2
        trial.hold(TASKS)
        messages = driver.ends_with(0)
    assert "is incomplete" in messages and "dualrace sync" in messages and 0 < count_runs(tracker) < TASKS
    relay.is_down = False
    messages += dualrace("run", trial.spec, "--out", out, f"--tracking-uri={uri}").stderr
    trial.assert_whole(out, tracker)

    assert relay.logins == {f"Basic {base64.b64encode(f'alice:{PASSWORD}'.encode()).decode()}"}
    assert PASSWORD not in messages and "alice" not in messages
    logs = cluster.ray._private.worker._global_node.get_logs_dir_path()
    assert subprocess.run(["grep", "-rlF", PASSWORD, dualrace.folder, logs]).returncode == 1


def test_a_locked_database_holds_up_no_task(trial, dualrace, out, cluster, tracker):
    trial.hold(TASKS)
    with contextlib.closing(sqlite3.connect(tracker.removeprefix("sqlite:///"))) as other:
        other.execute("BEGIN EXCLUSIVE")
        command = ["run", trial.spec, "--out", out, "--tracking-uri", f"{tracker}?timeout=0.1"]
        done = dualrace(*command, *joining(dualrace, cluster))
    assert "database is locked" in done.stderr and f"{TASKS} computed" in done.stdout
    trial.assert_resumes(out, tracker)


@pytest.mark.parametrize("bulk", [True, False])
@pytest.mark.parametrize("change", ["experiment", "parent", "child", "twin", "half"])
def test_what_was_deleted_doubled_or_half_written_is_mended(out, tracker, change, bulk):
    fill(out, NUMBERED[:3])
    mirror(out, tracker, bulk)
    client, name, expected = MlflowClient(tracker), "trial", mirrored(tracker)
    child = client.search_runs(["1"], "tags.task_id != ''")[0]
    if change == "experiment":
        client.delete_experiment("1")
        name = "trial (2)"
    if change == "parent":
        client.delete_run(child.data.tags["mlflow.parentRunId"])
    if change in ("child", "half"):
        client.delete_run(child.info.run_id)
    if change in ("twin", "half"):
        client.create_run("1", tags=child.data.tags)
    assert mirror(out, tracker, bulk) == {"experiment": 4, "parent": 3, "twin": 0}.get(change, 1)
    assert mirrored(tracker, name) == expected
    assert mirror(out, tracker, bulk) == 0


def test_odd_values_survive_in_parquet_and_do_not_break_mlflow(cluster, out, tracker):
    tasks = [faulty_task("overflow", note="é" * 12_000), faulty_task()]
    run_plan(Plan("trial", tasks, {"name": "trial"}), None, out, cluster, Settings(tracking_uri=tracker))
    row = pd.read_parquet(out / "results.parquet").iloc[0]
    assert json.loads(row["params"])["note"] == "é" * 12_000
    assert (row["above"], row["below"]) == (math.inf, -math.inf)
    assert math.isnan(Archive(out).row(tasks[0].id)["undefined"])
    client = MlflowClient(tracker)
    (run,) = client.search_runs(["1"], f"tags.task_id = '{tasks[0].id}'")
    assert run.info.status == "FINISHED" and run.data.params["note"].endswith("é…")
    assert all(math.isnan(run.data.metrics[key]) for key in ("above", "below", "undefined"))
    assert (run.data.tags["above"], run.data.tags["below"]) == ("inf", "-inf")
    for order in ("metrics.objective ASC", "metrics.process DESC"):
        assert client.search_runs(["1"], order_by=[order])[0].data.tags["task_id"] == tasks[1].id


@pytest.mark.parametrize("password", ["s3cret", "pa/ss@wo:rd?x#y", "two words", "pct%40sign", "q"])
@pytest.mark.parametrize("template", ["https://bob:{}@host:5000/path", "bob:{}@host", "mysql://host/db?password={}"])
def test_no_piece_of_a_password_stays_in_a_uri_or_a_message(template, password):
    uri = template.format(password)
    pieces = password.translate(dict.fromkeys(map(ord, "/@:?#"), " ")).split()
    message = f"cannot parse {uri}, or {quote(password)}: bad port '{pieces[0]}' on '{pieces[-1]}'"
    for text in (redacted(uri), without_credentials(message, uri)):
        words = "".join(letter if letter.isalnum() or letter == "%" else " " for letter in text).split()
        assert "host" in words and not {"bob", *pieces} & set(words)
