"""Our MSTC results, by instance and label, beside the published rows."""

from collections.abc import Callable, Sequence
from functools import cached_property

import pandas as pd

from experiments.document import Claim
from experiments.nsbb.design import FIRST_STEPS, MSTC_STEP, step_label
from experiments.nsbb.published import METHODS, TABLES, published
from experiments.results import Results
from experiments.verdicts import across

TOLERANCE = 0.5
"""The distance, in percent, up to which a bound agrees with the published one."""
STEPS = sorted(FIRST_STEPS, key=lambda step: step != MSTC_STEP)
"""The default comes first."""


class Runs:
    def __init__(self, results: Results) -> None:
        rows = results.ok(*TABLES)
        self._rows = rows.reindex(columns=rows.columns.union(["steps_in_range"]))
        self._pivots: dict[str, pd.DataFrame] = {}
        self.paper = published()[published()["instance"].isin(results.rows["instance"])].set_index("instance")
        """The published rows of the instances that were run."""

    def by_label(self, column: str, labels: Sequence[str]) -> pd.DataFrame:
        if column not in self._pivots:
            values = self._rows.pivot(index="instance", columns="label", values=column)
            self._pivots[column] = values.reindex(self.paper.index)
        values = self._pivots[column].reindex(columns=labels)
        return values if column == "task_id" else values.astype(float)

    def by_step(self, column: str) -> pd.DataFrame:
        """NSBB's values under each first step."""
        return self.by_label(column, [step_label(step, MSTC_STEP) for step in STEPS])

    def by_method(self, column: str, step: float = MSTC_STEP) -> pd.DataFrame:
        """On the instances that all three methods finished."""
        labels = [step_label(step, MSTC_STEP) if method == "nsbb" else method for method in METHODS]
        finished = self.by_label("task_id", labels).notna().all(axis="columns")
        return self.by_label(column, labels)[finished].set_axis(list(METHODS), axis="columns")

    def gaps(self, bounds: pd.DataFrame) -> pd.DataFrame:
        """To the paper's Opt, in percent."""
        return 100 * (1 - bounds.div(self.paper["opt"][bounds.index], axis="index"))

    def published_bounds(self) -> pd.DataFrame:
        """Of the rows in which all three are readable."""
        return self.paper[[f"{method}_lb" for method in METHODS]].dropna().set_axis(list(METHODS), axis="columns")

    @cached_property
    def complete(self) -> bool:
        return all(len(self.by_method("task_id", step)) == len(published()) for step in STEPS)

    def polyak_is_no_worse(self, table: str | None = None) -> bool:
        """Whether another target can account for our Polyak bounds: none is false, and on average they are no lower."""
        paper = self.paper[self.paper["table"] == table] if table else self.paper
        ours = self.by_label("lower_bound", ["polyak"])["polyak"][paper.index]
        return bool(100 * (ours / paper["polyak_lb"] - 1).mean() >= -TOLERANCE and not (ours > paper["opt"]).any())


def across_steps(test: Callable[[float], Claim]) -> Claim:
    return across({step: test(step) for step in FIRST_STEPS}, "first steps", MSTC_STEP)
