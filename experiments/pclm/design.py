"""Which instances run from how many starts, in each size of the reproduction."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from experiments.study import Size
from instances.piecewise_concave import PiecewiseConcaveGenerator
from instances.piecewise_concave.small import SMALL

STARTS = 30
"""The paper's number of starts for each instance."""
BOXES = {"symmetric": "[−1, 1]ⁿ", "unit": "[0, 1]ⁿ"}
"""The paper says only that the region of TS2 is a box."""
SEARCHES = ("pcvns", "pccds")
PLOTTED = list(SMALL)[:5]
"""The instances with two variables."""


class Block(NamedTuple):
    """A group of the spec."""

    table: int
    variables: int | None
    """None for the seven small instances."""
    default_starts: int
    quick_starts: int

    @property
    def name(self) -> str:
        return f"{self.table}" if self.variables is None else f"{self.table}-n{self.variables}"

    @property
    def algorithms(self) -> Sequence[str]:
        return ("pclm",) if self.table <= 3 else SEARCHES

    def starts(self, size: Size) -> int:
        return {"quick": self.quick_starts, "default": self.default_starts, "full": STARTS}[size]


BLOCKS = (
    Block(2, None, STARTS, 5),
    Block(3, 20, STARTS, 2),
    Block(3, 50, STARTS, 2),
    Block(3, 200, STARTS, 2),
    Block(3, 1000, 5, 0),
    Block(4, None, STARTS, 5),
    Block(5, 20, STARTS, 2),
    Block(5, 50, STARTS, 0),
    Block(6, 200, 5, 1),
    Block(6, 1000, 0, 0),
)

PARTS = {
    **{f"table-{table}": [block.name for block in BLOCKS if block.table == table] for table in range(2, 7)},
    **{f"figure-{number}": ["2", "4"] for number in range(1, len(PLOTTED) + 1)},
}
PAPERS_FIGURES = 3
"""The paper plots only its first three instances."""


def generators(variables: int) -> list[PiecewiseConcaveGenerator]:
    """The six functions of one size, in the paper's order, each on both boxes."""
    kinds = itertools.product((5, 10), ("dense", "sparse", "diagonal"), BOXES)
    names = ("variables", "components", "sparsity", "box")
    return [PiecewiseConcaveGenerator.build(dict(zip(names, (variables, *kind), strict=True))) for kind in kinds]


def spec(size: Size) -> dict[str, Any]:
    groups = [_group(block, block.starts(size)) for block in BLOCKS if block.starts(size)]
    return {"name": "pclm", "problem": "piecewise-concave", "groups": groups}


def _group(block: Block, starts: int) -> dict[str, Any]:
    instances = list(SMALL) if block.variables is None else [_reference(each) for each in generators(block.variables)]
    return {
        "name": block.name,
        "instances": instances,
        "seeds": list(range(1, starts + 1)),
        "algorithms": [{"name": name, "params": {"keep_path": block.variables is None}} for name in block.algorithms],
    }


def _reference(generator: PiecewiseConcaveGenerator) -> str:
    return "piecewise-concave:" + ",".join(f"{key}={value}" for key, value in generator.model_dump().items())
