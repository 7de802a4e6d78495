import json
import shutil
import sys

import numpy as np
import pytest

from instances import load
from solvers.outside.transcript import HEAD_BYTES, TAIL_BYTES
from tests.support.programs import BOTH, Project
from workers.node_files import SCRATCH

ARGUMENTS = 'for word in "$@"; do printf "<%s>\\n" "$word"; done; echo best: 1'


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setenv(SCRATCH, str(tmp_path / "node"))
    return Project(tmp_path / "project")


def test_the_last_match_counts_and_every_match_makes_the_curve(project):
    row = project.run('echo best: 9; echo bound: 1 >&2; echo "best: 8 bound: 2 best: $(cat "$1")"', parse=BOTH)
    assert (row["status"], row["stop_reason"], row["lower_bound"], row["objective"]) == ("ok", "finished", 2, 7)
    assert (row["reported"], row["label"], row["algorithm"], row["iterations"]) == (1, "solver", "program", None)
    np.testing.assert_array_equal(row["trace"]["objective"], [9, 9, 7])
    np.testing.assert_array_equal(row["trace"]["lower_bound"], [np.nan, 1, 2])
    assert 0 < row["trace"]["seconds"][0] <= row["trace"]["seconds"][-1]


@pytest.mark.parametrize("value", ["two words", "$(touch x); `id` > y", "'\"\\", "{seed}", "*", "", "größe"])
def test_each_value_stays_one_argument(project, value):
    row = project.run(ARGUMENTS, command=["./solver", "{text}", "-x={text}"], params={"text": value})
    assert row["output"] == f"<{value}>\n<-x={value}>\nbest: 1\n"


def test_how_values_and_braces_are_written(project):
    command = ["./solver", "{seed}", "{time_limit}", "{real}", "{on}", "{{seed}}", '{"a": {"b": 1}}', 4]
    row = project.run(ARGUMENTS, {"seeds": [5], "time_limit": 60}, command=command, params={"real": 1e-7, "on": True})
    assert row["output"].splitlines()[:-1] == [f"<{w}>" for w in (5, 60, "1e-07", "true", "{seed}", command[6], 4)]
    assert json.loads(row["params"]) == {"real": 1e-7, "on": True}


def test_without_patterns_the_last_line_of_json_gives_the_columns(project):
    last = {"objective": 3, "iterations": 12, "nodes": 4, "status": "optimal", "reported": 0, "lower_bound": None}
    body = f"echo '{{\"objective\": 5, \"early\": 1}}'; printf .. >&2; echo '{json.dumps(last)}'; echo bye"
    row = project.run(body, parse={})
    assert (row["objective"], row["iterations"], row["nodes"], row["lower_bound"]) == (3, 12, 4, None)
    assert (row["status"], row["metric_status"], row["reported"], "early" in row) == ("ok", "optimal", 1, False)
    assert list(row["trace"]["objective"]) == [5, 3]


def test_a_maximization_is_negated(project):
    parse = {"objective": r"best: (\S+)", "upper_bound": r"bound: (\S+)"}
    row = project.run("echo best: 8 bound: 10", {"options": {"maximize": True}}, parse=parse)
    assert (row["objective"], row["lower_bound"], row["profit"], row["profit_upper_bound"]) == (-8, -10, 8, 10)
    assert (row["sense"], list(row["trace"]["objective"])) == ("max", [-8])


@pytest.mark.parametrize(("printed", "value"), [("inf", None), ("-nan", None), ("n/a", None), ("-1.5D+02", -150)])
def test_spellings_of_a_value(project, printed, value):
    row = project.run(f"echo best: 4; printf 'best: \\033[1m{printed}\\033[0m'")
    assert (row["status"], row["objective"]) == ("ok", value)


@pytest.mark.parametrize(
    ("body", "parse", "cause"),
    [
        ("echo best: 1 bound: 0; echo last words >&2; exit 3", BOTH, "exit status 3"),
        ("echo best: 1 bound: 0; echo last words; kill -SEGV $$", BOTH, "signal 11"),
        ("echo best: 1; echo last words", BOTH, r"'bound: (\S+)' matches no line"),
        ("echo best: 1,5 bound: 0; echo last words", BOTH, "'1,5', which is no number"),
        ("echo last words", {}, "no line of JSON"),
        ("echo '{\"objective\": 2}'; echo '{\"objective\": inf}'; echo last words", {}, "not valid JSON"),
    ],
)
def test_a_failure_has_no_number_and_shows_the_end_of_the_output(project, body, parse, cause):
    row = project.run(f"seq 1000; {body}", parse=parse)
    assert (row["status"], row["objective"], row["lower_bound"], row["reported"]) == ("failed", None, None, 1)
    assert cause in row["error"] and row["error"].endswith("last words") and "\n500\n" not in row["error"]
    assert "\n500\n" in row["output"]


def test_a_script_that_cannot_start_says_why(project):
    project.write("solver", "#!/bin/sh\r\necho best: 1\r\n", 0o755)
    assert "Windows line end" in project.run()["error"]


@pytest.mark.parametrize("limit", ["time_limit", "wall_limit"])
def test_a_program_that_is_killed_keeps_its_whole_lines(project, limit):
    for seconds in (0.2, 5, 60):  # A busy machine may not get as far as the output.
        if (row := project.run("echo best: 123; printf 'best: 1'; sleep 600", {limit: seconds}, parse=BOTH))["output"]:
            break
    assert (row["status"], row["stop_reason"], row["objective"], row["lower_bound"]) == ("ok", limit, 123, None)


def test_one_that_has_printed_no_result_has_timed_out(project):
    row = project.run("sleep 600", {"time_limit": 0.05})
    assert (row["status"], row["objective"]) == ("timeout", None)


def test_one_that_is_told_its_limit_may_overrun_a_little(project):
    limits = {"time_limit": 0.01, "wall_limit": 600}
    row = project.run("sleep 0.1; echo best: 1", limits, command=["./solver", "{time_limit}"])
    assert (row["stop_reason"], row["objective"]) == ("finished", 1)


def test_the_memory_limit_covers_children_and_keeps_the_output(project):
    hog = f"{sys.executable} -c \"import time; held = b'x' * 10**8; time.sleep(600)\""
    row = project.run(f"echo best: 4; {hog}; echo best: 3", {"memory_limit": 60})
    assert (row["status"], row["objective"], row["output"]) == ("out_of_memory", 4, "best: 4\n")


def test_long_output_is_cut_in_the_middle_but_read_whole(project):
    row = project.run("seq 20000; echo best: 5; seq 20000")
    assert row["objective"] == 5 and len(row["output"]) < HEAD_BYTES + TAIL_BYTES + 50
    assert row["output"].startswith("1\n2\n") and row["output"].endswith("\n20000\n")
    assert (
        f"[{2 * len(''.join(f'{n} ' for n in range(1, 20001))) + 8 - HEAD_BYTES - TAIL_BYTES:,} bytes" in row["output"]
    )


def test_files_arrive_in_their_places_with_their_modes(project):
    project.write("../above.txt", "1")
    project.write("tables/deep/t.txt", "20")
    project.write("named.cfg", "300")
    project.write("left-behind.txt", "")
    project.script("echo 4000", "bin/helper")
    total = "$(cat ../above.txt) + $(cat tables/deep/t.txt) + $(cat named.cfg) + $(bin/helper)"
    project.script(f"test -e left-behind.txt -o -x named.cfg || echo best: $(({total}))")
    (task,) = project.tasks(command=["./solver", "--settings=named.cfg"], files=["../*.txt", "tables", "bin/helper"])
    for name in ("tables", "bin"):
        shutil.rmtree(project.folder / name)
    assert project.outcome(task).columns["objective"] == 4321


def test_a_script_finds_the_modules_beside_it_wherever_it_runs(project):
    project.write("sibling.py", "VALUE = 6")
    script = project.write("main.py", "import sibling; print('best:', sibling.VALUE)")
    (task,) = project.tasks(command=[sys.executable, "-S", str(script)], files=["sibling.py"])
    assert project.outcome(task).columns["objective"] == 6
    script.write_text("print('best: 0')")
    assert (task.label, project.outcome(task).columns["objective"]) == ("main.py", 6)


def test_the_workers_of_a_node_fetch_each_file_once(project):
    project.script("echo best: $(cat $1)")
    tasks = project.tasks({"seeds": [1, 2, 3]})
    assert [project.outcome(task).columns["objective"] for task in tasks] == [7, 7, 7]
    assert list(project.fetched.values()) == [1, 1]


@pytest.mark.parametrize("length", [10, 1_100_000])
def test_what_a_task_writes_reaches_no_other(project, length):
    project.write("data/a.txt", "x" * length)
    project.script('echo best: $(cat "$1" note | wc -c); chmod u+w "$1"; echo more >> "$1"; echo note > note')
    assert [project.outcome(task).columns["objective"] for task in project.tasks({"seeds": [1, 2]})] == [length] * 2
    assert not (project.folder / "note").exists()


def test_an_instance_of_ours_arrives_as_its_own_file_or_a_written_one(project):
    spec = {"problem": "mstc", "instances": ["mstc:nodes=6,edges=9,conflicts=3,seed=1"]}
    row = project.run('cat "$1"; case "$1" in *.cms) echo "# best: 1";; esac', spec)
    path = project.write("own.cms", row["output"])
    assert load(path).digest == load(spec["instances"][0]).digest == row["instance_digest"]
    again = project.run('cat "$1"', {"problem": "mstc", "instances": ["own.cms"]})
    assert again["output"] == path.read_text() and again["objective"] == 1
