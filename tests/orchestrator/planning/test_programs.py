import dataclasses
import shutil

import pytest

from instances import InputError, load
from orchestrator.planning.plan import plan
from orchestrator.planning.programs import Command, ProgramKeys
from orchestrator.planning.tasks import Task
from orchestrator.planning.toml_file import TomlFile
from solvers.problems.file import File
from tests.support.programs import BEST, Project
from workers.node_files import SCRATCH
from workers.orders import OUTPUT, Limits

MSTC = "mstc:nodes=6,edges=9,conflicts=3,seed=1"


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setenv(SCRATCH, str(tmp_path / "node"))
    project = Project(tmp_path / "project")
    project.script('echo "$@"; echo best: 1')
    project.write("table.csv", "1")
    return project


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"command": ["./absent"]}, "there is no program"),
        ({"command": ["solver"]}, 'write "./solver"'),
        ({"command": ["./solver {instance}"]}, "a word of its own"),
        ({"command": "./solver {instance}"}, "no shell to split it"),
        ({"command": []}, "at least 1 item"),
        ({"command": [""]}, "no program"),
        ({"command": ["./table.csv"]}, "chmod"),
        ({"command": ["./{name}"], "params": {"name": ["solver", "absent"]}}, "there is no program"),
        ({"command": ["./solver", "{instnce}"]}, "Did you mean 'instance'"),
        ({"command": ["./solver", "{a:.2f}"], "params": {"a": 1}}, "unknown placeholder"),
        ({"command": ["./solver", "{time_limit}"]}, "no time_limit is set"),
        ({"params": {"alpha": [1, 2]}}, "never reaches the program"),
        ({"params": {"seed": 1}}, "cannot be called seed"),
        ({"command": ["./solver", "{a}"], "params": {"a": [[1, 2]]}}, "a program takes"),
        ({"parse": {"objective": "best: (.*"}}, "no regular expression"),
        ({"parse": {"objective": r"best: \S+"}}, "one pair of parentheses"),
        ({"parse": {"objective": r"best:\n(\S+)"}}, "within one line"),
        ({"parse": {"upper_bound": "(.*)"}}, "maximize = true"),
        ({"parse": {"lower_bound": "(.*)"}, "options": {"maximize": True}}, "called upper_bound"),
        ({"files": ["absent/*"]}, "means no file"),
        ({"prase": {}}, "Did you mean 'parse'"),
    ],
)
def test_a_bad_entry_is_refused_while_planning(project, entry, cause):
    with pytest.raises(InputError, match=cause):
        project.tasks(**entry)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"algorithms": ["nsbb"]}, "each entry needs a command"),
        ({"problem": None}, 'problem = "file"'),
        ({"problem": None, "instances": ["cb2"]}, "it has no file"),
        ({"algorithms": [{"command": ["./solver", word]} for word in "ab"]}, "Give each a label"),
        ({"reference": "best.csv"}, "write it as"),
        ({"reference": {"file": "best.csv"}}, "'column' is missing"),
        ({"reference": {"file": "best.csv", "column": "x"}}, "cannot read the file"),
    ],
)
def test_a_bad_spec_is_refused_while_planning(project, spec, cause):
    with pytest.raises(InputError, match=cause):
        project.tasks(spec)


@pytest.mark.parametrize("name", ["solver", "data/a.txt", "table.csv", "named.cfg", "bin/tool"])
def test_the_content_of_each_file_is_part_of_the_id(project, name, monkeypatch):
    project.write("named.cfg", "")
    monkeypatch.setenv("PATH", str(project.script("", "bin/tool").parent))
    entry = {"command": ["tool", "./solver", "named.cfg", "{instance}"], "files": ["*.csv"]}
    before = project.tasks(**entry)[0].id
    with (project.folder / name).open("a") as file:
        file.write("\n")
    assert project.tasks(**entry)[0].id != before


def test_names_and_places_are_not(project, tmp_path):
    before = project.tasks(files=["table.csv"])[0].id
    assert before not in (project.tasks()[0].id, project.tasks(files=["table.csv"], parse={})[0].id)
    project.folder = shutil.move(project.folder, tmp_path / "moved")
    (project.folder / "data/a.txt").rename(project.folder / "data/b.txt")
    assert project.tasks(files=["table.csv"], label="other")[0].id == before


def test_our_options_do_not_multiply_a_programs_tasks(project):
    spec = {"problem": "mstc", "instances": [MSTC], "options": {"preprocess": ["none", "edges"]}}
    assert [task.recipe.options_json for task in project.tasks(spec)] == ["{}"]


def test_an_instance_that_was_edited_in_python_is_written_out(project):
    project.script('cat "$1"; echo "# best: 1"')
    path = project.write("own.cms", project.run(spec={"problem": "mstc", "instances": [MSTC]})["output"])
    edited = dataclasses.replace(load(path), weights=load(path).weights + 1)
    path = project.write("sent.cms", project.run(spec={"problem": "mstc", "instances": [edited]})["output"])
    assert load(path).digest == edited.digest


def test_a_model_brings_its_blocks_and_its_sense(project):
    project.write("models/m.lp", "Maximize\n x + y\nSubject To\n one: x <= 1\n two: x + y <= 2\nGeneral\n x y\nEnd\n")
    project.write("models/m.dec", "NBLOCKS\n1\nBLOCK 1\none\nMASTERCONSS\ntwo\n")
    row = project.run('ls "$(dirname "$1")" | cat; echo best: 2', {"problem": "model", "instances": ["models"]})
    assert (row["output"].split()[:2], row["profit"], row["objective"]) == (["m.dec", "m.lp"], 2, -2)


def test_an_instance_that_changes_before_it_is_sent_is_refused(project):
    (task,) = project.tasks()
    project.write("data/a.txt", "8")
    with pytest.raises(InputError, match="has changed"):
        [pack() for pack in task.parcels().values()]


def test_for_a_tuning_inactive_parameters_are_left_out_and_runs_are_capped(project):
    project.script('echo "$@"; sleep "$1"; echo best: 1')
    keys = ProgramKeys(command=["./solver", "{pause}", "-a", "{a}", "-v", "--b={b}", "-c", "{c}"], parse=BEST)
    command, instance = Command(keys, project.folder, ["pause", "a", "b", "c"], Limits()), project.tasks()[0].instance
    outcome = project.outcome(Task(command.recipe(File, {}, {"pause": 0, "c": 3}, instance), instance))
    assert outcome.arrays[OUTPUT].tobytes() == b"0 -v -c 3\nbest: 1\n"
    capped = project.outcome(Task(command.recipe(File, {}, {"pause": 600}, instance, bound=0.05), instance))
    assert (capped.columns["status"], capped.columns["stop_reason"], capped.metrics) == (
        "ok",
        "capped",
        {"bound": 0.05},
    )


def test_reference_values_go_into_the_spec_and_into_no_id(project, caplog):
    project.write("data/b.txt", "8")
    project.write("best.csv", "instance;optimum\na.txt;0\nzz;4,5\n")
    spec = {"problem": "file", "instances": ["data"], "algorithms": [{"command": ["./solver"]}]}
    plain = plan(TomlFile(spec, project.folder / "spec.toml"))
    planned = plan(TomlFile(spec | {"reference": {"file": "best.csv", "column": "optimum"}}, project.folder / "s.toml"))
    (group,) = planned.spec["groups"]
    assert [each.get("reference") for each in group["instances"]] == [0, None]
    assert (group["reference_name"], group["unmatched_references"]) == ("optimum", ["zz"])
    assert "'zz'" in caplog.text and "no row for 'b'" in caplog.text
    assert [task.id for task in planned.tasks] == [task.id for task in plain.tasks]


def test_the_catalogue_gives_its_values_only_for_its_own_files_and_sense(data, tmp_path):
    def found(instance, **more):
        group = plan(TomlFile({"instances": [str(instance)], "problem": "gap", "algorithms": ["nsbb"], **more})).spec
        return group["groups"][0]["instances"][0].get("reference")

    (tmp_path / "a05100").write_bytes((data / "gap/a05100").read_bytes().replace(b"36", b"35", 1))
    assert found("a05100") == found(data / "gap/a05100") == 1698
    assert found(tmp_path / "a05100") is found("a05100", options={"maximize": True}) is None
