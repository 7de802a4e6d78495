"""Classes that exist only in a running Python, as in a notebook."""

import importlib
import os
import subprocess
import sys
import types

import numpy as np
import pytest

from instances import InputError, load
from orchestrator.planning.plan import plan
from orchestrator.planning.python_spec import from_python
from solvers import solve
from solvers.methods.nsbb import Nsbb
from tests.support.plugin_files import EXAMPLES, packed, rule, run_elsewhere, write_files

CELL = """
import contextlib, dataclasses, functools
import numba, numpy as np
from pydantic import field_validator
from solvers import Field, StepRule

SIZE, TABLE, WORDS, UNUSED = 0.001, np.array([1.0, 1.5]), {"a", "b", "c"}, 1

@numba.njit
def compiled():
    return SIZE

@functools.cache
def cached(depth):
    return cached(depth - 1) if depth else 1.1

def scaled(factor):
    return lambda value: value * factor
grow = scaled(1.2)

@contextlib.contextmanager
def wrapped():
    yield 1.7

@dataclasses.dataclass
class Box:
    content: float = 1.3

    @functools.cached_property
    def doubled(self):
        return self.content * 2.1

class Base(StepRule):
    @property
    def extra(self):
        with wrapped() as value:
            return value / 1.4

    @staticmethod
    def shrink(value, by=1.6):
        return value / by

class Rule(Base):
    name = "mine"
    first: float = Field(1.0, gt=0)

    @field_validator("first")
    @classmethod
    def _checked(cls, value):
        return min(value, 9.0)

    def step(self, state):
        size = compiled() * cached(2) * sum(TABLE[1] for _ in WORDS) * Box().doubled * self.extra
        return self.shrink(grow(size * self.first))
"""


@pytest.fixture
def define(monkeypatch):
    def run_cell(text):
        monkeypatch.setitem(sys.modules, "__main__", module := types.ModuleType("__main__"))
        exec(compile(text, "<cell>", "exec"), vars(module))
        return module

    return run_cell


def tasks(*algorithms, **keys):
    return plan(from_python({"instances": ["cb2"], "algorithms": algorithms, **keys})).tasks


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(
            (number, f"{number}5")
            for number in ("0.001", "1.5", "1.1", "1.2", "1.3", "2.1", "1.4", "1.6", "1.7", "9.0")
        ),
        ('"c"', '"c", "d"'),
        ("value / by", "value * by"),
        ("sum(", "max("),
        ('name = "mine"', 'name = "mine"\n    version = 2'),
    ],
)
def test_whatever_the_class_refers_to_is_part_of_the_id(define, old, new):
    assert tasks(define(CELL).Rule)[0].id != tasks(define(CELL.replace(old, new)).Rule)[0].id


def test_the_id_is_the_same_after_use_in_another_cell_and_in_another_process(define):
    kind = define(CELL).Rule
    first = tasks(kind)[0].id
    solve(load("cb2"), kind)
    assert tasks(kind)[0].id == first == tasks(define("\n" + CELL.replace('"c"}, 1', '"c"}, 2')).Rule)[0].id
    script = f"""{CELL}
from orchestrator.planning.plan import plan
from orchestrator.planning.python_spec import from_python
print(plan(from_python(dict(instances="cb2", algorithms=Rule))).tasks[0].id)"""
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).strip() == first


def test_a_worker_that_lives_on_follows_each_change_of_a_global(define):
    sizes, parcels = (0.001, 0.002, 0.001), []
    cell = define(CELL.replace("self.first))", "self.first * SIZE * 1000))"))
    for size in sizes:
        cell.SIZE = size
        parcels.append(packed(tasks(cell.Rule)))
    fresh = [CELL.replace("self.first))", "self.first * SIZE * 1000))").replace("0.001", str(size)) for size in sizes]
    expected = [solve(load("cb2"), define(text).Rule).objective for text in fresh]
    assert [row["objective"] for row in run_elsewhere(*parcels)] == expected and expected[0] != expected[1]


def test_problems_instances_and_imported_modules_travel(define, tmp_path, monkeypatch):
    text = rule(step="own_library.size.SIZE", before="import own_library.size\n")
    write_files(tmp_path, {"own_rule.py": text, "own_library/size.py": "SIZE = 0.1"})
    monkeypatch.syspath_prepend(tmp_path)
    kind = importlib.import_module("own_rule").Rule
    cell = define((EXAMPLES / "set_cover.py").read_text(encoding="utf-8"))
    cover = cell.read(EXAMPLES / "small.cover")
    as_object = tasks(kind, problem=cell.SetCover, instances=cover)
    as_file = tasks(kind, plugins=[cell.SetCover, cell.FAMILY], instances=EXAMPLES / "small.cover")
    expected = solve(cover, kind, problem=cell.SetCover).lower_bound
    assert [row["lower_bound"] for row in run_elsewhere(packed(as_object), packed(as_file))] == [expected] * 2
    sys.modules["own_library.size"].SIZE = 0.2
    edited = tasks(kind, problem=cell.SetCover, instances=cover)[0].id
    cell.Cover.method = lambda self: 1
    assert len({as_object[0].id, edited, tasks(kind, problem=cell.SetCover, instances=cover)[0].id}) == 3


def test_python_values_mean_what_their_toml_does():
    written = tasks({"name": "nsbb", "params": {"first_step": [0.5, 1.0]}}, seeds=[0, 1])
    by_class = tasks({"name": Nsbb, "params": {"first_step": np.array([0.5, 1])}}, seeds=range(2))
    by_object = tasks(Nsbb(first_step=0.5), Nsbb(first_step=1), seeds=np.arange(2))
    assert [task.id for task in written] == [task.id for task in by_class] == [task.id for task in by_object]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rule(step="LOCK", before="import threading\nLOCK = threading.Lock()\n"), "cannot be sent to workers"),
        (rule(step="f()", before="def f():\n    import own_late\n"), "f imports your module 'own_late' only when"),
        (rule("nsbb"), "'nsbb' is built in"),
        ("from solvers.methods.nsbb import Nsbb\nclass Rule(Nsbb): pass", "Rule needs a name"),
        ("class Rule: pass", "is no file, algorithm class"),
    ],
)
def test_an_unusable_class_is_refused_before_anything_runs(define, tmp_path, monkeypatch, text, message):
    write_files(tmp_path, {"own_late.py": ""})
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=message):
        tasks(define(text).Rule)
