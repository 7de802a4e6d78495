"""What Ray is told about tasks: their memory, and how many wait."""

import contextlib
import os
from pathlib import Path

import pytest

from instances import load
from orchestrator.cluster.capacity import available_memory
from orchestrator.cluster.connection import Cluster
from orchestrator.dispatch import dispatcher
from orchestrator.dispatch.backlog import Backlog
from orchestrator.planning.tasks import Recipe, Task
from orchestrator.session import Session
from orchestrator.store import Manifest
from solvers.problems.academic import Academic
from tests.support.faulty import faulty_task
from tests.support.gated import Gated
from tests.support.harness import until
from workers.orders import Limits


@contextlib.contextmanager
def held(folder, count, memory_limit=None):
    """A session on the tests' Ray, with tasks that wait at a gate."""
    (folder / "open").write_text("0")
    recipe = Recipe(Academic, Academic.Options(), Gated(gate=str(folder)), Limits(memory_limit=memory_limit))
    with Session(folder / "out", Manifest("held"), Cluster(), None) as session:
        session.submit(Task(recipe, load("lq"), seed) for seed in range(count))
        try:
            yield session
        finally:
            (folder / "next").write_text("1")
            (folder / "next").replace(folder / "open")
        while session.busy:
            assert {row["status"] for row in session.collect()} <= {"ok"}
        assert session.computed == count


def demand():
    """What an autoscaler reads: the number of waiting requests."""
    from ray.autoscaler.v2.sdk import get_cluster_resource_state
    from ray.experimental.internal_kv import internal_kv_get_gcs_client

    return sum(
        each.count for each in get_cluster_resource_state(internal_kv_get_gcs_client()).pending_resource_requests
    )


def settles(session, folder, running, waiting):
    def is_reached():
        assert not session.collect(0) and len(list(folder.glob("waiting *"))) <= running
        return len(list(folder.glob("waiting *"))) == running and demand() == waiting

    until(is_reached)


@pytest.mark.parametrize(("share", "running"), [(0.45, 2), (0.55, 1), (3, 1)])
def test_only_as_many_tasks_run_as_the_memory_holds(cluster, tmp_path, caplog, share, running):
    offered, running = cluster.ray.cluster_resources()["memory"], min(running, cluster.cores())
    assert 0.8 * available_memory() < offered < available_memory()
    with held(tmp_path, 2, share * offered / 1e6) as session:
        settles(session, tmp_path, running, 2 - running)
    assert caplog.text.count("fits no node") == (share > 1)


def test_a_batch_that_waits_for_a_node_that_has_left_is_sent_again(cluster, tmp_path, caplog, monkeypatch):
    (node,) = cluster.ray.nodes()
    large = node | {"NodeID": "large", "Resources": {"CPU": 1, "memory": 1e12}}
    with held(tmp_path, 1, 900_000) as session:
        with monkeypatch.context() as patch:
            patch.setattr(cluster.ray, "nodes", lambda: [node, large])
            session.collect(0)
        assert "fits no node" not in caplog.text
        settles(session, tmp_path, 1, 0)
    assert "900000 MB fits no node" in caplog.text


def test_an_autoscaler_sees_the_whole_backlog(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatcher, "SHOWN_AFTER_SECONDS", 0)
    with held(tmp_path, 200) as session:
        settles(session, tmp_path, cluster.cores(), 200 - cluster.cores())


def test_a_batch_has_one_memory_limit():
    backlog, limits = Backlog(), [None, None, 500, 500, 500, 900]
    backlog.add(tasks := [faulty_task(seed=seed, limits=Limits(memory_limit=each)) for seed, each in enumerate(limits)])
    backlog.observe(tasks[0], 1e-6)
    batches = []
    while backlog:
        batches.append([task.recipe.limits.memory_limit for task in backlog.next_batch(1)])
    assert sum(map(len, batches)) == 6 > len(batches) and all(len(set(batch)) == 1 for batch in batches)


def test_a_folder_in_rays_copy_of_the_working_directory_gets_a_warning(cluster, tmp_path, caplog, monkeypatch):
    """`ray job submit --working-dir` gives its command the same runtime environment."""
    (tmp_path / "sent").mkdir()
    (tmp_path / "sent" / "spec.toml").touch()
    from ray._private.runtime_env.working_dir import upload_working_dir_if_needed

    sent = upload_working_dir_if_needed({"working_dir": str(tmp_path / "sent")}, False, scratch_dir=str(tmp_path))
    monkeypatch.chdir(cluster.ray.get(cluster.ray.remote(runtime_env=sent)(lambda: os.getcwd()).remote()))
    for folder, tracker, options in [
        (tmp_path / "out", f"sqlite:///{tmp_path}/mlflow.db", []),
        (tmp_path / "out", "", ["--tracking-uri"]),
        (Path("runs/a"), None, ["--out"]),
    ]:
        caplog.clear()
        with Session(folder, Manifest("a"), cluster, tracker):
            assert [record.args[1] for record in caplog.records] == options
