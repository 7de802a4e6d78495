"""The one rule for pairs, cliques, odd cycles and all other rows: no conflict-free set of edges breaks them."""

from functools import cache

from solvers.certificates.arrays import CertificateError

MAX_LIMIT = 64
"""The search below is exponential in a row's limit, so far higher ones than the solvers make are refused."""


def require_valid(number: int, edges: list[int], limit: int, rivals: list[set[int]]) -> None:
    if len(set(edges)) < len(edges):
        raise CertificateError(f"row {number} names an edge twice")
    if limit > MAX_LIMIT:
        raise CertificateError(f"the limit of row {number} is too high to be checked")
    if limit == 1:
        broken = any(len(rivals[edge].intersection(edges)) < len(edges) - 1 for edge in edges)
    else:
        broken = _has_free_set(edges, limit + 1, rivals)
    if broken:
        raise CertificateError(f"row {number} is no valid cut: {limit + 1} of its edges are free of conflicts")


def _has_free_set(edges: list[int], size: int, rivals: list[set[int]]) -> bool:
    """Whether so many of the edges are free of conflicts. Sets of them are written as the bits of a number."""
    bit = {edge: 1 << place for place, edge in enumerate(edges)}
    blocks = {bit[edge]: bit[edge] + sum(bit[rival] for rival in rivals[edge].intersection(edges)) for edge in edges}

    @cache
    def search(left: int, wanted: int) -> bool:
        if wanted == 0 or left.bit_count() < wanted:
            return wanted == 0
        # A set that cannot be enlarged holds any given edge or one of its rivals. Take the edge with the fewest.
        choices = min((blocked & left for own, blocked in blocks.items() if own & left), key=int.bit_count)
        return any(search(left & ~blocked, wanted - 1) for own, blocked in blocks.items() if own & choices)

    return search((1 << len(edges)) - 1, size)
