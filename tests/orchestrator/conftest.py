import pytest

from tests.support.harness import TASKS, Trial


@pytest.fixture(scope="session")
def shared_trial(cluster, tmp_path_factory):
    return Trial(tmp_path_factory.mktemp("trial"), tmp_path_factory.mktemp("gate"))


@pytest.fixture
def trial(shared_trial):
    """Its first four tasks pass the gate."""
    shared_trial.hold(4)
    yield shared_trial
    shared_trial.hold(TASKS)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
