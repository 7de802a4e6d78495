"""What dualrace has gained since a release takes no name from a plugin that was written for that release."""

from pathlib import Path

import pytest

from instances import load
from instances.family import families
from orchestrator.plugins import using
from solvers import registry, solve
from tests.support.plugin_files import EXAMPLES

PINNED = (Path(__file__).parent / "surface-1.txt").read_text()


def new(kind, names):
    return [name for name in names if f"\n{kind} {name} needs" not in PINNED]


@pytest.mark.parametrize("name", new("algorithm", registry.algorithms()))
def test_a_method_keeps_its_name(name, tmp_path):
    ours = registry.algorithms()[name]
    (tmp_path / "rule.py").write_text((EXAMPLES / "my_rule.py").read_text().replace('"geometric"', f'"{name}"'))
    with using([tmp_path / "rule.py"]):
        assert solve(load("mstc:seed=2"), name, {"decay": 0.5, "max_iterations": 3}).iterations == 3
    assert registry.algorithms()[name] is ours


@pytest.mark.parametrize("name", [*new("problem", registry.problems()), "set-cover"])
def test_a_problem_keeps_its_name_and_its_extension(name, tmp_path):
    before, source = dict(families()), (EXAMPLES / "set_cover.py").read_text()
    (tmp_path / "cover.py").write_text(source.replace('"set-cover"', f'"{name}"').replace('".cover"', '".lp"'))
    (tmp_path / "small.lp").write_text((EXAMPLES / "small.cover").read_text())
    with using([tmp_path / "cover.py"]):
        assert [each.problem for each in families().values() if ".lp" in each.suffixes] == [name]
        assert solve(load(tmp_path / "small.lp"), "nsbb").lower_bound > 0
    assert families() == before


def test_a_variable_called_files_need_not_name_any(tmp_path, caplog):
    (tmp_path / "rule.py").write_text((EXAMPLES / "my_rule.py").read_text() + 'files = ["later.log"]\n')
    with using([tmp_path / "rule.py"]):
        assert "geometric" in registry.algorithms() and "later.log" in caplog.text
