"""Programs from the command line: on a local Ray, and on nodes that see none of the driver's files."""

import shutil
import subprocess

import pandas as pd
import pytest
from typer.testing import CliRunner

from instances import InputError
from orchestrator.cli import build_app
from tests.support.harness import ROOT, Driver, can, until
from tests.support.network import ADDRESS, UNSHARE, Network
from tests.support.plugin_files import rule
from tests.support.programs import Project


def command(*words, status=0):
    result = CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_example_goes_from_c_to_a_latex_table(cluster, tmp_path):
    folder, out = shutil.copytree(ROOT / "examples/program", tmp_path / "program"), tmp_path / "out"
    subprocess.run(["cc", "-O2", "-o", "trees", "trees.c", "-lm"], cwd=folder, check=True)
    assert "18 computed" in command("run", folder / "trees.toml", "--out", out, "--no-mlflow").stdout

    rows = pd.read_parquet(out / "results.parquet")
    optimum = rows["instance"].map(pd.read_csv(folder / "optima.csv", comment="#", index_col=0)["optimum"])
    assert rows["lower_bound"].between(0.8 * optimum, optimum).all() and not (rows["objective"] < optimum).any()
    assert list(rows["reported"] == 1) == list(rows["label"] == "mine")
    table = (out / "tables/summary.tex").read_text()
    assert all(text in table for text in ("mine", "volume", "not checked", "reference"))

    verdict = command("verify", out).stdout
    assert "Confirmed: 6 bounds" in verdict and "Not checked: 12 results of programs" in verdict
    row = rows.iloc[0]
    shown = command("log", out, row["task_id"][:8]).stdout
    assert shown == command("log", out, row["instance"], "step=0.1", "seed=1").stdout
    assert float(shown.rpartition("bound: ")[2].split()[0]) == row["lower_bound"]


def test_a_crash_is_stored_with_its_output_and_run_again(cluster, tmp_path, caplog):
    project, out = Project(tmp_path), tmp_path / "out"
    project.script('echo "bound: 9 best: 1"; [ $1 = 0 ] || { echo no licence >&2; exit 4; }')
    entry = "{ command = ['./solver', '{seed}'], parse = { lower_bound = 'bound: (.)', objective = 'best: (.)' } }"
    spec = project.write("spec.toml", f"problem = 'file'\ninstances = 'data'\nseeds = [0, 1]\nalgorithms = [{entry}]")
    command("run", spec, "--out", out, "--no-mlflow", status=1)
    assert "In 1 task(s), solver reports a bound beyond" in caplog.text
    assert "1 computed, 1 reused" in command("run", spec, "--out", out, "--no-mlflow", status=1).stdout
    failure = command("log", out, "failed")
    assert failure.stdout == "bound: 9 best: 1\nno licence\n" and "exit status 4" in failure.stderr
    assert len(command("log", out).stdout.splitlines()) == 2
    assert "REFUTED" not in command("verify", out).stdout
    for word, cause in (("solver", "2 tasks fit"), ("absent", "no stored task")):
        with pytest.raises(InputError, match=cause):
            command("log", out, word)


SPEC = r"""
plugins = ["mine.py"]
seeds = [1, 2, 3, 4, 5, 6]
[[groups]]
problem = "file"
instances = ["data/*"]
algorithms = [{{ command = ["./solver", "{{instance}}", "{folder}", "{gate}"], files = ["bin"] }}]
[[groups]]
name = "plugin"
instances = ["cb2"]
algorithms = ["mine"]
"""
SOLVER = r"""touch "$3/$(uname -n)"; until [ -e "$3/open" ]; do sleep 0.1; done
printf '{"objective": %d, "sees": %d, "copy": "%s"}' $(($(cat "$1") + $(bin/helper))) $(ls "$2" | wc -l) \
    "$(stat -c 'inode %i, written %w' "$0")"
"""
PLUGIN = (
    'import pathlib\nfiles = ["step.txt"]\nSTEP = float(pathlib.Path(__file__).with_name("step.txt").read_text())\n'
)


@pytest.mark.system
def test_files_reach_nodes_that_share_no_file_system(dualrace, tmp_path_factory):
    if not (can(*UNSHARE, "ip", "link", "add", "net", "type", "bridge") and shutil.which("nsenter")):
        pytest.skip("a cluster in namespaces needs root, unshare, nsenter and iproute2")
    project, gate, scratch = Project(dualrace.folder), *map(tmp_path_factory.mktemp, ("gate", "scratch"))
    project.script(SOLVER)
    project.script("echo 30", "bin/helper")
    project.write("step.txt", "0.01")
    project.write("mine.py", rule(step="STEP", before=PLUGIN))
    project.write("spec.toml", SPEC.format(folder=project.folder, gate=gate))
    with Network(hidden=[project.folder, scratch]) as network:
        network.start_head()
        dualrace.environment |= network.variables
        for name in ("first", "second"):
            network.join(name, DUALRACE_SCRATCH=str(scratch))
        words = ["run", "spec.toml", "--out", "out", "--address", ADDRESS, "--no-mlflow"]
        with Driver(dualrace, *words, before=[*network.head.enter, "env", "-C", project.folder]) as driver:
            until(lambda: {mark.name for mark in gate.iterdir()} == {"first", "second"}, driver)
            (gate / "open").touch()
            driver.ends_with(0)
    rows = pd.read_parquet(project.folder / "out/results.parquet").query("label == 'solver'")
    assert set(zip(rows["objective"], rows["sees"], strict=True)) == {(37, 0)}
    assert rows.groupby("host")["copy"].nunique().to_dict() == {"first": 1, "second": 1}
