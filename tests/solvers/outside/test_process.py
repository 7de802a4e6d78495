import os
import shutil
import subprocess
import sys

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.outside import process
from solvers.outside.process import call
from solvers.outside.transcript import Lines
from tests.support.programs import has_ended

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans to their ancestor")
CHILDREN = {
    "in the background": "sleep 600 & echo $!",
    "deaf": "trap '' TERM; sleep 600 & echo $!",
    "in a session of its own": "setsid sleep 600 & echo $!",
    "an orphan": "(setsid sleep 600 & echo $!)",
}


@linux
@pytest.mark.parametrize("start", CHILDREN.values(), ids=CHILDREN)
@pytest.mark.parametrize("then", ["exit", "sleep 600"])
def test_no_child_outlives_the_call(start, then, tmp_path, monkeypatch):
    monkeypatch.setattr(process, "GRACE_SECONDS", 0.05)
    for seconds in (0.2, 5, 60):  # A busy machine may not get as far as the child.
        ended = call(["sh", "-c", f"{start}; {then}"], tmp_path, seconds=None if then == "exit" else seconds)
        if ended.output:
            break
    assert ended.stopped == (None if then == "exit" else "time")
    assert not psutil.pid_exists(int(ended.output))


def test_the_callers_other_children_are_left_alone(tmp_path):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as other:
        call(["sh", "-c", "trap 'kill 0' EXIT; sleep 600 &"], tmp_path)
        assert other.poll() is None


@linux
def test_a_program_dies_with_its_caller(tmp_path):
    script = (
        "from solvers.outside.process import call\n"
        "call(['sh', '-c', 'sleep 600 & echo $!; wait'], '.', listener=lambda _, line: print(line, flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as caller:
        sleeper = psutil.Process(int(caller.stdout.readline()))
        caller.kill()
    assert has_ended(sleeper)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_c_program_that_never_flushes_is_heard_before_it_ends(tmp_path):
    (tmp_path / "a.c").write_text('#include <stdio.h>\n#include <unistd.h>\nint main() { puts("one"); pause(); }')
    subprocess.run(["cc", "a.c"], cwd=tmp_path, check=True)

    def stop(_, line):
        raise KeyboardInterrupt(line)

    with pytest.raises(KeyboardInterrupt, match="one"):
        call(["./a.out"], tmp_path, listener=stop, seconds=60)
    assert "a.out" not in [child.name() for child in psutil.Process().children()]


def test_a_solver_behind_a_script_may_print_after_the_signal(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "GRACE_SECONDS", 60)
    (tmp_path / "inner").write_text("trap 'sleep 0.1; echo last; exit' TERM; echo ready; sleep 600 & wait")
    for seconds in (0.2, 5, 60):
        if (ended := call(["sh", "-c", "sh inner; echo never"], tmp_path, seconds=seconds)).output:
            break
    assert (ended.output, ended.stopped) == ("ready\nlast\n", "time")


def test_the_streams_are_kept_apart_and_no_descriptor_is_left_open(tmp_path):
    before = psutil.Process().num_fds()
    ended = call(["sh", "-c", "cat; echo out; echo err >&2; exit 3"], tmp_path)
    assert (ended.output, ended.errors, ended.how) == ("out\n", "err\n", "exit status 3")
    assert sorted(ended.log.split()) == ["err", "out"]
    with pytest.raises(FileNotFoundError):
        call([os.fspath(tmp_path / "absent")], tmp_path, listener=print)
    assert psutil.Process().num_fds() == before


@given(st.text("aß \n\r", max_size=30), st.integers(1, 5))
def test_lines_do_not_depend_on_how_the_bytes_arrive(text, step):
    heard, data = [], f"{text}\n".encode()
    lines = Lines(lambda _, line: heard.append(line))
    for start in range(0, len(data), step):
        lines.add(0.0, data[start : start + step])
    assert heard == [line for line in text.splitlines() if line]
