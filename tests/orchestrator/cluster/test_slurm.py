"""`--address slurm`, on a real Slurm."""

import json
import os
import shutil

import pandas as pd
import pytest

import orchestrator
from instances import InputError
from orchestrator.cluster.capacity import available_memory
from orchestrator.cluster.slurm.job import Job
from orchestrator.cluster.slurm.start import slurm_ray
from tests.support.harness import TASKS, can, record, stored, until
from tests.support.network import UNSHARE
from tests.support.slurm import Slurm, is_installed

SCENARIO = """
algorithm = "subgradient"
instances = ["lq", "ql", "cb2"]
minimize = "objective"
budget = 60
ablation = 0
params = {max_iterations = 20}
[space]
scale = {real = [0.01, 10], log = true}
"""


@pytest.fixture
def slurm(dualrace):
    if not (is_installed() and shutil.which("nsenter") and can(*UNSHARE, "ip", "link", "add", "type", "veth")):
        pytest.skip("a Slurm in namespaces needs root, iproute2, slurmctld, slurmd, slurm-client and munge")
    users = {"RAY_AUTH_MODE": "disabled", "RAY_AUTH_TOKEN": "known", "MLFLOW_TRACKING_URI": "http://a:b@127.0.0.1"}
    with Slurm(dualrace.folder, dualrace.environment | users) as slurm:
        slurm.start()
        yield slurm


@pytest.mark.system
def test_two_jobs_share_the_nodes_and_a_cancelled_one_goes_on(slurm, trial, dualrace, out):
    common, share = "--address slurm --no-mlflow", ["--nodes=2", "--cpus-per-task=1", "--mem-per-cpu=2000"]
    run = f"{dualrace.program} run {trial.spec} --out {out} {common}"
    running = slurm.submit(*share, "--wrap", run)
    until(lambda: {host for host, _, _ in trial.waiting()} == {"n1", "n2"} and len(stored(out)) == 4, running)
    assert f"2 node(s), 2 CPU(s), and {2 * 0.9 * 2000 * 2**20 / 1e6:.0f} MB" in running.communicate()
    raylets = [process.environ() for process in slurm.processes() if process.name() == "raylet"]
    (token,) = {each["RAY_AUTH_TOKEN"] for each in raylets}
    assert len(raylets) == 2 and len(token) == 64
    assert not [process for process in slurm.processes() if token in str(process.cmdline())]
    for each in raylets:
        assert (each["RAY_AUTH_MODE"], each["RAY_USAGE_STATS_ENABLED"]) == ("token", "0")
        assert "MLFLOW_TRACKING_URI" not in each and os.path.exists(f"{each['HOME']}/ray_bootstrap_config.yaml")

    (scenario := dualrace.folder / "scenario.toml").write_text(SCENARIO)
    tuning = slurm.submit(*share, "--wrap", f"{dualrace.program} tune {scenario} --out tuned {common}")
    local = orchestrator.tune(scenario, out=dualrace.folder / "local", mlflow=False)
    assert "2 node(s)" in tuning.ends_as("COMPLETED")
    there, here = (record(folder)[0] for folder in (dualrace.folder / "tuned", local.folder))
    pd.testing.assert_frame_equal(there, here)

    assert running.poll() is None
    slurm("scancel", running.number)
    running.ends_as("CANCELLED")
    until(lambda: not slurm.processes())
    before = stored(out)
    assert len(before) == 4 and not list(slurm.temporary.iterdir())

    trial.hold(TASKS)  # As from a login node: the driver is on no node of this job.
    assert "8 computed, 4 reused" in slurm("salloc", "--nodelist=n2", "--cpus-per-task=2", "--mem=2000", *run.split())
    assert not [each for each in slurm.processes() if each.name() != "slurmstepd"]
    assert not list(slurm.temporary.iterdir()) and before.items() <= stored(out).items()
    assert json.loads((out / "provenance.json").read_text())["runs"][-1]["hosts"] == ["n2"]
    trial.assert_whole(out)


def test_outside_a_job_the_message_says_how_to_submit_one(monkeypatch):
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    with pytest.raises(InputError, match=r"inside a Slurm job.*sbatch"), slurm_ray():
        pass


@pytest.mark.parametrize(
    ("script", "cause"), [(None, "needs `srun`"), ("echo 'execve(): No such file'; exit 2", "started on no node")]
)
def test_a_step_that_cannot_start_ends_the_command(script, cause, tmp_path, monkeypatch):
    if script:
        (tmp_path / "srun").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "srun").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    monkeypatch.delenv("SLURMD_NODENAME", raising=False)
    with pytest.raises((InputError, OSError), match=cause), slurm_ray():
        pass


@pytest.mark.parametrize(
    ("variables", "mebibytes"),
    [({"MEM_PER_NODE": "500"}, 500), ({"MEM_PER_CPU": "100"}, 300), ({"MEM_PER_NODE": "0"}, None), ({}, None)],
)
def test_a_node_offers_the_jobs_share(variables, mebibytes, monkeypatch):
    job = {"JOB_ID": "7", "CPUS_ON_NODE": "3"} | variables
    monkeypatch.setattr(os, "environ", {f"SLURM_{name}": value for name, value in job.items()})
    assert Job.current().capacity_here() == (3, mebibytes * 2**20 if mebibytes else available_memory())
