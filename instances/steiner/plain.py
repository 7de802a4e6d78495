"""The two layouts without keywords. Both begin with the numbers of nodes and edges, n and m.

OR-Library's goes on with m lines `u v weight`, the number of terminals and the terminals, with nodes from 1. A file may
begin with a count of such instances. The other has n labels, 0 for a terminal and −1 for any other node, and then the
m edges, with nodes from 0.
"""

from instances.errors import shorten
from instances.lines import Lines
from instances.steiner.instance import SteinerInstance
from instances.steiner.parts import Parts, count


def read_plain(lines: Lines, name: str) -> list[SteinerInstance]:
    """Where there are several instances, they are named `NAME#1`, `NAME#2` and so on."""
    instances = count(lines, _line(lines, "instances")[0], "instances") if len(_peek(lines)) == 1 else 1
    if not instances:
        raise lines.error("the file promises no instances.")
    names = [name] if instances == 1 else [f"{name}#{number}" for number in range(1, instances + 1)]
    found = [_parts(lines).instance(each) for each in names]
    if lines.next():
        raise lines.error("the file goes on after its last instance. A file with several begins with their number.")
    return found


def _parts(lines: Lines) -> Parts:
    header = _line(lines, "nodes edges")
    nodes, edges = count(lines, header[0], "nodes"), count(lines, header[1], "edges")
    labelled = _peek(lines) in (["0"], ["-1"])
    parts = Parts(lines, nodes, first=0 if labelled else 1)
    for node in range(nodes if labelled else 0):
        (label,) = _line(lines, "label")
        if label == "0":
            parts.terminals[node] = lines.number
        elif label != "-1":  # Other labels name further groups of terminals, in files of Steiner forests.
            raise lines.error(f"a node's label is 0 for a terminal and -1 otherwise, not {shorten(label)}.")
    parts.edges += (parts.edge(*_line(lines, "u v weight")) for _ in range(edges))
    if not labelled:
        _terminals(lines, parts)
    parts.require_terminals()
    return parts


def _terminals(lines: Lines, parts: Parts) -> None:
    promised, listed = count(lines, _line(lines, "terminals")[0], "terminals"), 0
    while listed < promised and (words := lines.next()):
        parts.terminals |= dict.fromkeys(map(parts.node, words), lines.number)
        listed += len(words)
    if listed != promised:
        raise lines.error(f"the file promises {promised} terminals and lists {listed}.")


def _line(lines: Lines, layout: str) -> list[str]:
    if (words := lines.next()) is None:
        raise lines.error(f"the file ends where {layout!r} is expected. Is it truncated?")
    if len(words) != len(layout.split()):
        raise lines.error(f"expected {layout!r}, found {shorten(' '.join(words))!r}.")
    return words


def _peek(lines: Lines) -> list[str]:
    number, words = lines.number, lines.next()
    lines.number = number
    return words or []
