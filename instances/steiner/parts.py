"""What the readers of all layouts share: limits, nodes, weights, and the last checks of an instance."""

import numpy as np

from instances.errors import InputError, shorten
from instances.lines import Lines, parse_count, parse_number
from instances.steiner.instance import SteinerInstance, unreached_terminal

LIMITS = {"nodes": 1_000_000, "edges": 10_000_000, "terminals": 1_000_000, "instances": 10_000}
LIMITS["arcs"] = 2 * LIMITS["edges"]


def count(lines: Lines, word: str, what: str) -> int:
    return parse_count(word, what, LIMITS[what], lines.path, lines.number)


class Parts:
    """An instance while it is being read. The file numbers its nodes from `first`."""

    def __init__(self, lines: Lines, nodes: int, first: int = 1) -> None:
        self._lines, self._nodes, self._first = lines, nodes, first
        self.edges: list[tuple[int, int, float]] = []
        self.terminals: dict[int, int] = {}
        """The line of each terminal."""

    def node(self, word: str) -> int:
        lines, first, last = self._lines, self._first, self._first + self._nodes - 1
        number = self._number(word)
        if not (number.is_integer() and first <= number <= last):
            cause = f"node {shorten(word)} is out of range: the nodes are the whole numbers from {first} to {last}."
            raise lines.error(cause)
        return int(number) - first

    def edge(self, tail: str, head: str, weight: str) -> tuple[int, int, float]:
        ends = self.node(tail), self.node(head)
        if (value := self._number(weight)) < 0:
            raise self._lines.error(f"the edge {tail} {head} has the negative weight {shorten(weight)}.")
        return *ends, value + 0.0  # The sum turns -0 into 0.

    def require_terminals(self) -> None:
        if not self.terminals:
            raise self._lines.error("there are no terminals; a tree needs at least one.")

    def instance(self, name: str, fixed_cost: float = 0.0) -> SteinerInstance:
        table = np.array(self.edges, dtype=np.float64).reshape(-1, 3)
        edges, terminals = table[:, :2].astype(np.int64), np.array(sorted(self.terminals), dtype=np.int64)
        if (apart := unreached_terminal(self._nodes, edges, terminals)) is not None:
            pair = f"{terminals[0] + self._first} and {apart + self._first}"
            cause = f"the terminals are disconnected: no path joins {pair}."
            raise InputError(cause, self._lines.path, self.terminals[apart])
        weights = table[:, 2].copy()
        return SteinerInstance(
            name=name, nodes=self._nodes, edges=edges, weights=weights, terminals=terminals, fixed_cost=fixed_cost
        )

    def _number(self, word: str) -> float:
        """Nearly all are short whole numbers, which need no closer look."""
        if len(word) < 15 and word.isascii() and word.isdigit():
            return float(word)
        return parse_number(word, self._lines.path, self._lines.number)
