"""A workspace that is moved or copied, or meets another MLflow."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import pytest
import sqlalchemy
from alembic import command
from mlflow import MlflowClient
from mlflow.store.db import utils

from orchestrator.tracking.trackers import database, open_tracker
from orchestrator.tracking.trackers.location import sqlite_uri
from tests.support.mlflow_runs import by_name, mirror
from tests.support.numbered import NUMBERED, fill


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def attached(address):
    """The parent's files, as MLflow finds them."""
    home = Path(MlflowClient(address).download_artifacts(by_name(address)["trial"].info.run_id, ""))
    return {str(path.relative_to(home)): content for path, content in contents(home).items()}


@pytest.fixture(params=[True, False], ids=["bulk", "api"])
def bulk(request):
    return request.param


@pytest.fixture
def original(empty_database, tmp_path, bulk):
    home = tmp_path / "first é_%41"
    fill(home / "trial", NUMBERED[:2])
    (home / "trial/tables").mkdir()
    for name in ("report.html", "tables/failures.csv"):
        (home / "trial" / name).write_text("original")
    mirror(home / "trial", sqlite_uri(Path(shutil.copy(empty_database, home))), bulk)
    return home


def test_after_a_move_the_files_are_found_and_the_old_place_stays_empty(original, tmp_path):
    address = sqlite_uri(original.rename(tmp_path / "second ' ?#") / "mlflow.db")
    open_tracker(address, print)
    assert attached(address)["report.html"] == b"original" and not original.exists()


@pytest.mark.parametrize("name", ["mlflow.db", "renamed.db"])
def test_a_run_in_a_copy_leaves_the_original_alone(original, tmp_path, bulk, name):
    before, copy = contents(original), shutil.copytree(original, tmp_path / "copy")
    address = sqlite_uri((copy / "mlflow.db").rename(copy / name))
    fill(copy / "trial", NUMBERED[:3])
    (copy / "trial/report.html").write_text("changed")
    (copy / "trial/tables/failures.csv").unlink()
    mirror(copy / "trial", address, bulk)
    assert contents(original) == before
    assert attached(address)["report.html"] == b"changed" and "tables/failures.csv" not in attached(address)
    assert all(run.info.artifact_uri.startswith(copy.as_uri()) for run in by_name(address).values())


def test_files_that_were_left_behind_come_back(original, bulk):
    shutil.rmtree(original / "mlflow-artifacts")
    assert mirror(original / "trial", address := sqlite_uri(original / "mlflow.db"), bulk) == 0
    assert attached(address)["tables/failures.csv"] == b"original"


@pytest.mark.parametrize("place", ["team-artifacts", "mlflow-artifacts"])
def test_a_users_own_experiment_keeps_its_place(tracker, tmp_path, place):
    client, uri = MlflowClient(tracker), (tmp_path / "elsewhere" / place).as_uri()
    run = client.create_run(experiment := client.create_experiment("mine", uri))
    open_tracker(tracker, print)
    assert client.get_experiment(experiment).artifact_location == uri
    assert client.get_run(run.info.run_id).info.artifact_uri == run.info.artifact_uri


def revision(path):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def test_an_older_database_is_migrated_after_a_backup_and_the_user_is_told(dualrace, out, empty_database):
    path = dualrace.folder / "old.db"
    engine = sqlalchemy.create_engine(address := sqlite_uri(path))
    utils.InitialBase.metadata.create_all(engine)
    with engine.begin() as connection:
        (config := utils._get_alembic_config(address)).attributes["connection"] = connection
        command.upgrade(config, "heads")
        command.downgrade(config, "-1")
        connection.exec_driver_sql("INSERT INTO experiments (name, lifecycle_stage) VALUES ('earlier', 'active')")
    older = revision(path)
    fill(out, NUMBERED[:2])
    told = dualrace("sync", out, "--tracking-uri", address).stderr
    (backup,) = dualrace.folder.glob("old.db.*")
    assert told.count("is migrated") == 1 and backup.name in told
    assert revision(backup) == older != revision(path) == revision(empty_database)
    names = {each.name for each in MlflowClient(address).search_experiments()}
    assert {"earlier", "trial"} <= names
    open_tracker(address, pytest.fail)


def test_a_newer_database_is_refused_and_left_as_it_is(tracker, tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "mlflow.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'future'")
    before = (tmp_path / "mlflow.db").read_bytes()
    with pytest.raises(database.NewerSchemaError, match="Upgrade MLflow"):
        open_tracker(tracker, print)
    assert (tmp_path / "mlflow.db").read_bytes() == before
