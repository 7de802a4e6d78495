"""One real `dualrace run quickstart`, with its connections traced, and the commands that follow it."""

import ipaddress
import json
import re
import shutil
import subprocess

import pandas as pd
import pytest
from mlflow import MlflowClient

from tests.support.harness import ROOT

NUMBERS = ["task_id", "stop_reason", "lower_bound", "objective", "iterations", "evaluations"]

# A namespace of its own, with a default route that leads nowhere, so that Ray has an outward address to prefer.
NETWORK = """ip link set lo up && ip link add out type veth peer name end && ip address add 192.0.2.2/24 dev out &&
ip link set out up && ip link set end up && ip route add default via 192.0.2.1 && exec "$@" """
ISOLATED = ["unshare", "--net", "sh", "-c", NETWORK, "isolated"]


def can_trace():
    tools = all(map(shutil.which, ["unshare", "ip", "strace"]))
    return tools and subprocess.run([*ISOLATED, "strace", "true"], capture_output=True).returncode == 0


@pytest.fixture(scope="module")
def first(module_dualrace):
    home = module_dualrace.folder / "home"
    home.mkdir()
    module_dualrace.environment["HOME"] = str(home)
    module_dualrace.environment.pop("DUALRACE_DATA", None)
    for variable in ("CI", "PYTEST_CURRENT_TEST", "GITHUB_ACTIONS"):  # MLflow is quiet under these anyway.
        module_dualrace.environment.pop(variable, None)
    tracing = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,bind,sendto,sendmmsg", "-s0", "-o", "calls.txt"]
    return module_dualrace("run", "quickstart", before=[*ISOLATED, *tracing] if can_trace() else ())


@pytest.fixture
def rows(first, module_dualrace):
    return pd.read_parquet(module_dualrace.folder / "runs/quickstart/results.parquet")


def children(folder, database="runs/mlflow.db"):
    client = MlflowClient(f"sqlite:///{folder / database}")
    experiment = client.get_experiment_by_name("quickstart").experiment_id
    return client, client.search_runs([experiment], "tags.task_id != ''")


def test_it_prints_its_table_and_where_the_report_is(first, rows):
    assert len(rows) == 47 and set(rows["status"]) == {"ok"}
    assert "holds: The counts of the four classic rules equal the paper's." in first.stdout
    assert "stand-in" in first.stdout
    assert first.stdout.endswith("Report: runs/quickstart/report.html\n")


def test_the_readme_shows_that_table(first, module_dualrace):
    readme = (ROOT / "README.md").read_text()
    table = pd.read_csv(module_dualrace.folder / "runs/quickstart/tables/table-3.3.csv", dtype=str)
    assert len(table) == 7
    for _, row in table.iterrows():
        rules = ("nsbb", "polyak", "harmonic", "sqrt", "log")
        cells = [f"{row[f'{rule} / ours']} / {row[f'{rule} / paper']}" for rule in rules]
        assert f"| {' | '.join([row['function'], *cells])} |" in readme


def test_it_talks_to_no_one(first, module_dualrace):
    if not (module_dualrace.folder / "calls.txt").exists():
        pytest.skip("tracing in a network namespace needs root, iproute2 and strace")
    calls = (module_dualrace.folder / "calls.txt").read_text()
    found = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', calls)
    addresses = {ipaddress.ip_address(text.removeprefix("::ffff:")) for text in found}
    assert addresses and all(address.is_loopback for address in addresses)
    assert "htons(53)" not in calls


def test_ray_leaves_nothing_in_the_users_home(first, module_dualrace):
    assert not list((module_dualrace.folder / "home").glob("*ray*"))


def test_mlflow_has_each_task_with_its_curve_and_a_parent_with_the_report(rows, module_dualrace):
    client, runs = children(module_dualrace.folder)
    assert sorted(run.data.tags["task_id"] for run in runs) == sorted(rows["task_id"])
    row = rows[(rows["problem"] == "mstc") & (rows["label"] == "nsbb")].iloc[-1]
    (run,) = [run for run in runs if run.data.tags["task_id"] == row["task_id"]]
    assert run.data.metrics["lower_bound"] == row["lower_bound"] and run.data.params["first_step"] == "0.2"
    curve = sorted((point.step, point.value) for point in client.get_metric_history(run.info.run_id, "lower_bound"))
    assert len(curve) > 10 and curve[0][1] < curve[-1][1] == row["lower_bound"]
    (parent,) = {run.data.tags["mlflow.parentRunId"] for run in runs}
    assert {"report.html", "tables"} <= {artifact.path for artifact in client.list_artifacts(parent)}


def test_running_again_computes_nothing(rows, module_dualrace):
    assert "0 computed, 47 reused" in module_dualrace("run", "quickstart").stdout
    pd.testing.assert_frame_equal(rows, pd.read_parquet(module_dualrace.folder / "runs/quickstart/results.parquet"))
    assert len(children(module_dualrace.folder)[1]) == 47


def test_one_worker_gives_the_same_numbers(rows, dualrace):
    dualrace("run", "quickstart", "--workers", 1, "--no-mlflow", "--out", "one")
    pd.testing.assert_frame_equal(rows[NUMBERS], pd.read_parquet(dualrace.folder / "one/results.parquet")[NUMBERS])
    assert not (dualrace.folder / "runs").exists()


def test_status_report_and_sync_work_on_a_moved_folder(first, module_dualrace, dualrace):
    moved = shutil.copytree(module_dualrace.folder / "runs/quickstart", dualrace.folder / "moved")
    page = (moved / "report.html").read_text()
    (moved / "report.html").unlink()
    assert json.loads(dualrace("status", "moved", "--json").stdout)["ok"] == 47
    dualrace("report", "moved")
    assert (moved / "report.html").read_text() == page
    dualrace("sync", "moved", "--tracking-uri", "sqlite:///new.db")
    assert len(children(dualrace.folder, "new.db")[1]) == 47
