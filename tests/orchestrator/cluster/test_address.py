"""`--address`: against a cluster in network namespaces, and against what is no cluster."""

import json
import shutil
import socket
import threading

import pandas as pd
import pytest

from instances import InputError
from orchestrator.cluster.ray_address import check_address
from tests.support.harness import ROOT, TASKS, Driver, Trial, can, stored, until
from tests.support.network import ADDRESS, UNSHARE, Network

MORE = """[[groups]]
instances = ["graph.cms"]
algorithms = [{name = "nsbb"}]
options = {preprocess = "none"}
"""


@pytest.fixture
def network(dualrace):
    if not (can(*UNSHARE, "ip", "link", "add", "net", "type", "bridge") and shutil.which("nsenter")):
        pytest.skip("a cluster in namespaces needs root, unshare, nsenter and iproute2")
    with Network(hidden=[dualrace.folder]) as network:
        network.start_head()
        dualrace.environment |= network.variables
        yield network


def other_installation(folder, change):
    """A copy of the packages that a node imports first. `change` names a file and a line to add to it."""
    for name in ("instances", "solvers", "workers"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    with (folder / change[0]).open("a") as file:
        file.write(change[1])
    return {"PYTHONPATH": str(folder)}


@pytest.mark.system
def test_nodes_that_join_die_or_are_refused_change_no_number(cluster, network, dualrace, tmp_path_factory):
    dualrace("instances", "generate", "mstc:seed=3", "--out", "graph.cms")
    trial = Trial(
        dualrace.folder, tmp_path_factory.mktemp("gate"), MORE, must_not_see=str(dualrace.folder / "graph.cms")
    )
    out, on_head = dualrace.folder / "out", [*network.head.enter, "env", "-C", dualrace.folder]
    command = ["run", trial.spec, "--out", out, "--address", ADDRESS, "--no-mlflow"]
    trial.hold(4)

    with Driver(dualrace, *command, before=on_head) as driver:
        until(lambda: "Waiting for a node" in driver.communicate(), driver)
        network.join("edited", **other_installation(tmp_path_factory.mktemp("edited"), ("solvers/run.py", "# Old.\n")))
        assert "no node can run tasks. Node edited is refused: it has dualrace" in driver.ends_with(2)
    assert not stored(out)

    wrong = dualrace(*command, before=[*on_head, "RAY_AUTH_TOKEN=wrong"], status=2).stderr.splitlines()[-1]
    assert wrong.startswith("error: cannot use the Ray cluster") and "token" in wrong

    first = network.join("first")
    with Driver(dualrace, *command, before=on_head) as driver:
        until(lambda: trial.is_under_way(out), driver)
        network.join(
            "bare", **other_installation(tmp_path_factory.mktemp("bare"), ("workers/__init__.py", "import no\n"))
        )
        network.join("second")
        until(lambda: {host for host, _, _ in trial.waiting()} == {"first", "second"}, driver)
        first.kill()
        trial.hold(TASKS)
        messages = driver.ends_with(0)
    assert "A worker was lost" in messages and messages.count("Node edited is refused") == 1
    assert messages.count("Node bare is refused: dualrace cannot be imported") == 1
    rows, local = (pd.read_parquet(folder / "results.parquet") for folder in (out, trial.undisturbed))
    assert set(rows["host"]) == {"first", "second"}
    assert (rows["sees_driver"].sum(), local["sees_driver"].sum()) == (0, TASKS)
    trial.assert_whole(out, but="sees_driver")
    assert json.loads((out / "provenance.json").read_text())["runs"][-1]["hosts"] == ["first", "second"]

    trial.hold(4)
    out = command[3] = dualrace.folder / "headless"
    with Driver(dualrace, *command, before=[*on_head, "RAY_gcs_rpc_server_reconnect_timeout_s=24"]) as driver:
        until(lambda: trial.is_under_way(out), driver)
        (server,) = [process for process in network.head.first.children() if process.name() == "gcs_server"]
        server.kill()
        assert "head has not answered" in driver.ends_with(1)
    trial.hold(TASKS)
    assert dualrace("status", out).stdout.count(" ok") == 1 and stored(out)


@pytest.mark.parametrize("address", ["head", "head:port", "http://127.0.0.1:8265", "127.0.0.1:99999", ":6379"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(InputError, match="is no Ray address"):
        check_address(address)


def test_an_address_where_no_head_is_gets_one_message(dualrace):
    (dualrace.folder / "spec.toml").write_text('instances = ["lq"]\nalgorithms = ["nsbb"]')
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        done = dualrace("run", "spec.toml", "--no-mlflow", "--address", address, status=2)
        assert done.stderr.splitlines()[1:] == [
            f"error: no Ray head answers at {address}: connection refused. Give the address that `ray start` prints."
        ]
        unused.listen()
        threading.Thread(
            target=lambda: unused.accept()[0].sendall(b"HTTP/1.1 400 Bad Request\r\n"), daemon=True
        ).start()
        with pytest.raises(InputError, match="no Ray head answers"):
            check_address(address)
