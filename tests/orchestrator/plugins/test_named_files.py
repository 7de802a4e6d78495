import re
import shutil

import pytest

from instances import InputError
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile
from tests.support.plugin_files import packed, rule, run_elsewhere, write_files
from workers.node_files import SCRATCH

READING = """from pathlib import Path
files = ["../tables/*.txt"]
STEP = float((Path(__file__).parent / "../tables/step.txt").read_text())
"""


def tasks(folder):
    spec = {"plugins": ["code/mine.py"], "instances": ["cb2"], "algorithms": ["mine"]}
    return plan(TomlFile(spec, folder / "spec.toml")).tasks


def test_a_plugins_files_travel_and_count_in_the_id(tmp_path, monkeypatch):
    monkeypatch.setenv(SCRATCH, str(tmp_path / "node"))
    folder, made = tmp_path / "project", []
    for step, expression in (("0.01", "STEP"), ("0.02", "STEP"), ("1", "0.02")):
        write_files(folder, {"code/mine.py": rule(step=expression, before=READING), "tables/step.txt": step})
        made.append(tasks(folder))
    shutil.rmtree(folder)
    first, second, plain = (row["objective"] for row in run_elsewhere(*map(packed, made)))
    assert first != second == plain and made[0][0].id != made[1][0].id


def test_a_missing_one_is_named_with_its_line_and_stops_a_plugin_that_reads_it(tmp_path, caplog):
    write_files(tmp_path, {"code/mine.py": rule(before=READING)})
    with pytest.raises(InputError, match=r"mine\.py, line 3: .* No such file"):
        tasks(tmp_path)
    assert re.search(r"mine\.py, line 2: .* means no file", caplog.text)


def test_a_plugin_may_use_that_name_for_something_else(tmp_path):
    write_files(tmp_path, {"code/mine.py": rule(before='files = ["notes to write later.txt"]\n')})
    assert len(tasks(tmp_path)) == 1
