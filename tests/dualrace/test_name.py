"""`import dualrace`, `python -m dualrace` and `dualrace --version`."""

import subprocess
import sys
from importlib import metadata

import pytest

import dualrace as package
import instances
import orchestrator
import solvers


def python(*arguments, folder):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=False)


def test_it_offers_the_functions_of_the_packages():
    assert [package.run, package.tune, package.load] == [orchestrator.run, orchestrator.tune, instances.load]
    assert [package.solve, package.minimize] == [solvers.solve, solvers.minimize]
    with pytest.raises(AttributeError, match="slove"):
        _ = package.slove


def test_importing_it_imports_nothing_else(tmp_path):
    script = "import sys, dualrace; print({'numpy', 'orchestrator', 'solvers'} & set(sys.modules))"
    assert python("-c", script, folder=tmp_path).stdout == "set()\n"


def test_the_version_is_the_installed_one(dualrace):
    assert dualrace("--version").stdout == f"dualrace {package.__version__}\n"
    assert metadata.version("dualrace") == package.__version__


def test_the_module_is_the_command_whatever_lies_in_the_folder(tmp_path):
    for name in ("solvers.py", "orchestrator.py"):
        (tmp_path / name).write_text("raise SystemExit(9)")
    done = python("-m", "dualrace", "solve", "cb2", "-a", "nsbb", folder=tmp_path)
    assert done.returncode == 0 and "evaluations" in done.stdout


def test_a_file_that_hides_a_package_is_named(tmp_path):
    (tmp_path / "solvers.py").write_text("")
    assert "solvers.py hides dualrace's package" in python("-c", "from dualrace import solve", folder=tmp_path).stderr
