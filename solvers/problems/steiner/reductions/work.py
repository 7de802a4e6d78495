"""A bound on the work of the reductions that does not depend on the machine."""

PASS = 20
"""What a pass with a heap or a sort over all edges is charged for each of them."""

_BASE, _PER_EDGE = 200_000_000, 500


def allowance(edges: int, effort: float) -> int:
    """The steps for an instance with so many edges. A step is about one look at an arc."""
    return int(effort * (_BASE + _PER_EDGE * edges))


class Work:
    """The steps that are left."""

    def __init__(self, steps: int, whole: "Work | None" = None) -> None:
        self.left, self._whole = steps, whole

    def share(self, parts: int) -> int:
        """The limit for one reduction, which leaves most of the steps to those that follow."""
        return max(self.left, 0) // parts

    def part(self, parts: int) -> "Work":
        """Such a share for several reductions. What they spend is spent here too."""
        return Work(self.share(parts), self)

    def spend(self, steps: int) -> None:
        self.left -= int(steps)
        if self._whole:
            self._whole.spend(steps)
