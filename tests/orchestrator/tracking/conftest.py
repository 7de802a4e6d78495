import shutil

import pytest

from orchestrator.tracking.trackers import open_tracker
from tests.support.relay import Relay, serving


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("database") / "mlflow.db"
    open_tracker(f"sqlite:///{path}", print)
    return path


@pytest.fixture
def tracker(empty_database, tmp_path):
    return f"sqlite:///{shutil.copy(empty_database, tmp_path)}"


@pytest.fixture
def relay(tracker, tmp_path):
    """In front of a server that keeps its runs in `tracker`."""
    with serving(tracker, tmp_path) as port, Relay(port) as relay:
        yield relay
        relay.shutdown()
