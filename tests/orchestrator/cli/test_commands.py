import json
import sys

import pytest

from orchestrator.planning.tasks import COLUMNS
from solvers import registry


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["solve", "cb2", "-a", "nsbb"]])
def test_light_commands_import_neither_ray_nor_mlflow(dualrace, arguments):
    done = dualrace(*arguments, before=[sys.executable, "-X", "importtime"])
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported and not {"ray", "mlflow"} & imported


def test_a_generated_file_is_solved_like_its_spec(dualrace):
    dualrace("instances", "generate", "mstc:seed=4", "--out", "my graph.cms")
    settings = ["-a", "nsbb", "-p", "first_step=0.3", "-o", "preprocess=none", "--json"]
    file, spec = (json.loads(dualrace("solve", name, *settings).stdout) for name in ("my graph.cms", "mstc:seed=4"))
    assert set(COLUMNS) <= set(file) and json.loads(file["params"])["first_step"] == 0.3
    assert (file["task_id"], file["lower_bound"]) == (spec["task_id"], spec["lower_bound"])
    assert file["instance"] == "my graph"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve cb2 -a nsbb -p t_max=-1", "t_max = '-1'"),
        ("solve cb9 -a nsbb", "unknown instance 'cb9'"),
        ("run quickstrat", "Did you mean 'quickstart'"),
        ("run absent.toml", "absent.toml: cannot read the file"),
        ("reproduce nsbb --table 9", "unknown table of nsbb '9'"),
        ("status nowhere", "no such folder"),
        ("ui", "no MLflow database yet"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(dualrace, arguments, message):
    done = dualrace(*arguments.split(), status=2)
    assert message in done.stderr and done.stderr.count("\n") == 1
    assert not done.stdout and not list(dualrace.folder.iterdir())


def test_a_dry_run_counts_and_writes_nothing(dualrace):
    tasks = 7 * (4 + 5)  # On each function: the classic rules, and NSBB with each first step.
    assert f"{tasks} tasks, 0 stored" in dualrace("reproduce", "nsbb", "--table", "3.3", "--dry-run").stdout
    assert not list(dualrace.folder.iterdir())


def test_the_list_fits_a_screen_and_a_name_gives_the_parameters(dualrace):
    lines = dualrace("list").stdout.splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100
    assert {*registry.algorithms(), *registry.problems()} <= {line.split()[0] for line in lines if line}
    assert "  first_step = " in dualrace("list", "NSBB").stdout
    assert "  preprocess = edges (" in dualrace("list", "mstc").stdout
    assert "Did you mean 'volume'" in dualrace("list", "volumes", status=2).stderr


def test_a_long_solve_says_what_it_is_doing(dualrace):
    (dualrace.folder / "slow.py").write_text(
        "import time\nfrom orchestrator.cli.solve import QUIET_SECONDS\nfrom solvers import StepRule\n"
        "class Slow(StepRule):\n    name = 'slow'\n"
        "    def step(self, state):\n        return time.sleep(QUIET_SECONDS + 1) or 0.0\n"
    )
    done = dualrace("solve", "cb2", "-a", "slow", "--plugin", "slow.py", "--json")
    assert " s: solving, at iteration 0\n" in done.stderr and json.loads(done.stdout)["iterations"] == 1
