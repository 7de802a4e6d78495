"""The checker of models refuses what its arrays do not bear out."""

import dataclasses

import numpy as np
import pytest

from instances import load
from solvers import solve
from solvers.certificates import CertificateError
from solvers.certificates.model import check
from tests.support.models import as_row, assignment_model, rescaled

MODEL = assignment_model(load("gap:type=d,machines=3,jobs=12"), penalty=500)


@pytest.fixture(scope="module", params=[1e-9, 1.0, 1e9])
def solved(request):
    model = dataclasses.replace(rescaled(MODEL, -request.param), maximize=True)
    return model, *as_row(solve(model, "bundle"))


def test_it_says_that_it_trusts_highs_for_the_blocks(solved):
    finding = check(*solved)
    assert "HiGHS, for the minimum of each block" in finding.trusted and not finding.unchecked


def test_without_blocks_the_bound_needs_no_trust():
    result = solve(MODEL, "volume", {"max_iterations": 50}, {"relax": "*", "heuristic_variables": 0})
    assert not check(MODEL, *as_row(result)).trusted


@pytest.mark.parametrize(
    ("column", "factor", "cause"),
    [
        ("lower_bound", 1 + 1e-6, "its certificate gives"),
        ("objective", 1 - 1e-9, "the solution costs"),
        ("dual_upper_bound", 1 - 1e-6, "averaged solution costs more"),
    ],
)
def test_a_better_number_is_refused(solved, column, factor, cause):
    model, row, arrays = solved
    row = {key: value for key, value in row.items() if "profit" not in key} | {column: row[column] * factor}
    with pytest.raises(CertificateError, match=cause):
        check(model, row, arrays)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("solution", np.zeros_like, "violates the row 'job_0'"),
        ("solution", lambda x: 2 * x, "outside the bounds"),
        ("averaged_primal", lambda x: 0.99 * x, "violates the row"),
        ("duals", lambda y: 1e3 * y, "its certificate gives -inf"),
        ("relaxed_rows", lambda rows: np.arange(15), "its certificate gives"),
        ("relaxed_rows", lambda rows: rows[1:], "zero for those in blocks"),
    ],
)
def test_changed_arrays_are_refused(solved, name, change, cause):
    model, row, arrays = solved
    with pytest.raises(CertificateError, match=cause):
        check(model, row, arrays | {name: change(arrays[name])})


def test_false_claims_are_refused(solved):
    model, row, arrays = solved
    with pytest.raises(CertificateError, match="HiGHS finds a solution"):
        check(model, {"stop_reason": "infeasible"}, {})
    with pytest.raises(CertificateError, match="profit is not the negated objective"):
        check(model, row | {"profit": 0.0}, arrays)
