"""How a runner is found and called, and what its answer means."""

import math
import os
import shlex
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dualrace
from instances.errors import InputError
from orchestrator.tuning.targets.shell_words import shell_words

LOG = '{ printf "[%s]" "$@"; echo; } >> calls\n'
PIECES = ["a", " ", "\t", "=", "/", " ~/x", "$TWO ", "${TWO}", "'b $TWO'", '"c $TWO"', '"\\"\\$"', "\\ ", "''", "é"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), min_size=10, max_size=10))
def test_words_are_those_of_a_shell(monkeypatch, lines):
    monkeypatch.setenv("TWO", "one  two")
    script = "\n".join(f'for word in {line}; do printf "[%s]" "$word"; done; echo' for line in lines)
    theirs = subprocess.run(["sh", "-c", script], capture_output=True, text=True, check=True).stdout.splitlines()
    assert ["".join(f"[{word}]" for word in shell_words(line)) for line in lines] == theirs


@given(st.lists(st.text(max_size=5), max_size=4))
def test_quoted_text_stays_text(words):
    assert shell_words(shlex.join(words)) == words


@pytest.mark.parametrize(
    ("line", "instance", "expected"),
    [
        ("'{instance}' {targetRunnerArgs}", 'north  {"n": 10};', '[north  {"n": 10};][--x][0.5]'),
        ("{instance} '{targetRunnerArgs}'", "north 10", "[north][10][--x 0.5]"),
        ("-i={instance}! {targetRunnerArgs}", "north {seed}", "[-i=north][{seed}!][--x][0.5]"),
        ("{seed} \\\n  '' {bound}\n {targetRunnerArgs}", "a", "[55][][--x][0.5]"),
        ("{instance} {targetRunnerArgs}", "~/a $HOME/b '$HOME'", "[/home/u/a][/home/u/b][$HOME][--x][0.5]"),
    ],
)
def test_the_command_line_is_split_as_in_irace(tuning, monkeypatch, line, instance, expected):
    monkeypatch.setenv("HOME", "/home/u")
    tuning.row(tuning.irace(f'targetCmdline = "{line}"', LOG + "echo 1", instance))
    assert tuning.calls() == [expected]


@pytest.mark.parametrize(
    ("line", "expected"),
    [("Instances/a.tsp", "Instances/a.tsp"), ("a.tsp", "TOP/Instances/a.tsp"), ("a", "TOP/Instances/a")],
)
def test_the_files_show_which_version_a_list_is_for(tuning, line, expected):
    tuning.write("Instances/a.tsp", "1")
    assert tuning.irace("", instances=line).training[0].words == (expected.replace("TOP", str(tuning.folder)),)


def test_links_among_the_instances_are_followed_but_not_in_a_circle(tuning):
    tuning.write("elsewhere/b.txt", "")
    (tuning.folder / "data/more").symlink_to("../elsewhere")
    (tuning.folder / "elsewhere/back").symlink_to("../data")
    scenario = tuning.irace('trainInstancesFile = ""; trainInstancesDir = "data"')
    assert [os.path.relpath(each.source, tuning.folder) for each in scenario.training] == [
        "data/a.txt",
        "data/more/b.txt",
    ]


def test_a_runner_is_found_on_the_path(tuning, monkeypatch):
    tuning.script("echo 4", "bin/my-runner")
    monkeypatch.setenv("PATH", str(tuning.folder / "bin"), prepend=os.pathsep)
    assert tuning.row(tuning.irace('targetRunner = "my-runner"'))["cost"] == 4
    tuning.script("echo 5 >&2", "my-runner")
    assert tuning.row(tuning.irace('targetRunner = "my-runner"'))["cost"] == 5


def test_each_try_has_its_own_timeout(tuning):
    runner = 'echo try >> calls; [ "$(wc -l < calls)" -gt 1 ] || sleep 600; echo 3'
    scenario = tuning.irace("targetRunnerTimeout = 1; targetRunnerRetries = 30", runner)
    assert tuning.task(scenario).order().limits.wall_limit is None
    assert tuning.task(scenario).id == tuning.task(tuning.irace("targetRunnerTimeout = 1", runner)).id
    assert tuning.row(scenario)["cost"] == 3 and len(tuning.calls()) > 1
    row = tuning.row(tuning.irace("targetRunnerTimeout = 0.1; targetRunnerRetries = 1", "sleep 600"))
    assert row["status"] == "failed" and "killed after 0.1 s" in row["error"]


@pytest.mark.parametrize(
    ("answer", "bound", "reason"),
    [("2 2", 2.5, "returned"), ("2.5 2.5", 2.5, "capped"), ("9 100000", 1e5, "capped"), ("Inf 3", 2.5, "rejected")],
)
def test_a_runner_gets_its_bound_and_is_capped_if_it_takes_all_of_it(tuning, answer, bound, reason):
    scenario = tuning.irace("maxTime = 1e7; boundMax = 100000", f'echo "$@" >> calls; echo {answer}')
    row = tuning.row(scenario, bound=bound)
    assert (row["status"], row["stop_reason"], row["bound"]) == ("ok", reason, bound)
    assert scenario.target.seconds(row) == float(answer.split()[1])
    assert tuning.calls() == [f"7 1 55 a {bound:g} --x 0.5"]
    assert len({tuning.task(scenario, bound=each).id for each in (None, 1.0, 2.0)}) == 3


@pytest.mark.parametrize(
    ("result", "outcome"),
    [
        ('"status": "SUCCESS", "cost": 3, "runtime": 0.5', ("returned", 3)),
        ('"status": "SAT", "runtime": 0.5', ("returned", 0.5)),
        ('"status": "TIMEOUT", "cost": 20, "runtime": 1.9', ("capped", 20)),
        ('"status": "CRASHED", "cost": 0, "runtime": 0', (None, None)),
    ],
)
def test_an_aclib_wrapper(tuning, result, outcome):
    tuning.write("parameters.txt", 'x "x" r (0, 1)\n')
    runner = f"echo \"$@\" >> calls; echo starting; echo 'Result of this algorithm run: {{{result}}}'"
    row = tuning.row(tuning.irace("aclib = 1; boundMax = 2", runner), bound=2)
    assert (row["stop_reason"], row.get("cost")) == outcome
    assert tuning.calls() == ["--cutoff 2 --instance a --seed 55 --config -x 0.5"]


@pytest.mark.parametrize(
    ("scheduler", "query", "listed", "gone"),
    [
        ("slurm", "squeue", "echo '  4711 main job R'", "true"),
        ("slurm", "squeue", "echo 'Unable to contact slurm controller' >&2; exit 1", "echo Invalid job id >&2; exit 1"),
        ("sge", "qstat", "echo job_number: 4711", "exit 1"),
        ("torque", "qstat", "echo '4711.head job me 0 R batch'", "echo '4711.head job me 0 C batch'"),
        ("htcondor", "condor_q", "echo 'me ID: 4711 1/1 10:00 _ 1 _ 1 4711.0'", "echo 'Total for query: 0 jobs'"),
    ],
)
def test_a_submitted_job_is_waited_for(tuning, monkeypatch, scheduler, query, listed, gone):
    calls = tuning.folder / "calls"
    tuning.script(
        f'echo "$@" >> {calls}; if [ $(wc -l < {calls}) -lt 2 ]; then {listed}; else {gone}; fi', f"bin/{query}"
    )
    monkeypatch.setenv("PATH", str(tuning.folder / "bin"), prepend=os.pathsep)
    tuning.script("echo 1", "evaluate")
    row = tuning.row(tuning.irace(f'batchmode = "{scheduler}"; targetEvaluator = "evaluate"', "echo 4711"))
    assert row["status"] == "ok" and [call.split()[-1] for call in tuning.calls()] == ["4711"] * 2


def test_an_evaluator_is_asked_once_for_each_field_even_across_a_resume(tuning, caplog):
    tuning.script('echo "$@" >> calls; cat out-$1 && rm out-$1', "evaluate")

    def judge():
        scenario = tuning.irace('targetEvaluator = "evaluate"', '[ "$1" = 3 ] || echo "$6" > out-$1')
        tasks = [tuning.task(scenario, {"x": number / 10}, number=number) for number in (1, 2, 3)]
        return lambda ids: scenario.judge(tuning.folder)(ids, scenario.training[0], 55), scenario, tasks

    _, scenario, tasks = judge()
    assert {tuning.outcome(task).columns["status"] for task in tasks} == {"ok"}
    assert tuning.task(scenario, {"x": 0.1}, number=4).id != tasks[0].id
    ask = scenario.judge(tuning.folder)
    answers = [ask(ids, scenario.training[0], 55) for ids in ([1, 2], [2, 3])]
    assert answers[0] == [0.1, 0.2] and answers[1][0] == 0.2 and math.isnan(answers[1][1])
    assert tuning.calls() == ["1 1 55 a 2 1 2", "2 1 55 a 2 1 2", "2 1 55 a 2 2 3", "3 1 55 a 2 2 3"]
    assert "Configuration 3 ranks last on a" in caplog.text
    resumed = judge()[0]
    assert str([resumed([1, 2]), resumed([2, 3])]) == str(answers) and len(tuning.calls()) == 4
    with pytest.raises(InputError, match="the evaluator ended with exit status 1"):
        resumed([3])


def test_a_tuning_with_an_evaluator_finds_the_best_and_resumes_without_a_call(tuning, cluster):
    """The cost is the distance from 0.3, as a share of the largest in the field."""
    tuning.script(
        'own="out-$1-$2-$3"; end="$2-$3"; shift 5; echo "$own" >> calls\n'
        'files=$(for id; do echo "out-$id-$end"; done)\n'
        "awk '{ d = ($1 - 0.3) ^ 2; if (NR == 1) own = d; if (d > most) most = d } END { print own / (most + 1e-9) }' "
        '"$own" $files',
        "evaluate",
    )
    lines = 'targetEvaluator = "evaluate"; testInstances = c("t", "u"); testIterationElites = 1'
    tuning.irace(lines, 'echo "$6" > "out-$1-$2-$3"')
    first = dualrace.tune(tuning.folder / "scenario.txt", out=tuning.folder / "out", mlflow=False)
    assert first.failed == 0 and first.best["x"] == pytest.approx(0.3, abs=0.08)
    assert len(set(calls := tuning.calls())) == first.tasks < len(calls)
    for file in tuning.folder.glob("out-*"):
        file.unlink()
    again = dualrace.tune(tuning.folder / "scenario.txt", out=tuning.folder / "out", mlflow=False)
    assert (again.elites, again.computed, tuning.calls()) == (first.elites, 0, calls)
