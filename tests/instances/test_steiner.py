import contextlib
import dataclasses
import gzip

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError, load
from instances.loading import load_all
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
        ("E 2 3 0", "A 2 3 0", 9, "no opposite arc.*directed"),
        ("E 2 3 0\nE 2 1 2.5", "A 2 3 1\nA 3 2 2", 9, "no opposite arc.*directed"),
        ("E 2 3 0", "A 2 3 1 2", 9, "differ by direction.*directed"),
        ("Edges 3", "Edges 3\nHopLimit 2", 8, "hop-constrained"),
        ("T 3", "TG 3 1", 14, "group"),
        ("T 3", "Root 3\nRoot 2", 15, "second root"),
        ("DD 1 0 0", "Fixed 3", 18, "does not belong in the Coordinates"),
        ("Coordinates\nDD 1 0 0", "Presolve\nOffset 3", 18, "expected 'Fixed cost'"),
        ("Coordinates\nDD 1 0 0", "Presolve\nFixed 3\nFixed 4", 19, "twice"),
        ("Coordinates\nDD 1 0 0", "Presolve\nFixed -3", 18, "negative"),
        ("Coordinates", "Presolve FROM other", 17, "in another file"),
        ("Coordinates", "NodeWeights", 17, "no part of a plain Steiner"),
        ("0 0\nEND", "0 0\nSECTION Presolve FROM other", 19, "has no END"),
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


EDGES = "Edges 3\nE 1 2 4\nE 2 3 0\nE 2 1 2.5"
OR_LIBRARY = " 5 3\n 1 2 4\n 2 3 0\n 2 1 2.5\n 2\n 3 1\n"
LABELLED = "5 3\n0\n-1\n0\n-1\n-1\n0 1 4\n1 2 0\n1 0 2.5\n"
DIGEST = "344b73d672439ab8f36d2860c2af171ab2e2fe8dde5f8aa41d1bfb7a4cddd6fa"
"""That of `TEXT` in the first release. Stored results are found by it."""


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        OR_LIBRARY,
        "1\n" + OR_LIBRARY.replace("3 1", "3\n1"),
        LABELLED,
        TEXT.replace(EDGES, "Edges 6\nA 1 2 4 4\nA 2 3 0 0\nA 2 1 2.5 2.5"),
        TEXT.replace(EDGES, "Arcs 3\nA 1 2 4 4\nA 2 3 0 0\nA 2 1 2.5 2.50"),
        TEXT.replace(EDGES, "Arcs 6\nA 1 2 4\nA 2 3 0\nA 2 1 2.5\nA 3 2 0\nA 1 2 2.5\nA 2 1 4"),
        TEXT.replace("T 3", "Root 3"),
        TEXT.replace("Terminals 2\nT 3", "Terminals 1\nRoot 3"),
        TEXT.replace("T 3", "Root 3\nT 3"),
        TEXT.replace("Coordinates\nDD 1 0 0\nEND", "Coordinates FROM other"),
        TEXT.replace("SECTION Graph", "SECTION Drawing FROM other\nSECTION Graph"),
        TEXT.replace("Coordinates\nDD 1 0 0", "Presolve\nFixed 0\nLower 3\nUpper 9\nOrgNodes 7\nEA 1 2 4 1"),
    ],
)
def test_every_layout_gives_the_same_instance(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert load(tmp_path / "a.txt").digest == DIGEST


def test_an_or_library_file_may_hold_several_instances(tmp_path):
    (path := tmp_path / "b.txt").write_text("2\n" + OR_LIBRARY + OR_LIBRARY.replace("2.5", "7"))
    assert [(each.name, each.weights[2]) for each in load_all(str(path))] == [("b#1", 2.5), ("b#2", 7)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (OR_LIBRARY * 2, 7, "begins with their number"),
        ("2\n" + OR_LIBRARY, 7, "truncated"),
        (OR_LIBRARY.replace("3 1", "3"), 6, "promises 2 terminals and lists 1"),
        (OR_LIBRARY.replace("3 1", "3 1 2"), 6, "promises 2 terminals and lists 3"),
        (OR_LIBRARY.replace("5 3", "5 4"), 5, "expected 'u v weight'"),
        (OR_LIBRARY.replace("3 1", "3 0"), 6, "from 1 to 5"),
        (LABELLED.replace("1 2 0", "1 5 0"), 8, "from 0 to 4"),
        (LABELLED.replace("-1\n-1", "-1\n0"), 6, "no path joins 0 and 4"),
        (LABELLED.replace("-1\n-1", "1\n1"), 5, "label"),
    ],
)
def test_a_mistake_in_a_plain_layout_is_named(tmp_path, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_bytes(tmp_path, text.encode())
    assert caught.value.line == line


@pytest.mark.parametrize("before", ["SECTION Graph", "EOF"])
def test_the_fixed_cost_of_a_presolved_file_is_kept(tmp_path, before):
    instance = read_bytes(tmp_path, TEXT.replace(before, f"SECTION Presolve\nFixed 100.5\nEND\n{before}").encode())
    assert instance.fixed_cost == from_networkx(to_networkx(instance)).fixed_cost == 100.5
    assert instance.digest != DIGEST == dataclasses.replace(instance, fixed_cost=0.0).digest
    write(instance, tmp_path / "b.stp")
    assert load(tmp_path / "b.stp").digest == instance.digest


@pytest.mark.parametrize(("problem", "warns"), [("Classical Steiner tree problem in graphs", 0), ("Steiner forest", 1)])
def test_a_comment_that_names_another_problem_is_passed_on(tmp_path, monkeypatch, problem, warns):
    warnings = []
    monkeypatch.setattr("instances.steiner.stp.log.warning", lambda *parts: warnings.append(parts))
    read_bytes(tmp_path, TEXT.replace("Name", f'Problem "{problem}"\nName').encode())
    assert [parts[-1] for parts in warnings] == [f'"{problem}"'] * warns


def test_a_file_cut_before_the_end_of_its_terminals_is_refused(tmp_path):
    for length in range(TEXT.index("\nSECTION Coordinates")):
        with pytest.raises(InputError):
            read_bytes(tmp_path, TEXT[:length].encode())


@given(st.sampled_from([TEXT, OR_LIBRARY, LABELLED]), st.data(), st.text("0123456789.-eE \nTNDA\0é", max_size=6))
def test_damage_raises_nothing_but_an_input_error(tmp_path_factory, text, draws, insertion):
    start, length = draws.draw(st.integers(0, len(text))), draws.draw(st.integers(0, 9))
    with contextlib.suppress(InputError):
        instance = read_bytes(
            tmp_path_factory.mktemp("x"), (text[:start] + insertion + text[start + length :]).encode()
        )
        assert (instance.edges < instance.nodes).all() and (instance.weights >= 0).all()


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


@pytest.mark.parametrize(
    ("name", "sizes"), [("dmxa0903", (632, 1087, 10)), ("gap3036", (346, 583, 13)), ("diw0445", (1804, 3311, 33))]
)
def test_the_public_files_have_steinlibs_sizes(data, name, sizes):
    instance = load(name)
    assert (instance.nodes, len(instance.edges), len(instance.terminals)) == sizes
