import subprocess
import sys

import pytest

import orchestrator

AS_ON_WINDOWS = """
import signal, sys, typer
sys.modules["fcntl"] = sys.modules["resource"] = None
del signal.SIGHUP, signal.SIGKILL
sys.platform = "win32"
from orchestrator.cli import main
main()
"""


def test_on_windows_the_command_says_in_one_line_that_wsl_is_needed():
    done = subprocess.run([sys.executable, "-c", AS_ON_WINDOWS, "run", "quickstart"], capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and "WSL" in line


def test_and_so_do_the_functions(monkeypatch):
    with pytest.raises(ImportError, match="WSL"), monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        orchestrator.run("quickstart")
