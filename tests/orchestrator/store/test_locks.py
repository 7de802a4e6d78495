"""The output folder's lock on a file system without `flock`, held from another machine."""

import errno
import fcntl
import os
import signal
import subprocess
import sys

import pytest

from instances import InputError
from orchestrator.store import locks
from orchestrator.store.claim import lock_folder

HOLDER = """
import errno, fcntl, pathlib, runpy, socket, sys, time

def flock(*_):
    raise OSError(errno.ENOSYS, "no flock")

fcntl.flock, socket.gethostname = flock, lambda: "elsewhere"
locked = runpy.run_path(sys.argv[1])["locked"]
locked.__globals__["LEASE_SECONDS"] = float(sys.argv[2])
with locked(pathlib.Path(".lock")):
    print(flush=True)
    while True:
        time.sleep(0.05)
"""


def without_flock(monkeypatch, number=errno.ENOSYS):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", flock)


@pytest.fixture
def holder(tmp_path, monkeypatch):
    without_flock(monkeypatch)
    monkeypatch.setattr(locks, "LEASE_SECONDS", 2.0)
    command = [sys.executable, "-c", HOLDER, locks.__file__, "2"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() and "elsewhere" in (tmp_path / ".lock.lease").read_text()
        yield process
        process.kill()


def test_a_living_holder_keeps_the_lock_and_a_killed_one_does_not(holder, tmp_path):
    with pytest.raises(InputError, match="another dualrace"):
        lock_folder(tmp_path)
    holder.kill()
    holder.wait()
    lock_folder(tmp_path).release()
    assert not list(tmp_path.glob("*.lease*"))


def test_a_suspended_holder_stops_when_it_finds_a_successor(holder, tmp_path):
    holder.send_signal(signal.SIGSTOP)
    lock = lock_folder(tmp_path)
    holder.send_signal(signal.SIGCONT)
    assert b"is lost" in holder.communicate(timeout=300)[1] and holder.returncode
    assert (tmp_path / ".lock.lease").exists()
    lock.release()


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_each_way_to_lack_flock_gets_a_lease(tmp_path, monkeypatch, number):
    without_flock(monkeypatch, number)
    with locks.locked(tmp_path / "lock"):
        assert (tmp_path / "lock.lease").exists()
    assert not (tmp_path / "lock.lease").exists()
