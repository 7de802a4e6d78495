import contextlib
import gzip

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError, load
from instances.steiner import from_networkx, read, to_networkx, write
from tests.reference.steiner import small_instances

TEXT = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "Größe"
END
SECTION Graph
Nodes 5
Edges 3
E 1 2 4
E 2 3 0
E 2 1 2.5
END
SECTION Terminals
Terminals 2
T 3
T 1
END
SECTION Coordinates
DD 1 0 0
END
EOF
"""


def read_bytes(folder, content):
    (folder / "a.stp").write_bytes(content)
    return read(folder / "a.stp")


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.lower().replace(" ", "\t").replace("\n", "\r\n\r\n").strip().encode(),
        TEXT[TEXT.index("SECTION Graph") :].replace("Coordinates", "Tree Decomposition").encode(),
        gzip.compress(TEXT.encode(), mtime=0),
    ],
    ids=["plain", "bom", "utf-16", "legacy", "typed", "pace", "gzip"],
)
def test_a_file_is_read_however_it_was_saved(tmp_path, content):
    instance = read_bytes(tmp_path, content)
    assert (instance.nodes, instance.edges.tolist()) == (5, [[0, 1], [1, 2], [1, 0]])
    assert (instance.weights.tolist(), instance.terminals.tolist()) == ([4, 0, 2.5], [0, 2])


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("T 3", "T 5", 14, "disconnected: no path joins 1 and 5"),
        ("T 3", "T 6", 14, "node 6 is out of range"),
        ("E 2 3 0", "E 0 3 0", 9, "node 0 is out of range"),
        ("E 2 3 0", "E 2 3 -1", 9, "negative weight -1"),
        ("E 2 3 0", "E 2 3 nan", 9, "expected a number"),
        ("E 2 3 0", "E 2 3", 9, "expected 'E u v weight'"),
        ("2.5", "2,5", 10, "decimal comma"),
        ("Edges 3", "Edges 4", 11, "promises 4 edges and lists 3"),
        ("Edges 3", "Arcs 3", 7, "directed"),
        ("T 3", "TP 3 7", 14, "prize-collecting"),
        ("Nodes 5", "Nodes 1e12", 6, "the limit is"),
        ("Terminals 2\nT 3\nT 1", "Terminals 0", 14, "no terminals"),
        ("Coordinates", "MaximumDegrees", 17, "no part of a plain Steiner"),
        ('"\nEND', '"', 4, "has no END"),
        ("EOF", "EOF\nSECTION Graph", 21, "after EOF"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_bytes(tmp_path, TEXT.replace(old, new).encode())
    assert caught.value.line == line


def test_a_file_cut_before_the_end_of_its_terminals_is_refused(tmp_path):
    for length in range(TEXT.index("\nSECTION Coordinates")):
        with pytest.raises(InputError):
            read_bytes(tmp_path, TEXT[:length].encode())


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.text("0123456789.-eE \nTND\0é", max_size=6))
def test_damage_raises_nothing_but_an_input_error(tmp_path_factory, start, length, insertion):
    with contextlib.suppress(InputError):
        instance = read_bytes(
            tmp_path_factory.mktemp("x"), (TEXT[:start] + insertion + TEXT[start + length :]).encode()
        )
        assert instance.edges.max() < instance.nodes and instance.weights.min() >= 0


@given(small_instances, st.sampled_from(["a.stp", "a.gr"]))
def test_what_is_written_is_read_back(tmp_path_factory, instance, name):
    write(instance, path := tmp_path_factory.mktemp("x") / name)
    assert load(path).digest == instance.digest


@given(small_instances)
def test_networkx_keeps_every_edge_and_its_number(instance):
    graph = to_networkx(instance)
    back, numbers = from_networkx(graph), [number for *_, number in graph.edges(data="number")]
    assert sorted(numbers) == list(range(len(instance.edges)))
    assert list(map(sorted, back.edges.tolist())) == list(map(sorted, instance.edges[numbers].tolist()))
    assert back.weights.tolist() == instance.weights[numbers].tolist()
    assert back.terminals.tolist() == instance.terminals.tolist()


@pytest.mark.parametrize(
    ("weight", "terminals", "cause"),
    [
        (1, "ac", "disconnected"),
        (1, "az", "no node"),
        (1, "", "no terminals"),
        (-1, "a", "negative"),
        (None, "a", "attr"),
    ],
)
def test_a_bad_networkx_graph_is_refused(weight, terminals, cause):
    graph = nx.Graph([("a", "b", {"weight": weight}), ("c", "d", {"weight": 1})])
    with pytest.raises(InputError, match=cause):
        from_networkx(graph, terminals)


def test_the_generator_makes_a_connected_grid_with_holes():
    spec = "steiner:width=12,height=9,holes=8,terminals=7,seed="
    instance = load(spec + "3")
    graph = to_networkx(instance)
    assert nx.is_connected(graph) and nx.is_bipartite(graph) and max(dict(graph.degree).values()) == 4
    assert instance.generated and instance.nodes < 12 * 9 and len(set(instance.terminals)) == 7
    assert load(spec + "3").digest == instance.digest != load(spec + "4").digest
    assert len(load("steiner:width=4,height=3,holes=0").edges) == 17
    with pytest.raises(InputError, match="too few"):
        load("steiner:width=1,height=1,holes=1,terminals=1")


@pytest.mark.parametrize(("name", "sizes"), [("dmxa0903", (632, 1087, 10)), ("gap3036", (346, 583, 13))])
def test_the_public_files_have_steinlibs_sizes(data, name, sizes):
    instance = load(name)
    assert (instance.nodes, len(instance.edges), len(instance.terminals)) == sizes
