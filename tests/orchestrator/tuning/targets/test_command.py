"""A spec's entry with a `command` as the target."""

import pytest

import dualrace
from instances.errors import InputError
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile

HEAD = 'problem = "file"\ninstances = ["data/*"]\nminimize = "objective"\nbudget = 30\nrace.sampling = "grid"\n'
SPACE = """[space]
x = { ordinal = [1, 2, 3] }
extra = { ordinal = [0, 5], when = "x == 3" }
"""
ENTRY = r"""command = ["./solver", "{instance}", "{x}", "{offset}", "--extra", "{extra}", "{{x}}"]
parse = { objective = 'best: (\S+)' }
params = { offset = 100 }
"""
SOLVER = 'echo "best: $(( ($2 - 2) * ($2 - 2) + $3 + $(cat "$1") ))"; echo "$4"'


def test_the_winner_runs_as_a_spec_with_the_same_results(tuning, cluster):
    tuning.script(SOLVER)
    tuned = dualrace.tune(tuning.write("s.toml", HEAD + ENTRY + SPACE), out=tuning.folder / "out", mlflow=False)
    assert tuned.best == {"x": 2} and tuned.failed == 0
    (task,) = plan(TomlFile.read(tuned.folder / "winner.toml")).tasks
    row = task.row(tuning.outcome(task))
    assert (row["objective"], row["reported"], row["label"]) == (107, 1, "solver tuned")
    assert task.recipe.algorithm.command[1:] == ("{instance}", "{x}", "{offset}", "{{x}}")


def test_an_entry_makes_the_same_tasks_as_in_a_spec(tuning):
    tuning.script(SOLVER)
    tuning.write("table.csv", "1")
    entry = f'[[algorithms]]\nlabel = "mine"\nfiles = ["table.csv"]\n{ENTRY}'
    scenario, values = tuning.toml(HEAD + SPACE + entry), {"x": 3, "extra": 5}
    assert scenario.target.title == "the program mine"
    winner = tuning.write("winner.toml", scenario.target.winner_file(values, scenario.training).replace("[1]", "[55]"))
    assert [task.id for task in plan(TomlFile.read(winner)).tasks] == [tuning.task(scenario, values).id]


def test_a_command_gets_its_bound_as_its_time_limit(tuning):
    tuning.script('echo "best: $1"; sleep "$2"')
    text = HEAD.replace("objective", "seconds") + ENTRY.split("\n")[1] + "\nrace.capping = true\nrace.bound_max = 500\n"
    scenario = tuning.toml(text + 'command = ["./solver", "{time_limit}", "{x}"]\nspace.x.ordinal = [0, 0.1]')
    rows = [tuning.row(scenario, {"x": 0.1}, bound) for bound in (0.05, 500)]
    assert [(row["objective"], row["stop_reason"]) for row in rows] == [(0.05, "capped"), (500, "finished")]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("./solver", "./missing", 6, "there is no program"),
        ('"{x}"', '"{y}"', 6, "unknown placeholder 'y'"),
        ('"{x}", ', "", 6, "'x' never reaches the program"),
        (r"(\S+)", r"\S+", 7, "one pair of parentheses"),
        ("offset = 100", "offset = [1, 2]", 8, "tune it under"),
        ("offset = 100", "offset = 1, x = 2", 8, "both fixed and tuned"),
        ('minimize = "objective"', "", None, "say what is better"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(tuning, old, new, line, cause):
    tuning.script(SOLVER)
    with pytest.raises(InputError, match=cause) as caught:
        tuning.toml((HEAD + ENTRY + SPACE).replace(old, new, 1))
    assert caught.value.line == line
