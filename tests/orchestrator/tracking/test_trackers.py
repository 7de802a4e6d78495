"""The bulk inserts against MLflow's public API. Run this under a new MLflow before adding it to `TESTED`."""

import contextlib
import dataclasses
import math
import shutil
import sqlite3
import threading
from importlib.metadata import version

import pytest
from mlflow import MlflowClient

from orchestrator.store import Manifest
from orchestrator.tracking.entry import Dataset, Entry
from orchestrator.tracking.runs import Runs
from orchestrator.tracking.trackers import bulk, database, open_tracker
from orchestrator.tracking.trackers.public_api import REQUESTS, PublicApi
from tests.support.made_results import store_made_up
from tests.support.mlflow_runs import by_name, everything, mirror
from tests.support.numbered import NUMBERED, fill
from tests.support.relay import serving

ODD = '\'; DROP TABLE runs; -- "é中" \udcff %s ? :x'
ENTRY = Entry(
    key="k",
    kind="task",
    name="odd",
    params={ODD: ODD, "long": "é" * 9000, "empty": "", "../up": None},
    tags={ODD: ODD, "error": "at first"},
    metrics={"cost": 5.0, "gone": 1.0, "above": math.inf, "undefined": math.nan, "zero": -0.0, ODD: 1e-320},
    curves={"cost": [(0, 9.0), (3, 7.0), (3, 7.0), (90, 5.0)], "only a curve": [(1, 2.0), (2, 1.0)]},
    last_step=90,
    failed=True,
    started=1e9,
    finished=1e9 + 2,
    dataset=Dataset(ODD, "0123456789", ODD),
)
CHANGES = {
    "fewer steps": {"metrics": {"cost": 6.0, "above": 1.0}, "last_step": 3, "tags": {ODD: ""}, "failed": False},
    "a lower value": {"metrics": {**ENTRY.metrics, "cost": 4.0}},
    "earlier": {"metrics": {"cost": 8.0}, "started": 5e8, "finished": 6e8},
    "more": {"metrics": {**ENTRY.metrics, "new": 1.0}, "tags": {ODD: "other"}},
    "renamed": {"dataset": Dataset("other", "0123456789", "")},
}


@pytest.fixture
def trackers(empty_database, tmp_path):
    """Two empty databases, for the bulk inserts and for the API."""
    addresses = [f"sqlite:///{shutil.copy(empty_database, tmp_path / name)}" for name in ("bulk.db", "api.db")]
    if not isinstance(open_tracker(addresses[0], print), bulk.Bulk):
        pytest.skip(f"MLflow {version('mlflow')} is not among the tested ones")
    return addresses


def rows(address):
    """The number of rows of each table, and of values in each of its columns."""
    with contextlib.closing(sqlite3.connect(address.removeprefix("sqlite:///"))) as connection:
        assert not connection.execute("PRAGMA foreign_key_check").fetchall()
        query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
        return {
            (table, column): connection.execute(f'SELECT count(*), count("{column}") FROM "{table}"').fetchone()
            for table, column in connection.execute(query).fetchall()
        }


def test_bulk_inserts_and_the_public_api_give_equal_runs(trackers, out):
    spec = {"instances": ["cb2", "mstc:seed=1"], "algorithms": [{"name": "nsbb"}, {"name": "polyak"}]}
    store_made_up(out, spec, faults={1: {"status": "timeout", "error": ODD}, 2: {"objective": math.inf}})
    assert [mirror(out, address, bulk=address == trackers[0]) for address in trackers] == [8, 8]
    assert everything(trackers[0]) == everything(trackers[1]) and rows(trackers[0]) == rows(trackers[1])
    for address in trackers:
        assert set(by_name(address, "datasets.name = 'cb2'")) == {"cb2 · nsbb", "cb2 · polyak"}
        assert mirror(out, address, bulk=address != trackers[0]) == 0


def test_a_changed_run_shows_just_what_a_new_one_would_and_keeps_a_users_tag(trackers, tracker, out):
    fill(out, NUMBERED[:1])
    first = [dataclasses.replace(ENTRY, key=name, name=name) for name in CHANGES]
    changed = [dataclasses.replace(entry, **CHANGES[entry.name]) for entry in first]
    for address in (tracker, *trackers):
        mirror(out, address, address != trackers[1], changed if address == tracker else first)
        for run in by_name(address).values():
            MlflowClient(address).set_tag(run.info.run_id, "mine", "kept")
        assert mirror(out, address, address != trackers[1], changed) == len(CHANGES) * (address != tracker)
    assert everything(trackers[0]) == everything(trackers[1]) == everything(tracker)
    assert by_name(tracker)["fewer steps"].data.metrics == {"cost": 6.0, "above": 1.0, "only a curve": 1.0}


def test_an_untested_schema_gets_the_public_api(tracker, out, monkeypatch):
    monkeypatch.setattr(database, "TESTED", {"1.0": "another"})
    assert isinstance(open_tracker(tracker, print), PublicApi)
    fill(out, NUMBERED[:2])
    assert mirror(out, tracker) == 3 and len(by_name(tracker, "tags.task_id != ''")) == 2


def test_a_batch_that_is_cut_off_leaves_nothing(trackers, out):
    fill(out, NUMBERED)
    with contextlib.closing(sqlite3.connect(trackers[0].removeprefix("sqlite:///"))) as connection:
        connection.execute("CREATE TRIGGER cut BEFORE INSERT ON inputs BEGIN SELECT RAISE(FAIL, 'cut off'); END")
        with pytest.raises(sqlite3.Error, match="cut off"):
            mirror(out, trackers[0])
        connection.execute("DROP TRIGGER cut")
    assert list(by_name(trackers[0])) == ["trial"] and rows(trackers[0])["metrics", "key"] == (0, 0)
    assert mirror(out, trackers[0]) == len(NUMBERED) + 1


def test_a_server_gets_several_requests_at_once_and_ends_with_the_same_runs(relay, tracker, trackers, out):
    fill(out, NUMBERED[:1])
    entries = [dataclasses.replace(ENTRY, key=str(number), name=str(number)) for number in range(REQUESTS)]
    runs = Runs(open_tracker(f"http://127.0.0.1:{relay.server_port}", print), Manifest.read(out))
    relay.meeting = threading.Barrier(REQUESTS, timeout=100)  # One request at a time would never get past it.
    assert len(list(runs.write(entries))) == REQUESTS
    mirror(out, trackers[0], entries=entries)
    served, inserted = everything(tracker), everything(trackers[0])
    assert [served[entry.name] for entry in entries] == [inserted[entry.name] for entry in entries]


def test_no_request_needs_more_than_two_of_a_servers_connections(tracker, out, tmp_path, monkeypatch):
    """With three, the requests under way can hold all 15 between them, and wait for one another."""
    for variable in ("POOL_SIZE", "MAX_OVERFLOW"):
        monkeypatch.setenv(f"MLFLOW_SQLALCHEMYSTORE_{variable}", "1")
    fill(out, NUMBERED[:1])
    renamed = dataclasses.replace(ENTRY, name="renamed", tags={"new": "tag"})
    with serving(tracker, tmp_path) as port:
        monkeypatch.undo()
        monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
        for entry in (ENTRY, renamed, dataclasses.replace(renamed, metrics={"cost": 4.0})):
            assert mirror(out, f"http://127.0.0.1:{port}", entries=[entry]) == 1
            assert set(by_name(tracker)) == {"trial", entry.name}
