import pytest

from instances import InputError, load
from instances.mstc import write
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile

SPEC = """\
name = "steps"
problem = "mstc"
instances = [
    "mstc:seed=1",
    "mstc:seed=2",
]
seeds = [1, 2]
time_limit = 60

[options]
preprocess = "edges"

[[algorithms]]
name = "subgradient"
label = "sqrt"

[[algorithms]]
name = "nsbb"
params = { epsilon = [1e-5, 1e-3], first_step = 0.2 }
"""


@pytest.fixture
def tasks(tmp_path):
    def planned(text):
        (tmp_path / "spec.toml").write_text(text)
        return plan(TomlFile.read(tmp_path / "spec.toml")).tasks

    return planned


def ids(tasks):
    return {task.id for task in tasks}


def test_a_spec_makes_instances_times_grid_times_seeds(tasks):
    assert len(ids(tasks(SPEC))) == len(tasks(SPEC)) == 2 * 3 * 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[1, 2]", "[2, 1, 1]"),
        ("[1e-5, 1e-3]", "[0.001, 0.00001]"),
        (", first_step = 0.2", ""),
        ('preprocess = "edges"', ""),
        ("60", "60.0"),
        ('"sqrt"', '"other"'),
        ('"steps"', '"other"'),
    ],
)
def test_ids_ignore_order_spelling_defaults_and_names(tasks, old, new):
    assert ids(tasks(SPEC.replace(old, new))) == ids(tasks(SPEC))


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [("seed=2", "seed=3", 6), ("[1, 2]", "[1, 3]", 6), ("1e-3", "1e-2", 8), ('"edges"', '"none"', 0), ("60", "9", 0)],
)
def test_ids_change_with_whatever_changes_a_result(tasks, old, new, kept):
    assert len(ids(tasks(SPEC.replace(old, new))) & ids(tasks(SPEC))) == kept


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds", "sedes", "line 7: unknown key 'sedes'. Did you mean 'seeds'"),
        ('"nsbb"', '"nsb"', "line 18: unknown algorithm 'nsb'. Did you mean 'nsbb'"),
        ("epsilon", "epsilom", "line 19: unknown parameter of nsbb 'epsilom'"),
        ("0.2", "-1", "line 19: first_step = -1 .*greater than 0"),
        ("[1e-5, 1e-3]", "[]", "line 19: epsilon is an empty list"),
        ('"edges"', '"edge"', "line 11: preprocess = 'edge'"),
        ("mstc:seed=2", "none/*.cms", "line 5: the pattern 'none/.*matches no file"),
        ("mstc:seed=2", "maxq", "line 5: 'maxq' is an instance of academic"),
        ('"mstc"', '"mst"', "line 2: unknown problem"),
        ("label", "lable", "line 15: unknown key 'lable'"),
        ("= 60", "= 6 0", "line 8: this is not valid TOML"),
    ],
)
def test_a_mistake_gets_its_line_and_cause(tasks, old, new, message):
    with pytest.raises(InputError, match=f"spec.toml, {message}"):
        tasks(SPEC.replace(old, new))


def test_a_huge_grid_is_refused_with_its_size(tasks):
    axis = list(range(1, 1001))
    with pytest.raises(InputError, match=r"at least 4,000,000,004 tasks"):
        tasks(SPEC.replace("[1e-5, 1e-3], first_step = 0.2", f"{axis}, first_step = {axis}, t_max = {axis}"))


def test_namesakes_stay_apart_and_copies_keep_their_names(tasks, tmp_path):
    for path, seed in [("a/graph.cms", 1), ("b/graph.cms", 2), ("b/copy.cms", 2)]:
        (tmp_path / path).parent.mkdir(exist_ok=True)
        write(load(f"mstc:seed={seed}"), tmp_path / path)
    found = tasks('instances = ["*/*.cms", "a/graph.cms"]\nalgorithms = [{name = "nsbb"}]')
    assert sorted(task.instance.name for task in found) == ["a/graph.cms", "b/graph.cms", "copy"]
    assert len(ids(found)) == 3


def test_groups_inherit_the_keys_that_they_leave_out(tasks):
    found = tasks(SPEC + '[[groups]]\nname = "a"\n[[groups]]\nname = "b"\nseeds = [7]\n')
    assert [sum(task.group == name for task in found) for name in "ab"] == [12, 6]


def test_a_namesakes_new_name_displaces_no_third_file(tasks, tmp_path):
    for seed, path in enumerate(["graph.cms", "graph.gcc", "graph.cms.cms"]):
        write(load(f"mstc:seed={seed}"), tmp_path / path)
    found = tasks('instances = ["graph.*"]\nalgorithms = ["nsbb"]')
    assert len({task.instance.name for task in found}) == len(ids(found)) == 3
