"""A process that outlives a killed driver for a moment, to clear away its Ray.

Ray's agents would stay for a minute, and its folder for good. Each line of standard input names a process by its
id and starting time, and the input ends when the driver does.
"""

import contextlib
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import psutil


@contextlib.contextmanager
def janitor(folder: Path) -> Iterator[Callable[[Iterable[psutil.Process]], None]]:
    """Gives a function that puts processes in the janitor's care."""
    command = [sys.executable, "-P", __file__, str(folder)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=2, bufsize=0, start_new_session=True) as process:

        def entrust(processes: Iterable[psutil.Process]) -> None:
            for each in processes:
                with contextlib.suppress(psutil.Error, OSError):
                    process.stdin.write(f"{each.pid} {each.create_time()}\n".encode())  # type: ignore[union-attr]

        try:
            yield entrust
        finally:
            process.kill()


def family(started: set[psutil.Process]) -> set[psutil.Process]:
    found = set(started)
    for process in started:
        with contextlib.suppress(psutil.Error):
            found.update(process.children(recursive=True))
    return found


def kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):  # psutil checks that the id has not passed to another process.
            process.kill()


def _clear_away(folder: str) -> None:
    # Slurm sends SIGTERM to all of a job's processes, and may follow it with SIGKILL as soon as the script has ended.
    signal.signal(signal.SIGTERM, lambda *_: shutil.rmtree(folder, ignore_errors=True))
    processes = []
    for line in sys.stdin:
        pid, started = line.split()
        with contextlib.suppress(psutil.Error):
            if (process := psutil.Process(int(pid))).create_time() == float(started):
                processes.append(process)
    kill(processes)
    psutil.wait_procs(processes, timeout=0.2)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _clear_away(sys.argv[1])
