"""The JSON files, the checks of an instance, and the generator."""

import codecs
import gzip
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from instances import InputError, load
from instances.piecewise_concave import from_quadratics, read, write
from tests.reference import piecewise_concave as reference

SAMPLE = """{
  "comment": "café",
  "lower": [0, -1.5, null],
  "upper": [2, 1, 3],
  "A": [[1, 1, -1]],
  "rhs": [2.5],
  "components": [
    {"Q": [[-2, 1, 0], [1, -2, 0], [0, 0, -1]], "b": [1, 0, 0.5], "c": 3},
    {"Q": [-1, 0, -4],
     "b": [0, 2, 0]},
    {"Q": {"rows": [1], "columns": [1], "values": [-6]}, "c": -0.5},
    {"b": [1, 1, 1]}
  ]
}
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("piecewise") / "sample.json"


def read_bytes(path, data):
    path.write_bytes(data)
    return read(path)


def test_every_form_of_a_component_has_its_value(path):
    instance = read_bytes(path, SAMPLE.encode())
    assert instance.components.values(np.array([1.0, -1, 2])).tolist() == [0, -10.5, -3.5, 2]
    assert instance.region.lower.tolist() == [0, -1.5, -np.inf] and not instance.generated
    assert load(path).digest == instance.digest and instance.name == "sample"


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + SAMPLE.encode(),
        SAMPLE.encode("utf-16"),
        SAMPLE.encode("cp1252"),
        SAMPLE.replace("café", "表示").encode("cp932"),
        SAMPLE.replace("\n", "\r\n\r\n").replace("  ", "\t").strip().encode(),
        SAMPLE.upper().replace("NULL", "-Infinity").encode(),
        SAMPLE.lower().replace("2.5", "25E-1").replace("[0,", "[-0.0,").encode(),
        SAMPLE.replace("[-1, 0, -4]", "[[-1, 3, 0], [-3, 0, 0], [0, 0, -4]]").encode(),
        SAMPLE.replace('{"rows": [1], "columns": [1], "values": [-6]}', "[0, -6, 0]").encode(),
        gzip.compress(SAMPLE.encode()),
    ],
    ids=["bom", "utf16", "cp1252", "cp932", "blanks", "upper", "lower", "asymmetric", "diagonal", "gzip"],
)
def test_the_way_that_a_file_was_saved_makes_no_difference(path, saved):
    assert read_bytes(path, saved).digest == read_bytes(path, SAMPLE.encode()).digest


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("[-1, 0, -4]", "[-1, 0.001, -4]", 9, r"components\[1\].Q has a positive eigenvalue.* not concave"),
        ("[-2, 1, 0], [1,", "[-2, 3, 0], [3,", 8, r"components\[0\].Q .* not concave"),
        ("[-6]", "[6]", 11, r"components\[2\].Q .* not concave"),
        ("[0, 2, 0]", "[0, 2]", 10, r"components\[1\].b is a list of length 2, but must be a list of length 3"),
        (", [0, 0, -1]]", "]", 8, "is a 2 × 3 matrix, but must be a 3 × 3 matrix"),
        ("[0, 0, -1]", "[0, -1]", 8, "rows of different lengths"),
        ("[2, 1, 3]", "[2, 1]", 4, "upper is a list of length 2"),
        ("[[1, 1, -1]]", "[[1, 1]]", 5, "A is a 1 × 2 matrix"),
        ("[2.5]", "[2.5, 1]", 6, "one number for each row of A"),
        ('"rhs": [2.5],', "", 5, "needs both A and rhs"),
        ("[2, 1, 3]", "[2, -2, 3]", 3, r"lower\[1\] = -1.5 is above upper\[1\] = -2.0: the region is empty"),
        ("[2.5]", "[-4.6]", 5, "the region is empty"),
        ("[[1, 1, -1]]", "[[1, 1, 1]]", None, r"unbounded: nothing limits x\[2\]"),
        ('"rhs"', '"rsh"', 6, "unknown key 'rsh'. Did you mean 'rhs'"),
        ('"c": 3', '"c": 3, "C": 4', 8, "given twice"),
        ('"c": 3', '"c": NaN', 8, "must be finite"),
        ('"c": 3', '"c": 1e300', 8, "must be finite and within"),
        ("[1, 1, 1]", "[1, true, 1]", 12, "must hold numbers, not True"),
        ("-0.5", "-0,5", 11, "decimal comma"),
        ("-0.5", '"-0,5"', 11, "decimal comma"),
        ("0.5],", "0,5],", 8, "decimal commas"),
        ('"rows": [1]', '"rows": [3]', 11, "positions go from 0 to 2"),
        ('[1], "columns": [1], "values": [-6]', '[1, 1], "columns": [1, 1], "values": [-6, -6]', 11, "twice"),
        ("  ]\n}\n", "", 13, "truncated"),
        ("[2.5],", "[2.5,],", 6, "Remove the comma"),
        ("[2.5],", "[2.5], // budget", 6, "JSON has no comments"),
        pytest.param('"c": 3', '"c": ' + "[" * 100_000, None, "nested too deeply", id="deep"),
        pytest.param("[0, -1.5, null]", str([0] * 2001), 3, "the limit is 2,000", id="wide"),
    ],
)
def test_a_mistake_is_named_with_its_line(path, old, new, line, message):
    assert old in SAMPLE
    with pytest.raises(InputError, match=message) as caught:
        read_bytes(path, SAMPLE.replace(old, new).encode())
    assert (caught.value.path, caught.value.line) == (path, line)


@settings(max_examples=80)
@given(st.integers(0, len(SAMPLE)), st.integers(0, 12), st.text('[]{}",:.-e019 \n\\ü', max_size=4))
def test_damaged_text_is_read_or_refused(path, position, length, inserted):
    try:
        instance = read_bytes(path, (SAMPLE[:position] + inserted + SAMPLE[position + length :]).encode())
    except InputError as error:
        assert error.path == path
    else:
        assert np.isfinite(instance.components.values(np.ones(3))).all()


_VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(-2, 3) | st.just("a"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["Q", "rows", "b"]), inner),
    max_leaves=6,
)


@settings(max_examples=80)
@given(st.sampled_from(["lower", "upper", "A", "rhs", "components", "generated", "Q", "b", "c", "rows"]), _VALUES)
def test_any_value_in_any_field_is_read_or_refused(path, key, value):
    document = json.loads(SAMPLE)
    component = document["components"][2]
    (component if key in ("Q", "b", "c") else component["Q"] if key == "rows" else document)[key] = value
    try:
        assert read_bytes(path, json.dumps(document).encode()).components.linear.shape[1] == 3
    except InputError as error:
        assert error.path == path


@given(st.integers(0, 2**32), st.integers(1, 12), st.sampled_from(reference.REGIONS))
def test_an_instance_has_the_values_of_its_data_and_survives_being_written(path, seed, size, kind):
    random = np.random.default_rng(seed)
    triples, point = reference.random_quadratics(random, size, 4), random.normal(size=size)
    instance = from_quadratics(triples, **reference.random_region(random, size, kind), generated=True)
    assert instance.components.values(point) == pytest.approx([reference.as_function(t)(point)[0] for t in triples])
    assert (instance.components.curvatures() >= [np.linalg.norm(t[0], 2) * (1 - 1e-12) for t in triples]).all()
    write(instance, path)
    assert read(path).digest == instance.digest and read(path).generated


@given(st.integers(0, 2**32), st.sampled_from([0.02, 1]), st.sampled_from([-1e-6, 0, 1e-6]))
def test_concavity_is_judged_as_the_eigenvalues_say(seed, density, largest):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(40, 40)) * (random.random((40, 40)) < density)
    matrix += matrix.T
    matrix += (largest - np.linalg.eigvalsh(matrix)[-1]) * np.eye(40)
    if largest > 0:
        with pytest.raises(InputError, match="not concave"):
            from_quadratics([(sparse.csr_array(matrix), None, 0)], np.zeros(40), 1)
    else:
        stored = from_quadratics([(sparse.csr_array(matrix), None, 0)], np.zeros(40), 1).components.matrix(0)
        assert sparse.issparse(stored) == (density < 1) and (stored @ np.eye(40) == matrix).all()


@pytest.mark.parametrize(
    ("region", "message"),
    [
        (([0, 0], [1, None]), r"unbounded: nothing limits x\[1\]"),
        ((None, None, [[1, 1], [-1, -1]], [1, 1]), "unbounded"),
        ((0, None, [[1, -1]], [1]), "unbounded"),
        ((0, 1, [[0, 0]], [-1]), "empty"),
        ((0, 1, [[1e-9, 1e-9]], [-1e-12]), "empty"),
        ((0, 1), "one bound for each variable"),
    ],
)
def test_a_region_that_is_empty_or_unbounded_is_refused(region, message):
    with pytest.raises(InputError, match=message):
        from_quadratics([(None, [1, 1], 0)], *region)


@pytest.mark.parametrize(
    ("sparsity", "least", "most"), [("dense", 2000, 2500), ("sparse", 100, 400), ("diagonal", 50, 50)]
)
def test_the_generator_makes_negative_definite_matrices_of_its_sparsity(sparsity, least, most):
    spec = f"piecewise-concave:variables=50,components=10,sparsity={sparsity}"
    instance = load(spec)
    assert instance.generated and instance.digest == load(spec).digest != load(f"{spec},seed=2").digest
    for component in range(10):
        matrix = instance.components.matrix(component) @ np.eye(50)
        assert np.linalg.eigvalsh(matrix)[-1] <= -0.1 and least <= np.count_nonzero(matrix) <= most


def test_the_generator_refuses_absurd_sizes_at_once():
    with pytest.raises(InputError, match="at most 100,000,000 entries"):
        load("piecewise-concave:variables=10000,components=10")


def test_the_small_instances_are_stand_ins_of_the_papers_sizes():
    small = [load(f"hills-{number}") for number in range(1, 8)]
    assert [each.components.linear.shape for each in small] == [(8, 2), (6, 2), (5, 2), (5, 2), (4, 2), (5, 3), (5, 3)]
    assert all(each.generated for each in small)
