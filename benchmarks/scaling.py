"""The whole of `dualrace run`, with report and MLflow, on ever more short tasks; and how soon Ctrl-C ends it.

It needs Linux, for the peak memory.
"""

import argparse
import contextlib
import os
import re
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.machine import print_machine


def start(folder: str, tasks: int, milliseconds: float = 1.0) -> psutil.Popen:
    plugin, grid = Path(__file__).with_name("spin.py"), [milliseconds + step / 1e6 for step in range(10)]
    Path(folder, "spin.toml").write_text(
        f"plugins = ['{plugin}']\ninstances = ['lq']\nseeds = {list(range(tasks // 10))}\n"
        f"algorithms = [{{name = 'spin', params = {{milliseconds = {grid}}}}}]\n"
    )
    command = [str(Path(sys.executable).with_name("dualrace")), "run", "spin.toml"]
    return psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, process_group=0)


def usage(process: psutil.Process) -> tuple[float, float]:
    """Its seconds of CPU and its peak megabytes so far; zeros once it has ended."""
    try:
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[0]
        return sum(process.cpu_times()[:2]), int(peak) * 1024 / 1e6
    except (OSError, IndexError, psutil.Error):
        return 0.0, 0.0


def watch(driver: psutil.Popen) -> str:
    """Wait for the command. Returns what it and its mirror have used."""
    watched, used = {"driver": driver}, {}
    while driver.poll() is None:
        with contextlib.suppress(psutil.Error):
            for child in () if "mirror" in watched else driver.children():
                watched |= {"mirror": child} if "orchestrator.tracking.follower" in child.cmdline() else {}
        used = {name: max(used.get(name, (0.0, 0.0)), usage(process)) for name, process in watched.items()}
        time.sleep(0.2)
    if driver.returncode:
        sys.exit(f"dualrace ended with status {driver.returncode}")
    return "; ".join(f"the {name} used {cpu:.1f} s of CPU and {peak:.0f} MB" for name, (cpu, peak) in used.items())


def count_task_runs(database: Path) -> int:
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return connection.execute("SELECT count(*) FROM tags WHERE key = 'task_id'").fetchone()[0]


def measure(tasks: int, milliseconds: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        used, seconds = watch(start(folder, tasks, milliseconds)), time.perf_counter() - began
        runs = count_task_runs(Path(folder, "runs/mlflow.db"))
    print(f"{tasks:,} tasks and {runs:,} of their runs in MLflow: {seconds:.1f} s; {used}", flush=True)


def interrupt() -> None:
    with tempfile.TemporaryDirectory() as folder:
        driver = start(folder, 100_000)
        while driver.poll() is None and not list(Path(folder).glob("runs/*/parts/*.parquet")):
            time.sleep(0.1)
        family, began = driver.children(recursive=True), time.perf_counter()
        os.killpg(driver.pid, signal.SIGINT)
        status, seconds = driver.wait(), time.perf_counter() - began
    left = sum(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in family)
    print(f"Ctrl-C: exit status {status} after {seconds:.1f} s, {left} of {len(family)} processes left")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=int, nargs="*", default=[10_000, 100_000])
    parser.add_argument("--milliseconds", type=float, default=1.0, help="of one task")
    arguments = parser.parse_args()
    print_machine()
    for tasks in arguments.tasks:
        measure(tasks, arguments.milliseconds)
    interrupt()


if __name__ == "__main__":
    main()
