"""SteinLib's `.stp` files, and PACE 2018's `.gr` files, which are the same without the first line.

Only what cannot change the problem is skipped. Every other section and key is either read or refused by name.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator

from instances.errors import InputError, shorten
from instances.lines import Lines, parse_number
from instances.steiner.instance import SteinerInstance
from instances.steiner.parts import Parts, count

log = logging.getLogger("dualrace")

MAGIC = "33D32945"

_SKIPPED = ("comment", "comments", "coordinates", "drawing", "solution", "tree decomposition")
_PRESOLVE_NOTES = ("date", "time", "lower", "upper", "orgnodes", "orgedges", "ea", "ec", "ed", "es")
"""They give known bounds, and the way back to the graph before it was presolved."""
_OTHER_PROBLEMS = {
    "aa": "directed",
    **dict.fromkeys(("tp", "rootp"), "prize-collecting"),
    **dict.fromkeys(("obstacles", "rr"), "obstacle-avoiding"),
    **dict.fromkeys(("maximumdegrees", "md"), "degree-constrained"),
    **dict.fromkeys(("nodeweights", "nw"), "node-weighted"),
    **dict.fromkeys(("groups", "tg"), "group"),
    "hoplimit": "hop-constrained",
}
_DATA_KEYS = {"nodes", "edges", "arcs", "e", "a", "terminals", "t", "root", "fixed", *_OTHER_PROBLEMS}
_PLAIN_PROBLEM = re.compile(r"\W*(spg|stp|(classical )?steiner( tree)?( problem)?( in graphs)?)?\W*")


def read_stp(lines: Lines, name: str) -> SteinerInstance:
    parts, fixed_cost = None, None
    for section, body in _sections(lines):
        if section == "graph" and parts is None:
            parts = _graph(lines, body)
        elif section == "terminals" and parts is not None and not parts.terminals:
            _terminals(lines, body, parts)
        elif section in ("graph", "terminals"):
            raise lines.error("expected one Graph section, and after it one Terminals section.")
        elif section == "presolve":
            fixed_cost = _presolve(lines, body, fixed_cost)
        elif section in _SKIPPED:
            _skip(lines, section, body)
        else:
            raise lines.error(f"the section {shorten(section)!r} is no part of a plain Steiner tree problem.")
    if parts is None or not parts.terminals:
        raise lines.error(f"the file has no {'Graph' if parts is None else 'Terminals'} section. Is it truncated?")
    return parts.instance(name, fixed_cost or 0.0)


def _sections(lines: Lines) -> Iterator[tuple[str, Iterator[list[str]]]]:
    words = lines.next()
    if words and words[0].upper() == MAGIC:
        words = lines.next()
    while words and words[0].lower() != "eof":
        if words[0].lower() != "section" or len(words) < 2:
            raise lines.error(f"expected 'SECTION name' or 'EOF', found {shorten(' '.join(words))!r}.")
        section, elsewhere, _ = " ".join(words[1:]).lower().partition(" from ")
        if elsewhere and section not in _SKIPPED:
            raise lines.error(f"the section {shorten(section)!r} is in another file. Copy it into this one.")
        # A section that is in another file needs no END.
        yield section, _body(lines, section, open_ended=bool(elsewhere))
        words = lines.next()
    if words and lines.next():
        raise lines.error("the file goes on after EOF. Keep each instance in a file of its own.")


def _body(lines: Lines, section: str, *, open_ended: bool) -> Iterator[list[str]]:
    while words := lines.next():
        key = words[0].lower()
        if len(words) == 1 and key == "end":
            return
        heading = key == "section" and (len(words) == 2 or not section.startswith("comment") or open_ended)
        if (len(words) == 1 and key == "eof") or (heading and open_ended):
            lines.number -= 1  # The caller reads this line again.
            return
        if heading:
            raise lines.error(f"the {section.title()} section has no END.")
        yield words
    raise lines.error(f"the file ends inside the {section.title()} section. Is it truncated?")


def _graph(lines: Lines, body: Iterator[list[str]]) -> Parts:
    parts = Parts(lines, _count(lines, next(body, ["END"]), "nodes"))
    words = next(body, ["END"])
    what = "arcs" if words[0].lower() == "arcs" else "edges"
    promised, listed, both_ways = _count(lines, words, what), 0, 0
    unpaired: dict[tuple[int, int, float], list[int]] = defaultdict(list)
    for words in body:
        listed += 1
        if words[0].lower() != "a":
            parts.edges.append(parts.edge(*_fields(lines, words, "E u v weight")))
        elif len(words) == 5:
            parts.edges.append(parts.edge(*words[1:4]))
            both_ways += 1
            if parts.edge(words[1], words[2], words[4]) != parts.edges[-1]:
                raise lines.error(_directed(f"the costs of the arc {words[1]} {words[2]} differ by direction"))
        else:
            tail, head, weight = parts.edge(*_fields(lines, words, "A u v weight"))
            if unpaired[head, tail, weight]:
                unpaired[head, tail, weight].pop()
            else:
                parts.edges.append((tail, head, weight))
                unpaired[tail, head, weight] += [lines.number] * (tail != head)
    if promised not in (listed, listed + both_ways):
        raise lines.error(f"the Graph section promises {promised} {what} and lists {listed}.")
    if lone := [line for each in unpaired.values() for line in each]:
        raise InputError(_directed("this arc has no opposite arc of the same cost"), lines.path, min(lone))
    return parts


def _terminals(lines: Lines, body: Iterator[list[str]], parts: Parts) -> None:
    """With the same costs both ways, a root is a terminal like any other. Some files count it, and some do not."""
    promised, listed, roots = _count(lines, next(body, ["END"]), "terminals"), 0, 0
    for words in body:
        is_root = words[0].lower() == "root"
        (node,) = _fields(lines, words, "Root node" if is_root else "T node")
        parts.terminals[parts.node(node)] = lines.number
        listed, roots = listed + (not is_root), roots + is_root
        if roots > 1:
            raise lines.error("there is a second root, which is no part of a plain Steiner tree problem.")
    if promised not in (listed, max(listed, len(parts.terminals))):
        raise lines.error(f"the Terminals section promises {promised} terminals and lists {listed}.")
    parts.require_terminals()


def _presolve(lines: Lines, body: Iterator[list[str]], fixed_cost: float | None) -> float | None:
    for words in body:
        if words[0].lower() not in _PRESOLVE_NOTES:
            (word,) = _fields(lines, words, "Fixed cost")
            if fixed_cost is not None:
                raise lines.error("the fixed cost is given twice.")
            if (fixed_cost := parse_number(word, lines.path, lines.number)) < 0:
                raise lines.error(f"the fixed cost {shorten(word)} is negative.")
    return fixed_cost


def _skip(lines: Lines, section: str, body: Iterator[list[str]]) -> None:
    for key, *rest in body:
        text = " ".join(rest)
        if key.lower() == "problem" and not _PLAIN_PROBLEM.fullmatch(text.lower()):
            note = "%s calls its problem %s. It is read as a plain Steiner tree problem."
            log.warning(note, lines.path, shorten(text))
        elif section in ("coordinates", "drawing") and key.lower() in _DATA_KEYS:
            raise lines.error(f"{key!r} does not belong in the {section.title()} section, which is not read.")


def _count(lines: Lines, words: list[str], what: str) -> int:
    return count(lines, _fields(lines, words, f"{what.title()} count")[0], what)


def _fields(lines: Lines, words: list[str], layout: str) -> list[str]:
    """The words after the keyword, if the line has this layout."""
    keyword, expected = words[0].lower(), layout.lower().split()
    if keyword in _OTHER_PROBLEMS:
        cause = f"{words[0]!r} belongs to the {_OTHER_PROBLEMS[keyword]} Steiner problem, which is not supported."
        raise lines.error(cause)
    if keyword != expected[0] or len(words) != len(expected):
        raise lines.error(f"expected {layout!r}, found {shorten(' '.join(words))!r}.")
    return words[1:]


def _directed(cause: str) -> str:
    return f"{cause}. The directed Steiner problem is not supported."
