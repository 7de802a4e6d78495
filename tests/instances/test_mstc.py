import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError, load
from instances.mstc import MstcGenerator, from_networkx, read, write
from tests.reference.mstc import small_instances

SQUARE = "# a comment\nsquare\n4\n4\n1\n0 1 5\n1 2 6\n2 3 7\n3 0 8\n0 1 2 3\n"


def saved(folder, text, name="a.gcc"):
    (folder / name).write_text(text)
    return folder / name


def test_a_file_is_read_as_written(tmp_path):
    instance = load(saved(tmp_path, SQUARE))
    assert (instance.name, instance.nodes) == ("a", 4)
    assert instance.edges.tolist() == [[0, 1], [1, 2], [2, 3], [3, 0]]
    assert instance.weights.tolist() == [5, 6, 7, 8]
    assert instance.conflicts.tolist() == [[0, 2]]


@given(small_instances(fractional=True), st.sampled_from(["x.cms", "x.gcc"]))
def test_writing_and_reading_keeps_the_content(tmp_path, instance, name):
    write(instance, tmp_path / name)
    assert read(tmp_path / name).digest == instance.digest


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE[: SQUARE.index("2 3 7")], "line 7: the file ends after 2 of its 4 edges"),
        (SQUARE.replace("0 1 2 3\n", ""), "promises 1 conflict pairs"),
        (SQUARE.replace("0 1 2 3", "0 2 2 3"), "line 10: the conflict names 0 2, which is no edge"),
        (SQUARE.replace("1 2 6", "1 9 6"), "line 7: the edge 1 9 names a node"),
        ("4 2 0\n0 1 1\n2 3 1\n", "disconnected: no path joins nodes 0 and 2"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, text))


@given(st.integers(2, 12), st.floats(0, 1), st.floats(0, 1), st.integers(0, 99))
def test_the_planted_tree_spans_and_is_free_of_conflicts(nodes, fill, density, seed):
    edges = nodes - 1 + int(fill * (nodes - 1) * (nodes - 2) / 2)
    conflicts = int(density * (edges * (edges - 1) - (nodes - 1) * (nodes - 2)) / 2)
    generator = MstcGenerator(nodes=nodes, edges=edges, conflicts=conflicts, seed=seed)
    instance, tree = generator.with_tree()
    assert (nx.Graph(instance.edges.tolist()).number_of_edges(), len(instance.conflicts)) == (edges, conflicts)
    assert len(tree) == nodes - 1 and nx.is_tree(nx.Graph(instance.edges[tree].tolist()))
    assert not np.isin(instance.conflicts, tree).all(axis=1).any()
    assert generator.generate().digest == instance.digest


def test_networkx_conflicts_may_name_edges_either_way_round():
    graph = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": 2}), ("a", "c", {"weight": 3})])
    assert from_networkx(graph, [(("b", "a"), ("c", "a"))]).conflicts.tolist() == [[0, 1]]
    with pytest.raises(InputError, match="no edge"):
        from_networkx(graph, [(("a", "b"), ("a", "z"))])
