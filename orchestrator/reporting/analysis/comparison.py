"""The runs that can be set against one another: those of one group on one problem, in one sense."""

import re
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from experiments.results import Results
from orchestrator.reporting.analysis.outcomes import assessed, usable
from orchestrator.reporting.analysis.scores import MEASURES, Measure, Numbers, Scores
from orchestrator.reporting.analysis.yardsticks import with_yardsticks

_KINDS = ["group", "problem", "sense"]
_Values = TypeVar("_Values", Numbers, pd.Series, pd.DataFrame)


class Comparison:
    def __init__(self, runs: pd.DataFrame, names: Mapping[str, str], suffix: str) -> None:
        self.runs = runs
        self.names = names
        """The group, the problem, the sense and the subset, as far as the experiment has several."""
        self.suffix = suffix
        """The end of the keys of its tables and figures."""
        self.configurations: list[str] = list(runs["configuration"].unique())
        paired = runs.groupby(["instance", "seed"])["configuration"].transform("nunique") == len(self.configurations)
        self.unpaired = int((~paired).sum())
        solved = runs["instance"][usable(runs, "objective").notna()]
        infeasible = set(runs["instance"][runs["outcome"] == "infeasible"]) - set(solved)
        self.compared = runs[paired & ~runs["instance"].isin(infeasible)]
        """The runs on the instances and seeds that every configuration has, unless proved infeasible."""
        rows, self.instances = pd.factorize(self.compared["instance"])
        columns = pd.Index(self.configurations).get_indexer(self.compared["configuration"])
        self._cells = rows * len(self.configurations) + columns
        self.stand_in = bool(self.compared["stand_in"].any())
        self.referenced = np.bincount(rows, self.compared["reference"].notna(), len(self.instances)) > 0
        """Which of the instances have a reference value."""
        self.sense: str = runs["sense"].iloc[0]
        self.measures = [each for each in MEASURES[self.sense] if usable(runs, each.column).notna().any()]
        self.scores = [found for each in self.measures if not np.isnan((found := self.score(each)).values).all()]

    def means(self, column: str, of_all: bool = False) -> Numbers:
        """By instance and configuration, the mean over the seeds. It is NaN if any seed has no usable value.

        `of_all` is for a column that holds however a run has ended.
        """
        totals = np.bincount(
            self._cells, (self.compared[column] if of_all else usable(self.compared, column)).to_numpy()
        )
        means = (totals / np.bincount(self._cells)).reshape(len(self.instances), len(self.configurations))
        return np.where(np.isfinite(means), means, np.nan)

    def score(self, measure: Measure) -> Scores:
        return Scores(measure, self.means(measure.column))

    def lacks(self, effort: str) -> bool:
        """Whether some run that ended well has no count of it, as a program has none of its evaluations."""
        return bool(self.compared[effort][self.compared["outcome"] == "ok"].isna().any())

    def in_own_sense(self, values: _Values) -> _Values:
        """Bounds, objectives or yardsticks as the user has them."""
        return 0.0 - values if self.sense == "max" else values

    def titled(self, title: str) -> str:
        names = ", ".join(f"{kind} {name}" for kind, name in self.names.items() if name)
        return f"{title} ({names})" if names else title


def judged_runs(results: Results) -> pd.DataFrame:
    return with_yardsticks(assessed(results.rows), results.spec)


def comparisons(runs: pd.DataFrame, finished: bool = False) -> list[Comparison]:
    """Once the run is finished, instances that have other configurations than the rest form a subset of their own."""
    keys = runs[_KINDS].assign(subset=_subsets(runs) if finished else "1")
    kinds = [kind for kind in keys if keys[kind].nunique() > 1]
    found: dict[str, Comparison] = {}
    for values, together in runs.groupby([keys[kind] for kind in keys], sort=False):
        names = {kind: value for kind, value in zip(keys, values, strict=True) if kind in kinds}
        suffix = "".join(f"-{word}" for word in re.findall(r"[a-z0-9]+", " ".join(names.values()).lower()))[:60]
        while suffix in found:
            suffix += f"-{len(found) + 1}"
        found[suffix] = Comparison(together, names, suffix)
    return list(found.values())


def _subsets(runs: pd.DataFrame) -> pd.Series:
    """Within each group, problem and sense, a number for each set of configurations that some instance and seed has."""
    hashes = pd.util.hash_pandas_object(runs["configuration"], index=False)
    sets = hashes.groupby([runs[key] for key in (*_KINDS, "instance", "seed")]).transform("sum")
    return sets.groupby([runs[key] for key in _KINDS]).transform(lambda own: pd.factorize(own)[0] + 1).astype(str)
