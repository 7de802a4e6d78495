"""The Python interface, from a user's own process."""

import json
import os
import subprocess
import sys

import pytest

from orchestrator.cluster import privacy
from tests.support.plugin_files import write_files

NOTEBOOK = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in json.load(sys.stdin):
    shell.run_cell(cell, store_history=True).raise_error()
"""

RULE = """
class Mine(StepRule):
    name = "mine"
    def step(self, state):
        return SIZE / state.iteration
"""

CELLS = [
    """
import networkx as nx, ray
from instances.mstc import from_networkx
from orchestrator import run
from solvers import StepRule, solve

ray.init(num_cpus=1, include_dashboard=False)
kept, SIZE = ray.put("kept"), 1.0
graph = nx.Graph()
graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 2), ("a", "c", 4)])
triangle = from_networkx(graph, conflicts=[(("a", "b"), ("b", "c"))], name="triangle")

def compare():
    spec = {"instances": [triangle, "cb2"], "algorithms": [Mine, "nsbb"]}
    return run(spec, out="out", mlflow=False).set_index(["algorithm", "instance"]).sort_index()
""",
    RULE,
    """
first = compare()
assert list(first["status"]) == ["ok"] * 4
assert list(first["objective"][:, "triangle"]) == [5, 5] and abs(first["lower_bound"]["mine", "triangle"] - 5) < 1e-6
""",
    RULE,
    'assert compare()["finished_at"].equals(first["finished_at"])',
    """
from instances import load
SIZE = 0.1
second = compare()
assert list(second["finished_at"] != first["finished_at"]) == [True, True, False, False]
assert second["objective"]["mine", "cb2"] == solve(load("cb2"), Mine).objective != first["objective"]["mine", "cb2"]
assert ray.get(kept) == "kept" and ray.get(ray.remote(lambda: 7).remote()) == 7
assert ray.cluster_resources()["CPU"] == 1
ray.shutdown()
print("all cells ran")
""",
]


def test_a_notebook_runs_its_own_class_on_its_own_ray_which_lives_on(tmp_path):
    pytest.importorskip("IPython")
    environment = os.environ | privacy.QUIET | privacy.LOOPBACK_ONLY | privacy.ray_home(tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", NOTEBOOK],
        input=json.dumps(CELLS),
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0 and "all cells ran" in done.stdout, done.stdout + done.stderr


def test_a_file_that_hides_a_package_from_a_script_is_named(tmp_path):
    write_files(tmp_path, {"solvers.py": "", "instances/a.cms": "", "script.py": "from orchestrator import run"})
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{tmp_path / 'solvers.py'} hides dualrace's package 'solvers'" in done.stderr
    (tmp_path / "solvers.py").unlink()
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
