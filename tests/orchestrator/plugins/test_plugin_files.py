import gzip
import shutil
import sys

import pytest

from instances import InputError, load
from instances.family import families
from orchestrator.planning.plan import plan
from orchestrator.planning.python_spec import from_python
from orchestrator.plugins import using
from solvers import registry, solve
from tests.support.plugin_files import EXAMPLES, packed, rule, run_elsewhere, write_files


def tasks(files, algorithms=("mine",), instances=("cb2",)):
    return plan(from_python({"plugins": files, "algorithms": algorithms, "instances": instances})).tasks


def constant_steps(scale):
    """What a built-in rule makes of the same steps."""
    params = {"rule": "constant", "scale": scale, "normalize": False, "max_iterations": 500, "theta": 1e-3}
    return solve(load("cb2"), "subgradient", params).objective


def test_names_are_known_only_inside_the_block():
    before = [dict(table()) for table in (registry.algorithms, registry.problems, families)]
    files = [EXAMPLES / "my_rule.py", EXAMPLES / "set_cover.py"]
    with using(files):
        with using(files):
            assert load(EXAMPLES / "small.cover").problem == "set-cover"
        assert registry.algorithm_class("geometric").__name__ == "Geometric"
    assert [table() for table in (registry.algorithms, registry.problems, families)] == before


@pytest.mark.parametrize(
    ("edited", "changed"),
    [
        ("a.py", {"a"}),
        ("b.py", {"b"}),
        ("deep.py", {"a"}),
        ("lazy.py", {"b"}),
        ("both.py", {"a", "b"}),
        ("no.py", set()),
    ],
)
def test_an_edit_changes_the_ids_of_exactly_the_tasks_that_use_the_file(tmp_path, edited, changed):
    a, b = rule("a", before="import both, near\n"), rule("b", before="import both\ndef f():\n    import lazy\n")
    files = {"a.py": a, "b.py": b, "near.py": "import deep\n", "deep.py": "", "lazy.py": "", "both.py": "", "no.py": ""}

    def ids():
        return {task.label: task.id for task in tasks([tmp_path / "a.py", tmp_path / "b.py"], ["a", "b", "nsbb"])}

    write_files(tmp_path, files)
    before = ids()
    write_files(tmp_path, {edited: files[edited] + "X = 1\n"})
    assert {label for label, new in ids().items() if new != before[label]} == changed


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_ids_ignore_where_and_how_a_plugin_is_saved(tmp_path, save):
    write_files(tmp_path, {"a.py": rule(), "é b/my rule.v2.py": ""})
    (tmp_path / "é b/my rule.v2.py").write_bytes(save(rule()))
    assert tasks([tmp_path / "a.py"])[0].id == tasks([tmp_path / "é b/my rule.v2.py"])[0].id


def test_a_legacy_code_page_is_accepted_only_in_comments(tmp_path):
    (tmp_path / "a.py").write_bytes(rule(before="# Sagastizábal\n").encode("cp1252"))
    assert tasks([tmp_path / "a.py"])
    (tmp_path / "a.py").write_bytes(rule(before="X = 'á'\n").encode("cp1252"))
    with pytest.raises(InputError, match=r"a\.py, line 1: .*UTF-8"):
        tasks([tmp_path / "a.py"])


def test_plugins_run_where_their_files_do_not_exist(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    home = tmp_path / "home"
    jitted = "import numba\nfrom helper import SIZE\n@numba.njit(cache=True)\ndef size():\n    return SIZE\n"
    lazy = "import functools\n@functools.cache\ndef size():\n    import lib.sizes\n    return lib.sizes.SIZE\n"
    files = {
        "one/rule.py": rule(step="size()", before=jitted),
        "one/helper.py": "SIZE = 0.01",
        "one/solvers.py": "raise RuntimeError('not the package')",
        "two/rule.py": rule(step="helper.size()", before="import helper\n"),
        "two/helper.py": lazy,
        "two/lib/sizes.py": "SIZE = 0.02",
        "pack/__init__.py": "BASE = 0.03",
        "pack/rules/__init__.py": "",
        "pack/rules/rule.py": rule(step="SIZE", before="from .size import SIZE\n"),
        "pack/rules/size.py": "from pack import BASE as SIZE",
    }
    write_files(home, files)
    found = [tasks([home / folder / "rule.py"])[0] for folder in ("one", "two", "pack/rules")]
    write_files(home, {"one/helper.py": "SIZE = 0.04"})  # Neither Python nor numba may keep the old value.
    found += tasks([home / "one/rule.py"])
    shutil.rmtree(home)
    rows = run_elsewhere(packed(found))
    assert [row["objective"] for row in rows] == [constant_steps(size) for size in (0.01, 0.02, 0.03, 0.04)]
    assert len({row["objective"] for row in rows}) == 4
    assert len(list((tmp_path / "cache").rglob("rule.size*.nbc"))) == 2


def test_a_module_that_cannot_travel_gets_a_warning(tmp_path, monkeypatch, caplog):
    write_files(tmp_path, {"a/a.py": rule(before="import far_away, json, numpy\n"), "b/far_away.py": ""})
    monkeypatch.syspath_prepend(tmp_path / "b")
    tasks([tmp_path / "a/a.py"])
    assert [message.split()[2] for message in caplog.messages] == ["far_away"]


def test_an_algorithm_may_require_the_problem_of_another_plugin(tmp_path):
    algorithm = """
        import numpy as np
        from set_cover import SetCover
        from solvers import Algorithm
        class Everything(Algorithm):
            name = "everything"
            requires = SetCover
            def solve(self, problem, run):
                run.offer(np.ones(len(problem.instance.costs)))
                return "done"
    """
    write_files(tmp_path, {"all.py": algorithm, "a.cover": "2 1\n3 1 2\n"})
    shutil.copy(EXAMPLES / "set_cover.py", tmp_path)
    files = [tmp_path / "all.py", tmp_path / "set_cover.py"]
    everything, nsbb = tasks(files, ["everything", "nsbb"], [tmp_path / "a.cover"])
    assert nsbb.id == tasks(files[1:], ["nsbb"], [tmp_path / "a.cover"])[0].id
    assert run_elsewhere(packed([everything]))[0]["objective"] == 5
    with pytest.raises(InputError, match="everything cannot run on academic"):
        tasks(files, ["everything"])


def test_an_entry_point_needs_no_key_and_no_installation_on_workers(tmp_path, monkeypatch):
    files = {
        "lab-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: lab\nVersion: 1.0\n",
        "lab-1.0.dist-info/entry_points.txt": "[dualrace.plugins]\nrules = lab.rules\n",
        "lab/__init__.py": "",
        "lab/rules.py": rule(step="SIZE", before="from lab.size import SIZE\n"),
        "lab/size.py": "SIZE = 0.01",
    }
    write_files(tmp_path / "site", files)
    monkeypatch.syspath_prepend(tmp_path / "site")
    first = tasks([])
    write_files(tmp_path / "site", {"lab/size.py": "SIZE = 0.02"})
    second = tasks([])
    shutil.rmtree(tmp_path / "site" / "lab")
    assert first[0].id != second[0].id and "lab" not in sys.modules
    assert [row["objective"] for row in run_elsewhere(packed(first + second))] == [*map(constant_steps, (0.01, 0.02))]
    with pytest.raises(InputError, match=r"package lab names the plugin lab\.rules"):
        tasks([])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rule(step="1 +"), r"a\.py, line 5: this is not valid Python"),
        ("\nreturn", r"a\.py, line 2: this is not valid Python"),
        (rule(before="\nimport absent\n"), r"a\.py, line 2: the plugin fails to import: .*No module named 'absent'"),
        (rule(before="import broken\n"), r"broken\.py, line 2: the plugin fails to import: ZeroDivisionError"),
        (rule(before="raise SystemExit(3)\n"), r"a\.py, line 1: the plugin fails to import: SystemExit"),
        (rule() + "    size = 3\n", r"a\.py, line 2: the plugin fails to import: .*non-annotated attribute"),
        ("from solvers.methods.nsbb import Nsbb", r"a\.py, line 1: the plugin has no usable class"),
        (rule().replace("name =", "title: str ="), r"a\.py, line 2: the class Rule has no name"),
        (rule("a/b"), r"a\.py, line 2: the class Rule needs a name of letters"),
        (rule().replace("def step", "def size"), r"a\.py, line 2: the class Rule must define step"),
        (rule("nsbb"), r"a\.py, line 2: the name 'nsbb' is built in"),
        (rule("NSBB"), r"a\.py, line 2: the name 'NSBB' is built in"),
        ("from solvers import Problem\nclass P(Problem):\n    name = 'mstc'", r"line 2: the name 'mstc' is built in"),
        (rule() + rule().replace("class Rule", "class B"), r"line 7: the name 'mine' is taken by Rule in .*line 2"),
        (rule() + "from solvers import Family\nF = Family('x', lambda path: 0)", r"line 7: the Family is for 'x'"),
    ],
)
def test_a_faulty_plugin_gets_one_line_with_its_place(tmp_path, text, message):
    write_files(tmp_path, {"a.py": text, "broken.py": "\n1 / 0"})
    for _ in range(2):
        with pytest.raises(InputError, match=message) as raised:
            tasks([tmp_path / "a.py"])
        assert "\n" not in str(raised.value) and "mine" not in registry.algorithms()


@pytest.mark.parametrize(("body", "cause"), [("int('x')", "ValueError"), ("None", "it returned NoneType")])
def test_a_failing_reader_names_the_instance_and_itself(tmp_path, body, cause):
    text = (EXAMPLES / "set_cover.py").read_text(encoding="utf-8").replace("lines = Lines(path)", f"return {body}")
    write_files(tmp_path, {"a.py": text, "b.cover": ""})
    with pytest.raises(InputError, match=rf"b\.cover: the reader \(.*a\.py, line \d+\) fails .*{cause}"):
        tasks([tmp_path / "a.py"], ["nsbb"], [tmp_path / "b.cover"])
