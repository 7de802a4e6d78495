"""Reading and writing models and their decompositions."""

import dataclasses
import gzip
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array

from instances import InputError, load
from instances.loading import load_all
from instances.model import from_arrays, read, write
from tests.support.models import random_model

LP = """\\ two knapsacks
maximize
 profit: 3 a + 2 b + 4 c + 1.5 s + 7
subject to
 share(1,2): a + c + s <= 1.5
 first: 2 a + 2 b <= 3
 second: c >= 0.5
bounds
 s <= 2
binary
 a b
general
 c
end
"""
MPS = """NAME same
OBJSENSE
    MAX
ROWS
 N profit
 L share(1,2)
 L first
 G second
COLUMNS
 m 'MARKER' 'INTORG'
 a profit 3 share(1,2) 1
 a first 2
 b profit 2 first 2
 c profit 4 share(1,2) 1
 c second 1
 m 'MARKER' 'INTEND'
 s profit 1.5 share(1,2) 1
RHS
 r profit -7 share(1,2) 1.5
 r first 3 second 0.5
BOUNDS
 UP bound a 1
 UP bound b 1
 PL bound c
 UP bound s 2
ENDATA
"""
DEC = "\\ a comment\nPRESOLVED\n0\nNBLOCKS 2\nBLOCK 1\nfirst\nblock 2\nsecond\n"


def expected(**changes):
    return from_arrays(
        [3, 2, 4, 1.5],
        [[1, 0, 1, 1], [2, 2, 0, 0], [0, 0, 1, 0]],
        [-math.inf, -math.inf, 0.5],
        [1.5, 3, math.inf],
        **{"upper": [1, 1, math.inf, 2], "integer": [1, 1, 1, 0], "maximize": True, "constant": 7, **changes},
        row_names=["share(1,2)", "first", "second"],
        column_names=list("abcs"),
    )


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.lp", LP.encode()),
        ("m.mps", MPS.encode()),
        ("m.MPS.gz", gzip.compress(MPS.encode())),
        ("m.gz", gzip.compress(MPS.encode())),
        ("m.txt", LP.encode()),
        ("m.lp", LP.replace("\n", "\r\n").encode("utf-16")),
        ("m.mps", ("*SENSE:Maximize\n" + MPS.replace("OBJSENSE\n    MAX\n", "")).encode()),
    ],
)
def test_every_form_of_a_file_gives_the_same_model(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert load(tmp_path / name).digest == expected().digest


def test_a_decomposition_is_part_of_the_instance_and_no_instance_itself(tmp_path):
    (tmp_path / "m.lp").write_text(LP)
    (tmp_path / "m.dec").write_text(DEC)
    (model,) = load_all(str(tmp_path))
    assert model.digest == expected(row_blocks=[-1, 1, 2]).digest != expected().digest


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("mps", MPS.replace("ENDATA", "QUADOBJ\n s s 1\nENDATA"), "quadratic terms are not supported"),
        ("lp", LP.replace("c >= 0.5", "c + [ s^2 ] >= 0.5"), "quadratic terms are not supported"),
        ("mps", MPS.replace("ENDATA", "SOS\n S1 SOS one 1\n a 1\n b 2\nENDATA"), r"\(SOS\) are not supported"),
        ("lp", LP.replace("end", "sos\n one: S1:: a:1 b:2\nend"), r"\(SOS\) are not supported"),
        ("lp", LP.replace("end", "semi\n s\nend"), "semi-continuous"),
        ("mps", MPS.replace("2 first 2", "2 frist 2"), "would not read the model as it is written.*frist"),
        ("mps", MPS.replace("a first 2", "a first 1e-13"), "would not read the model as it is written"),
        ("mps", MPS[:150], "cannot read this as an MPS file"),
        ("lp", "", "no variables|cannot read"),
    ],
)
def test_what_would_be_lost_is_refused(tmp_path, suffix, text, cause):
    (tmp_path / f"m.{suffix}").write_text(text)
    with pytest.raises(InputError, match=rf"m\.{suffix}.*({cause})"):
        load(tmp_path / f"m.{suffix}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DEC.replace("\n0", "\n1"), "line 2: a decomposition of the presolved model is not supported"),
        (DEC + "LINKINGVARS\na\n", "line 10: variables that link blocks are not supported"),
        (DEC + "share(1,2)\n", "link blocks are not supported, and 'a' is in the rows"),
        (DEC.replace("first", "frist"), "line 6: unknown row 'frist'. Did you mean 'first'"),
        (DEC + "MASTERCONSS\nfirst\n", "line 10: the row 'first' is listed in two places"),
        (DEC.replace("NBLOCKS 2", "NBLOCKS 3"), "NBLOCKS is 3, but the file lists 2"),
        (DEC.replace("NBLOCKS 2", "NBLOCKS two"), "expected a whole number after NBLOCKS"),
        ("CONSDEFAULTMASTER 0\n" + DEC, "every row must be listed"),
        ("", "NBLOCKS is missing"),
    ],
)
def test_a_bad_decomposition_is_refused(tmp_path, text, cause):
    (tmp_path / "m.lp").write_text(LP)
    (tmp_path / "m.dec").write_text(text)
    with pytest.raises(InputError, match=rf"m\.dec.*{cause}"):
        load(tmp_path / "m.lp")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"upper": [1, 2]}, "`upper` must be 4 numbers or one number"),
        ({"lower": math.nan}, "`lower` holds a NaN"),
        ({"constant": math.inf}, "must be finite"),
        ({"integer": [0, 2, 3, 1]}, "true or false"),
        ({"row_blocks": [0.5, 1, 2]}, "whole number of its block"),
        ({"row_blocks": [0, 1, 2]}, "link blocks"),
    ],
)
def test_bad_arrays_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        expected(**changes)


def test_a_sparse_matrix_is_the_same_as_a_dense_one():
    sparse = coo_array(([1.0, 2.0, 0.0, 4.0], ([1, 1, 0, 0], [0, 0, 0, 1])))
    assert from_arrays([1, 1], sparse, 1).digest == from_arrays([1, 1], [[0, 4], [3, 0]], 1).digest


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_a_written_model_reads_back_the_same(tmp_path_factory, seed):
    model, path = random_model(seed), tmp_path_factory.mktemp("written") / "m.mps"
    write(model, path)
    again = read(path)
    assert np.array_equal(again.row_blocks < 0, model.row_blocks < 0)
    assert dataclasses.replace(again, row_blocks=model.row_blocks).digest == model.digest
