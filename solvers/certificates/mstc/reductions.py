"""Replaying the preprocessing of an MSTC instance."""

from collections.abc import Iterable

from instances.instance import Indices
from instances.mstc import MstcInstance
from solvers.certificates.arrays import CertificateError


class Deductions:
    """What holds for every conflict-free tree: it has no `dead` edge, and no edge along with one of its `rivals`."""

    def __init__(self, instance: MstcInstance) -> None:
        self.rivals: list[set[int]] = [set() for _ in instance.edges]
        for first, second in instance.conflicts.tolist():
            self._add_conflict(first, second)
        self._links: list[list[tuple[int, int]]] = [[] for _ in range(instance.nodes)]
        for edge, (tail, head) in enumerate(instance.edges.tolist()):
            self._links[tail].append((head, edge))
            self._links[head].append((tail, edge))
        self.dead = self._propagate(set(), [])
        """None once it is clear that there is no such tree."""

    def replay(self, probes: Indices) -> None:
        """Confirm that no tree holds both edges of each probe, and make use of that for the later ones."""
        for first, second in probes.tolist():
            if self.dead is None:
                return
            if self._propagate(self.dead, [first, second]) is not None:
                raise CertificateError(f"the probe of the edges {first} and {second} finds no contradiction")
            if first == second:
                self.dead = self._propagate(self.dead | {first}, [])
            else:
                self._add_conflict(first, second)
        if self.dead is not None:
            self.dead = self._propagate(self.dead, [])

    def _add_conflict(self, first: int, second: int) -> None:
        self.rivals[first].add(second)
        self.rivals[second].add(first)

    def _propagate(self, dead: set[int], forced: Iterable[int]) -> set[int] | None:
        """The edges that no tree with the forced ones can have, or None if there is no such tree."""
        held = set(forced)
        dead = dead.union(*(self.rivals[edge] for edge in held))
        while held.isdisjoint(dead) and (bridges := self._bridges(dead)) is not None:
            known = len(dead)
            dead.update(*(self.rivals[edge] for edge in bridges - held))
            held |= bridges
            if len(dead) == known:
                return dead
        return None

    def _bridges(self, dead: set[int]) -> set[int] | None:
        """The edges of a breadth-first tree that lie on no cycle, or None if the graph is disconnected."""
        above, depth, order, chords = {0: (0, -1)}, {0: 0}, [0], []
        for node in order:
            for other, edge in self._links[node]:
                if edge in dead or edge == above[node][1]:
                    continue
                if other not in above:
                    above[other], depth[other] = (node, edge), depth[node] + 1
                    order.append(other)
                elif node < other:
                    chords.append((node, other))
        if len(order) < len(self._links):
            return None
        bridges = {above[node][1] for node in order[1:]}
        for low, high in chords:
            while low != high:
                if depth[low] < depth[high]:
                    low, high = high, low
                low, edge = above[low]
                bridges.discard(edge)
            if not bridges:
                break
        return bridges
