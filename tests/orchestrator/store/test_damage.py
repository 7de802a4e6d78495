"""Output folders that a kill, a disk or a user has damaged."""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orchestrator
from instances import InputError
from orchestrator.store import Archive, Manifest, Store, files
from tests.support.harness import ROOT, TASKS, stored
from tests.support.numbered import NUMBERED, contents, fill


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Two merged results and two in a part."""
    folder = tmp_path_factory.mktemp("mixed")
    fill(folder, NUMBERED[:2])
    fill(folder, NUMBERED[:4], merge=False)
    return folder


@pytest.fixture
def folder(mixed, tmp_path):
    return shutil.copytree(mixed, tmp_path / "out")


def test_sigkill_before_any_file_operation_leaves_a_folder_that_resumes(mixed, tmp_path):
    subprocess.run([sys.executable, "-m", "tests.support.numbered", mixed, tmp_path], check=True, cwd=ROOT)
    fill(whole := tmp_path / "whole", NUMBERED)
    killed, before, expected = list(tmp_path.glob("killed-*")), contents(mixed), contents(whole)
    assert len(killed) > 20
    for folder in killed:
        assert before.keys() <= fill(folder, NUMBERED)
        assert contents(folder) == expected
        assert not (folder / "damaged").exists() and not list(folder.rglob("*.unfinished"))


@given(st.sampled_from(["parts/*", "results*", "traces*", "solutions*", "plan*"]), st.booleans(), st.data())
def test_no_damage_to_a_parquet_file_passes_as_a_result(mixed, tmp_path_factory, pattern, cut, data):
    folder = shutil.copytree(mixed, tmp_path_factory.mktemp("damaged") / "out")
    (path,) = folder.glob(pattern)
    content = bytearray(path.read_bytes())
    position = data.draw(st.integers(0, len(content) - 1))
    content[position] ^= 1 << data.draw(st.integers(0, 7))
    path.write_bytes(content[:position] if cut else content)
    expected = contents(mixed)
    assert contents(folder).items() <= expected.items()
    kept = fill(folder, NUMBERED[:4])
    assert contents(folder) == expected
    assert len(kept) >= (4 if pattern in ("results*", "plan*") else 2)


def test_a_damaged_part_is_set_aside_and_computed_again_with_a_warning(trial, out, caplog):
    trial.hold(TASKS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Store, "merge", Store.flush)
        orchestrator.run(trial.spec, out=out, mlflow=False)
    part = min(out.glob("parts/*"))
    part.write_bytes(damaged := part.read_bytes()[:-30])
    assert len(stored(out)) < TASKS and "is left out" in caplog.text
    trial.assert_resumes(out)
    assert "set aside" in caplog.text and [path.read_bytes() for path in out.glob("damaged/*")] == [damaged]


REWRITES = {
    "same": lambda rows: rows,
    "filtered": lambda rows: rows[rows["seed"] > 0],
    "edited": lambda rows: rows.assign(lower_bound=1e9),
    "extended": lambda rows: rows.assign(when=pd.Timestamp(0), pair=[[1], [2]]),
    "summarized": lambda rows: rows[["seed"]].describe(),
}


@pytest.mark.parametrize("rewrite", REWRITES)
def test_results_that_pandas_rewrote_are_kept_aside_and_restored(folder, mixed, caplog, rewrite):
    REWRITES[rewrite](pd.read_parquet(folder / "results.parquet")).to_parquet(folder / "results.parquet")
    users = (folder / "results.parquet").read_bytes()
    assert contents(folder) == contents(mixed) and "another program" in caplog.text
    assert len(fill(folder, NUMBERED[:4])) == 4
    assert [path.read_bytes() for path in folder.glob("damaged/*")] == [users]
    assert pd.read_parquet(folder / "results.parquet")["lower_bound"].tolist() == [0, 1 / 3, 2 / 3, 1]


def test_rewritten_results_without_a_copy_are_computed_again(folder, mixed):
    shutil.rmtree(folder / ".copies")
    pd.read_parquet(folder / "results.parquet").assign(lower_bound=1e9).to_parquet(folder / "results.parquet")
    assert len(fill(folder, NUMBERED[:4])) == 2
    assert contents(folder) == contents(mixed)


@pytest.mark.parametrize("text", [None, "", '{"format_version": 1, "na', "[]", '{"format_version": 1, "name": 3}'])
def test_a_lost_or_damaged_spec_keeps_its_results_and_its_mlflow_parent(folder, mixed, caplog, text):
    (folder / "spec.json").unlink() if text is None else (folder / "spec.json").write_text(text)
    assert len(fill(folder, NUMBERED[:4])) == 4 and "spec.json is missing or damaged" in caplog.text
    assert json.loads((folder / "spec.json").read_text())["id"] == Manifest.read(mixed).id


def test_someone_elses_spec_json_is_refused_and_left_alone(tmp_path):
    (tmp_path / "spec.json").write_text('{"name": "mine"}')
    with pytest.raises(InputError, match="did not write this file"):
        Store(tmp_path, Manifest("x"))
    assert (tmp_path / "spec.json").read_text() == '{"name": "mine"}'


@pytest.mark.parametrize("pattern", ["spec.json", "parts/*", "results.parquet"])
def test_a_newer_format_is_refused_and_left_alone(folder, dualrace, pattern):
    (path,) = folder.glob(pattern)
    if pattern == "spec.json":
        path.write_text('{"format_version": 2, "laid out": "otherwise"}')
    else:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(files, "FORMAT_VERSION", 2)
            files.write_parquet(path, (table := pq.read_table(path)).schema, [table])
    before = {path: path.read_bytes() for path in folder.rglob("[!.]*.*")}
    with pytest.raises(InputError, match=r"format version 2.*Upgrade dualrace"):
        Store(folder, Manifest("x"))
    assert "Upgrade dualrace" in dualrace("status", folder, status=2).stderr
    assert before == {path: path.read_bytes() for path in folder.rglob("[!.]*.*")}


def test_a_reader_outlives_the_merge_of_the_parts_that_it_found(folder):
    reader = Archive(folder)
    expected = contents(folder)
    busy = folder / f".report.html.{os.getppid()}.unfinished"
    busy.touch()
    fill(folder, NUMBERED)
    assert not list(folder.glob("parts/*")) and busy.exists()
    assert contents(folder, reader) == expected


def test_a_file_name_that_is_no_utf_8_is_stored_readably(cluster, tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.cms")
    path.write_text("3\n3\n0\n0 1 1\n1 2 2\n0 2 3\n")
    spec = {"instances": [str(path)], "algorithms": [{"name": "gated", "params": {"gate": "nowhere"}}]}
    rows = orchestrator.run(spec | {"plugins": [str(ROOT / "tests/support/gated.py")]}, out=tmp_path, mlflow=False)
    assert rows["instance"].tolist() == ["caf\\udce9"]
