"""Drivers that are killed, interrupted or out of disk space, and workers that are killed."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from orchestrator.cluster.scratch import scratch_folder
from tests.support.harness import ROOT, TASKS, Driver, can, joining, living, mirrored, stored, until

pytestmark = pytest.mark.system


def scratch_of(family):
    (server,) = [process for process in family if process.name() == "gcs_server"]
    return Path(server.environ()["HOME"])


def in_session(number):
    found = []
    for process in psutil.process_iter():
        try:
            found += [process] if os.getsid(process.pid) == number else []
        except ProcessLookupError:
            continue
    return living(found)


def test_sigkill_in_mid_run_and_in_mid_write_loses_nothing_stored(trial, dualrace, out, cluster):
    tracker = f"sqlite:///{dualrace.folder}/mlflow.db"
    command = ["run", trial.spec, "--out", out, "--tracking-uri", tracker]
    with Driver(dualrace, *command, "--workers", 1) as driver:
        until(lambda: trial.is_under_way(out) and (dualrace.folder / "mlflow.db").exists(), driver)
        assert "another dualrace is writing" in dualrace(*command, status=2).stderr
        assert "unfinished" in dualrace("report", out).stdout
        family = driver.family()
        scratch = scratch_of(family)
        driver.kill()
        until(lambda: not living(family))
    assert not scratch.exists()

    before = stored(out)
    trial.hold(TASKS)
    for name in ("parts/", "solutions"):
        killer = [sys.executable, ROOT / "tests/support/killer.py", name]
        with Driver(dualrace, *command, *joining(dualrace, cluster), before=killer) as driver:
            driver.ends_with(-signal.SIGKILL)
        (torn,) = out.rglob("*.unfinished")
        assert name in str(torn) and torn.stat().st_size > 100
        assert before.items() <= stored(out).items()
    assert len(stored(out)) == TASKS
    trial.assert_resumes(out, tracker)
    assert len(mirrored(tracker)) == TASKS


@pytest.mark.parametrize(
    ("number", "moment"), [(signal.SIGINT, "start"), (signal.SIGTERM, "start"), (signal.SIGINT, "run")]
)
def test_a_signal_ends_the_driver_and_all_its_processes(trial, dualrace, out, number, moment):
    tracker = f"sqlite:///{dualrace.folder}/mlflow.db" if moment == "run" else None
    tracking = ["--tracking-uri", tracker] if tracker else ["--no-mlflow"]
    with Driver(dualrace, "run", trial.spec, "--out", out, "--workers", 1, *tracking) as driver:
        if moment == "start":
            until(lambda: any(process.name() == "gcs_server" for process in living(driver.family())), driver)
        else:
            until(lambda: trial.is_under_way(out), driver)
        family = driver.family()
        os.killpg(driver.pid, number)
        assert driver.ends_with(128 + number).count("Interrupted") == 1
        until(lambda: not living(family) and not in_session(driver.pid))
    trial.assert_resumes(out, tracker)


def test_sigterm_frees_the_workers_of_a_cluster_that_lives_on(trial, dualrace, out, cluster):
    with Driver(dualrace, "run", trial.spec, "--out", out, "--no-mlflow", *joining(dualrace, cluster)) as driver:
        until(lambda: trial.is_under_way(out), driver)
        tasks = [psutil.Process(process) for _, process, _ in trial.waiting()]
        driver.terminate()
        driver.ends_with(143)
    until(lambda: not living(tasks))
    trial.assert_resumes(out)


def test_a_driver_that_is_stuck_in_native_code_is_ended_by_force(tmp_path):
    script = """
import ctypes, signal, subprocess, sys
from orchestrator.cli import signals
signals.GRACE_SECONDS = 0.2
with signals.stopping_on_signals():
    child = subprocess.Popen(["sleep", "600"], stdout=subprocess.DEVNULL)
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    print(child.pid, flush=True)
    ctypes.CDLL(None).sleep(600)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as driver:
        child = psutil.Process(int(driver.stdout.readline()))
        driver.send_signal(signal.SIGINT)
        assert driver.wait(300) == 130
    until(lambda: not living([child]))


def test_the_next_start_removes_a_temporary_folder_that_nobody_holds():
    script = "from orchestrator.cluster.scratch import scratch_folder as s\n"
    script += "with s() as f: print(f, flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as holder:
        folder = Path(holder.stdout.readline().strip())
        with scratch_folder():
            assert folder.exists()
        holder.kill()
    with scratch_folder():
        until(lambda: not folder.exists())


def test_a_killed_worker_and_a_killed_task_cost_nothing(trial, dualrace, out, cluster):
    with Driver(dualrace, "run", trial.spec, "--out", out, "--no-mlflow", *joining(dualrace, cluster)) as driver:
        until(lambda: len(trial.waiting()) == 2, driver)
        (_, task, _), (_, orphan, worker) = trial.waiting()
        victims = [psutil.Process(task), psutil.Process(orphan)]
        os.kill(task, signal.SIGKILL)
        os.kill(worker, signal.SIGKILL)
        until(lambda: not living(victims), driver)
        trial.hold(TASKS)
        assert "A worker was lost" in driver.ends_with(0) and "(raylet)" not in driver.communicate()
    trial.assert_whole(out)


@pytest.fixture
def small_disk(tmp_path):
    """A file system of 4 MB that only its own mount namespace has, reached through `/proc`."""
    if not can("unshare", "--mount", "mount", "-t", "tmpfs", "none", tmp_path):
        pytest.skip("a small disk needs root and unshare")
    script = 'mount -t tmpfs -o size=4m none "$0" && echo && exec cat'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, tmp_path], **pipes) as holder:
        holder.stdout.readline()
        yield Path(f"/proc/{holder.pid}/root{tmp_path}")


def test_a_full_disk_gets_one_message_and_loses_nothing_stored(trial, dualrace, small_disk, cluster):
    out, ballast, tracker = small_disk / "out", small_disk / "ballast", f"sqlite:///{dualrace.folder}/mlflow.db"
    command = ["run", trial.spec, "--out", out, "--tracking-uri", tracker, *joining(dualrace, cluster)]
    with Driver(dualrace, *command) as driver:
        until(lambda: trial.is_under_way(out), driver)
        with pytest.raises(OSError, match="No space"):
            ballast.write_bytes(bytes(5_000_000))
        trial.hold(TASKS)
        messages = [line for line in driver.ends_with(1).splitlines() if not line.startswith("trial: ")]
    assert len(messages) == 1 and f"cannot write {out}" in messages[0] and "no space left" in messages[0]
    assert "no space left" in dualrace(*command, status=1).stderr
    ballast.unlink()
    trial.assert_resumes(out, tracker)
