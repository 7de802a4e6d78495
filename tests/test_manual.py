"""The examples of the README and of docs/, run page by page in an empty folder."""

import importlib
import json
import re
import shlex
import shutil
import sys
import tomllib
import types
from pathlib import Path

import pytest
from typer.testing import CliRunner

from experiments.study import studies
from orchestrator.cli import build_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
ON_RAY = ("run", "reproduce", "tune")
BUILT_IN = {"all", "bva", "mstc-records", "nsbb", "nsbb-wide", "pclm", "quickstart", "rva", "surrogate", "volume"}
"""These have tests of their own, so here they are only planned."""


def name_of(page):
    return str(page.relative_to(ROOT))


each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [text for tag, text in found if tag == language]


def commands(page, language):
    lines = [shlex.split(line, comments=True) for block in blocks(page, language) for line in block.splitlines()]
    return [words[words.index("dualrace") + 1 :] for words in lines if "dualrace" in words]


def save(block):
    """A TOML block becomes a file of its name, which the page's commands can use."""
    values = tomllib.loads(block)
    kind, default = ("tune", "scenario") if "budget" in values else ("run", "spec")
    path = Path(f"{values.get('name', default)}.toml")
    path.write_text(block)
    return [kind, str(path)]


def call(words):
    result = CliRunner().invoke(build_app(), words, catch_exceptions=False)
    assert result.exit_code == 0, (words, result.output)
    return result.stdout


@pytest.fixture
def workspace(cluster, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml") or commands(page, "sh")], ids=name_of)
def test_its_specs_and_commands_run(page, workspace, request):
    given, shown = commands(page, "sh"), list(map(save, blocks(page, "toml")))
    for words in given + [words for words in shown if words not in given]:
        if words[0] in ON_RAY and words[1] in BUILT_IN:
            if words[1] not in ("quickstart", "pclm"):
                request.getfixturevalue("data")
            words = [*words, "--dry-run"]
        elif words[0] == "solve" and ":" not in words[1] and not Path(words[1]).exists():
            request.getfixturevalue("data")
        assert call([*words, "--no-mlflow"] if words[0] in ON_RAY else words)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=name_of)
def test_its_python_runs_and_prints(page, workspace, monkeypatch, capsys):
    for number, block in enumerate(blocks(page, "python")):
        module = types.ModuleType("__main__")
        monkeypatch.setitem(sys.modules, "__main__", module)
        exec(compile(block, f"{page.name}, block {number + 1}", "exec"), vars(module))
        assert bool(capsys.readouterr().out) == ("print(" in block)


@each_page
def test_commands_that_need_a_cluster_or_a_long_run_name_real_options(page):
    for words in commands(page, "text"):
        described = call([words[0], "--help"])
        assert all(f"  {word} " in described for word in words if word.startswith("--"))


@each_page
def test_its_links_and_benchmarks_exist(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
    assert all(
        (ROOT / "benchmarks" / f"{name}.py").exists()
        for name in re.findall(r"-m benchmarks\.([a-z_]+)", page.read_text())
    )


def test_the_instance_in_the_manual_is_solved(tmp_path):
    (tmp_path / "shown.json").write_text(*blocks(ROOT / "docs/instances.md", "json"))
    assert (
        json.loads(call(["solve", str(tmp_path / "shown.json"), "-a", "pclm", "--json"]))["stop_reason"] == "stationary"
    )


def test_the_step_rule_in_the_manual_is_the_example():
    assert blocks(ROOT / "docs/your-own-method.md", "python")[0] == (ROOT / "examples/my_rule.py").read_text()


@pytest.mark.parametrize("paper", [name for name, study in studies().items() if study.is_paper])
def test_it_lists_every_departure_from_a_paper(paper):
    page = " ".join(word for page in PAGES if "reproduction" in name_of(page) for word in page.read_text().split())
    assert [
        text for text in importlib.import_module(f"experiments.{paper}.report").DEPARTURES if text not in page
    ] == []
