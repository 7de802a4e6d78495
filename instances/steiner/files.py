"""Reading a file in whichever layout it has, and writing SteinLib's."""

from pathlib import Path

import numpy as np

from instances.lines import Lines
from instances.steiner.instance import SteinerInstance
from instances.steiner.plain import read_plain
from instances.steiner.stp import MAGIC, read_stp
from instances.text import split_name


def read(path: Path | str) -> SteinerInstance | list[SteinerInstance]:
    """The file's instance, or a list if it holds several, as OR-Library's may."""
    lines = Lines(Path(path))
    name, first = split_name(lines.path)[0], (lines.next() or [""])[0]
    lines.number = 0
    if not first[:1].isdigit() or first.upper() == MAGIC:
        return read_stp(lines, name)
    found = read_plain(lines, name)
    return found[0] if len(found) == 1 else found


def write(instance: SteinerInstance, path: Path | str) -> None:
    """Write a `.gr` file, or under any other extension a `.stp` file."""
    with Path(path).open("w", encoding="utf-8") as stream:
        if split_name(Path(path))[1] != ".gr":
            stream.write(f"{MAGIC} STP File, STP Format Version 1.0\n\n")
        stream.write(f"SECTION Graph\nNodes {instance.nodes}\nEdges {len(instance.edges)}\n")
        for (tail, head), weight in zip(instance.edges + 1, instance.weights, strict=True):
            stream.write(f"E {tail} {head} {_text(weight)}\n")
        stream.write(f"END\n\nSECTION Terminals\nTerminals {len(instance.terminals)}\n")
        stream.writelines(f"T {terminal + 1}\n" for terminal in instance.terminals)
        if instance.fixed_cost:
            stream.write(f"END\n\nSECTION Presolve\nFixed {_text(instance.fixed_cost)}\n")
        stream.write("END\n\nEOF\n")


def _text(number: float) -> str:
    return np.format_float_positional(number, trim="-")
