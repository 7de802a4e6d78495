import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from orchestrator.cluster.connection import Cluster
from orchestrator.cluster.privacy import QUIET

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

if os.environ.get("DUALRACE_DATA"):
    os.environ["DUALRACE_DATA"] = os.path.abspath(os.environ["DUALRACE_DATA"])
    if not os.path.isdir(os.environ["DUALRACE_DATA"]):
        del os.environ["DUALRACE_DATA"]
for variable in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS"):
    os.environ.pop(variable, None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Commands get none of the quiet settings, since they must make those themselves.
_ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in QUIET}
os.environ.update(QUIET)


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark files."""
    if "DUALRACE_DATA" not in os.environ:
        pytest.skip("DUALRACE_DATA does not name a folder with the benchmark files")
    return Path(os.environ["DUALRACE_DATA"])


@pytest.fixture(scope="session")
def cluster():
    """A real local Ray, shared by the tests of one process. `orchestrator.run` uses it too."""
    with Cluster(workers=2) as shared:
        assert shared.cores() > 0
        yield shared


class Command:
    """The installed command, run in a folder."""

    program = str(Path(sys.executable).with_name("dualrace"))

    def __init__(self, folder):
        self.folder = folder
        self.environment = dict(_ENVIRONMENT)

    def start(self, *arguments, before=(), **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        words = [*before, self.program, *arguments]
        return subprocess.Popen(list(map(str, words)), cwd=self.folder, env=self.environment, **options)

    def __call__(self, *arguments, status=0, before=(), timeout=600):
        with self.start(*arguments, before=before) as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            finally:
                process.kill()
        assert process.returncode == status, stdout + stderr
        assert "Traceback" not in stderr, stderr
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@pytest.fixture
def dualrace(tmp_path):
    return Command(tmp_path)


@pytest.fixture(scope="module")
def module_dualrace(tmp_path_factory):
    """For a run that several tests of a module look at."""
    return Command(tmp_path_factory.mktemp("module"))
