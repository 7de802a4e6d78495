"""The MSTC checker accepts what the solvers store, and nothing that has been tampered with."""

import ast
import dataclasses
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers.certificates
from instances import load
from solvers import solve
from solvers.certificates import CertificateError, prove_bound
from solvers.certificates.finding import Finding
from solvers.certificates.mstc import check
from solvers.certificates.mstc.cuts import require_valid
from tests.reference.mstc import optimum, small_instances, spanning_trees


def stored(result):
    values = {"lower_bound": result.lower_bound, "objective": result.objective, "stop_reason": result.stop_reason}
    row = {name: value for name, value in (values | result.metrics).items() if value is not None}
    arrays = result.arrays | ({} if result.solution is None else {"solution": result.solution})
    return row, {name: np.array(array, dtype=np.float64) for name, array in arrays.items()}


@pytest.fixture(scope="module")
def searched():
    """A result with probes, cuts, fixings and branches."""
    instance = load("mstc:nodes=30,edges=75,conflicts=260,seed=7")
    result = solve(instance, "nsbb", {"theta": 0}, {"cuts": "strong"})
    assert all(len(result.arrays[name]) for name in ("probes", "fixings", "branches"))
    assert (result.arrays["row_limits"] > 1).any()
    return instance, result


@given(
    small_instances() | small_instances(fractional=True),
    st.sampled_from(["none", "bridges", "edges", "pairs"]),
    st.sampled_from(["none", "strong"]),
)
def test_honest_results_pass_with_nothing_taken_on_trust(instance, level, cuts):
    result = solve(instance, "nsbb", options={"preprocess": level, "cuts": cuts})
    assert check(instance, *stored(result)) == Finding()


@given(small_instances(fractional=True), st.integers(0, 99), st.sampled_from([1.0, 1e-200, 1e200]))
def test_the_bound_is_exact(instance, seed, scale):
    instance, pairs = dataclasses.replace(instance, weights=instance.weights * scale), instance.conflicts
    multipliers = np.random.default_rng(seed).random(len(pairs))
    arrays = {"probes": np.zeros((0, 2)), "kept_edges": np.arange(len(instance.edges)), "multipliers": multipliers}
    arrays |= {"row_sizes": np.full(len(pairs), 2), "row_edges": pairs.ravel(), "row_limits": np.ones(len(pairs))}
    values = [
        sum(Fraction(instance.weights[edge]) for edge in tree)
        + sum(Fraction(price) * (len(tree & set(pair)) - 1) for price, pair in zip(multipliers, pairs, strict=True))
        for tree in spanning_trees(instance)
    ]
    proof = prove_bound(instance, arrays)
    assert proof.bound == min(values) or (proof.infeasible and optimum(instance) is None)


@given(st.integers(0, 2**32), st.integers(2, 14), st.sampled_from([0.15, 0.4, 0.9]))
def test_a_row_passes_if_and_only_if_no_conflict_free_set_breaks_it(seed, size, density):
    graph = nx.gnp_random_graph(size, density, seed)
    most, rivals = nx.max_weight_clique(nx.complement(graph), None)[1], [set(graph[edge]) for edge in graph]
    require_valid(0, list(graph), most, rivals)
    with pytest.raises(CertificateError, match="no valid cut"):
        require_valid(0, list(graph), most - 1, rivals)


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


TAMPERINGS = {
    "a lower limit": ("row_limits", lambda a: changed(a, a.argmax(), a.max() - 1), "no valid cut"),
    "an edge twice in a row": ("row_edges", lambda a: changed(a, 1, a[0]), "twice"),
    "a negative multiplier": ("multipliers", lambda a: changed(a, 0, -1), "negative"),
    "other root multipliers": ("multipliers", lambda a: a / 2, "certificate gives"),
    "other leaf multipliers": ("set_units", lambda a: a / 2, "certificate gives"),
    "a leaf less": ("branches", lambda a: a[:-1], "without a bound"),
    "a leaf more": ("branches", lambda a: np.append(a, a[-1]), "after its last leaf"),
    "a fixing the other way": ("fixings", lambda a: changed(a, (-1, 1), 1 - a[-1, 1]), "certificate gives"),
    "no probes": ("probes", lambda a: a[:0], "nothing proves"),
    "a deleted edge": ("kept_edges", lambda a: a[1:], "nothing proves"),
    "a short tree": ("solution", lambda a: a[1:], "not a spanning tree"),
    "an edge twice in the tree": ("solution", lambda a: changed(a, 1, a[0]), "not a spanning tree"),
    "an edge that does not exist": ("solution", lambda a: changed(a, 0, 75), "out of range"),
}


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_tampered_arrays_are_refuted(searched, tampering):
    (instance, result), (name, change, message) = searched, TAMPERINGS[tampering]
    row, arrays = stored(result)
    with pytest.raises(CertificateError, match=message):
        check(instance, row, arrays | {name: change(arrays[name])})


def test_tampered_claims_are_refuted(searched):
    instance, result = searched
    row, arrays = stored(result)
    assert check(instance, row, arrays) == Finding()
    for column in ("lower_bound", "root_bound", "objective"):
        with pytest.raises(CertificateError):
            check(instance, row | {column: row[column] + 1e-4}, arrays)
    with pytest.raises(CertificateError, match="does not prove"):
        check(instance, row | {"stop_reason": "infeasible"}, arrays)
    with pytest.raises(CertificateError, match="no contradiction"):
        check(instance, row, arrays | {"probes": result.solution[None, :2]})
    graph = nx.Graph((u, v, {"weight": instance.weights[i], "i": i}) for i, (u, v) in enumerate(instance.edges))
    lightest = np.array([i for _, _, i in nx.minimum_spanning_tree(graph).edges(data="i")])
    with pytest.raises(CertificateError, match="which conflict"):
        check(instance, row, arrays | {"solution": lightest})


@given(st.data())
def test_damage_never_proves_more_than_the_optimum(searched, data):
    instance, result = searched
    arrays = stored(result)[1]
    name = data.draw(st.sampled_from(sorted(arrays)))
    place = data.draw(st.integers(0, arrays[name].size - 1))
    arrays[name].flat[place] = data.draw(st.integers(-1, 80) | st.floats())
    try:
        assert prove_bound(instance, arrays).bound <= result.objective
    except CertificateError:
        return


def test_the_checker_shares_no_code_with_the_solvers():
    for path in Path(solvers.certificates.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                assert name.startswith("solvers.certificates") or not name.startswith(("solvers", "numba")), path
