"""The readers and generators of GAP and QAP, which share one stream of numbers."""

import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError, gap, load, qap
from instances.catalogue import catalogue
from instances.gap.generator import capacities
from instances.loading import load_all
from tests.reference.assignment import random_qap, randoms, small_gaps

GAP = "2 3\n1 2 3\n4 5 6\n7 8 9\n3 2 1\n20 30\n"
TWO_GAPS = f"2\n{GAP}{GAP.replace('20 30', '21 31')}"
QAP = "2\n\n1 2\n3 4\n\n5 6\n7 8\n"


def saved(folder, content, name="a.txt"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


@pytest.mark.parametrize("name", ["a", "a.txt", "a.dat"])
def test_the_content_tells_the_problem(tmp_path, name):
    first, second = load(saved(tmp_path, GAP, name)), load(saved(tmp_path, QAP, name))
    assert (first.problem, first.name, first.capacities.tolist()) == ("gap", "a", [20, 30])
    assert (first.costs.tolist(), first.weights.tolist()) == ([[1, 2, 3], [4, 5, 6]], [[7, 8, 9], [3, 2, 1]])
    assert (second.problem, second.first.tolist(), second.second.tolist()) == (
        "qap",
        [[1, 2], [3, 4]],
        [[5, 6], [7, 8]],
    )


def test_a_file_that_fits_both_problems_is_called_ambiguous(tmp_path):
    path = saved(tmp_path, "4\n" + "1 1 4 5 6\n" * 2 + "1 4 1 2 3 4 1 2 3 4 9\n" * 2)
    with pytest.raises(InputError, match="fits gap and qap"):
        load(path)
    assert len(load_all(str(path), "gap")) == 4 and load(path, "qap").first.shape == (4, 4)


def test_each_instance_of_a_file_loads_by_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = load_all(str(saved(tmp_path, TWO_GAPS, "two")))
    assert [(each.name, each.capacities[0]) for each in found] == [("two#1", 20), ("two#2", 21)]
    assert load("two#2").digest == found[1].digest


@pytest.mark.parametrize("text", [GAP, TWO_GAPS, QAP])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"# caf\xe9\n{text}".encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n\r\n").replace(" ", "\t").strip(),
        lambda text: text.replace("\n", " "),
        lambda text: text.replace(" ", "\n"),
        lambda text: text.replace("4", "4.0").replace("5", "0.5E1"),
    ],
)
def test_the_way_a_file_was_saved_plays_no_part(tmp_path, text, change):
    plain, changed = ([each.digest for each in load_all(str(saved(tmp_path, c)))] for c in (text, change(text)))
    assert plain == changed


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        ("gap", GAP[:-6], "line 5: expected 16 numbers for 2 machines and 3 jobs, found 14. Is it truncated"),
        ("gap", GAP + "1\n2\n", "line 7: expected 16 numbers .* found 18. The surplus starts"),
        ("gap", TWO_GAPS[:-3], r"expected 33 numbers up to the end of instance 2 of 2 .* found 32"),
        ("gap", "2\n" + GAP, "ends before the number of machines of instance 2 of 2"),
        ("gap", GAP.replace("8", "-8"), "line 4: the weight -8 is negative"),
        ("gap", GAP.replace("30", "-3"), "line 6: the capacity -3 is negative"),
        ("gap", GAP.replace("5", "5,5"), "line 3: '5,5' has a comma"),
        ("gap", GAP.replace("5", "nan"), "line 3: expected a number"),
        ("gap", GAP.replace("8", "8.1234567891"), "more than 9 decimals"),
        ("gap", "9000 900000\n1\n", "line 1: the header claims 9,000 × 900,000"),
        ("gap", "0 3\n", "the number of machines is 0"),
        ("gap", "\n", "holds no numbers"),
        ("qap", QAP[:-2], "line 7: expected 9 numbers for the size and two 2 × 2 matrices, found 8"),
        ("qap", "99999999999\n", "the header claims"),
        ("qap", QAP.replace("1 2", "1,2"), "line 3: '1,2' has a comma"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(tmp_path, problem, text, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, text), problem)


@given(
    st.sampled_from([GAP, TWO_GAPS, QAP]), st.integers(0, 70), st.integers(0, 9), st.text("019-.e, \n#x", max_size=6)
)
def test_damaged_input_raises_only_input_errors(tmp_path, text, at, length, inserted):
    path = saved(tmp_path, text[:at] + inserted + text[at + length :])
    for read in (gap.read, qap.read):
        with contextlib.suppress(InputError):
            read(path)


@given(small_gaps(), randoms)
def test_writing_and_reading_keeps_the_content(tmp_path, instance, random):
    for family, each in ((gap, instance), (qap, random_qap(random, 3, forest=False, least=-9))):
        family.write(each, tmp_path / "written")
        assert load(tmp_path / "written", each.problem).digest == each.digest


def test_decimal_weights_become_whole_so_that_a_full_machine_is_not_overloaded():
    instance = gap.from_arrays([[1, 1]], [[0.1, 0.2]], [0.3])
    assert (instance.weights.tolist(), instance.capacities.tolist()) == ([[1, 2]], [3])


@pytest.mark.parametrize(
    "arrays",
    [
        ([[1, 2]], [[1]], [1]),
        ([[1], [1, 2]], [[1]], [1]),
        ([[np.nan]], [[1]], [1]),
        ([[1]], [[-1]], [1]),
        ([[1] * 10], [[1e15] * 10], [1e15]),
    ],
)
def test_bad_arrays_are_refused(arrays):
    with pytest.raises(InputError):
        gap.from_arrays(*arrays)


@pytest.mark.parametrize(
    ("kind", "costs", "weights"),
    [*((kind, (10, 50), (5, 25)) for kind in "ABC"), ("D", (1, 120), (1, 100)), ("E", (1, 999), (1, 150))],
)
def test_a_generator_keeps_to_its_ranges_and_its_seed(kind, costs, weights):
    instance, again, other = (load(f"gap:type={kind},machines=5,jobs=200,seed={seed}") for seed in (1, 1, 2))
    assert instance.generated and instance.digest == again.digest != other.digest
    for values, (least, most) in ((instance.costs, costs), (instance.weights, weights)):
        assert least <= values.min() < values.max() <= most and (values % 1 == 0).all()
    correlation = np.corrcoef(instance.costs.ravel(), instance.weights.ravel())[0, 1]
    assert (correlation < -0.4) == (kind in "DE")


@pytest.mark.parametrize("name", ["a05100", "b05100", "c05100", "d05100"])
def test_the_generators_capacities_are_those_of_the_real_files(data, name):
    instance = load(name)
    assert capacities(name[0], instance.costs, instance.weights) == pytest.approx(instance.capacities, rel=0.03)


def test_every_catalogue_file_loads_by_name_and_by_path_alone(data):
    for entry in (each for each in catalogue().values() if each.problem in ("gap", "qap")):
        named, by_path = load_all(entry.name), load_all(str(data / entry.file))
        assert len(named) == {"gap1": 5, "gapd": 6}.get(entry.name, 1)
        assert [each.digest for each in named] == [each.digest for each in by_path]
    assert load("gapd#1").digest == load("d05100").digest


@pytest.mark.parametrize("size", [1, 2, 3])
def test_an_optimum_beside_the_size_of_a_qap_is_passed_over(size, tmp_path):
    body = "".join(f"{' '.join(str(row * size + column) for column in range(size))}\n" for row in range(2 * size))
    for name, header in (("plain", size), ("optimum", f"{size} 22")):
        (tmp_path / f"{name}.dat").write_text(f"{header}\n\n{body}")
    assert load(tmp_path / "optimum.dat", "qap").digest == load(tmp_path / "plain.dat", "qap").digest


def test_an_optimum_does_not_stand_in_for_a_missing_entry(tmp_path):
    (tmp_path / "short.qap").write_text("3 22\n" + "1 2 3\n" * 5 + "1 2\n")
    with pytest.raises(InputError, match="the size, the optimum and two"):
        load(tmp_path / "short.qap")
