"""The values on each instance, with the best ones marked."""

import numpy as np
import pandas as pd

from experiments.document import Table
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.outcomes import GOOD, usable
from orchestrator.reporting.analysis.scores import MEASURES, gap, number_format
from orchestrator.reporting.analysis.yardsticks import TO_DUAL_OPTIMUM, to_reference

MAX_SIDE_BY_SIDE = 6
"""With more configurations, each has a row on each instance and no longer its own columns."""

_CELL = ["instance", "configuration"]


def instance_table(comparison: Comparison) -> Table:
    runs, compared = comparison.runs, comparison.compared
    shown = runs[runs.index.isin(compared.index) | ~runs["instance"].isin(comparison.instances)]
    numbers, words = _numbers(comparison, shown), _words(comparison, shown)
    cells = numbers.reindex(columns=words.columns.union(numbers.columns, sort=False)).astype(object)
    cells[words.columns] = words.where(words.notna(), cells[words.columns])
    alarming = words.notna() & ~words.apply(lambda texts: texts.str.startswith(("none", "infeasible"), na=False))
    if (bound := MEASURES[comparison.sense][0].name) in alarming:
        alarming[bound] |= shown.groupby(_CELL, sort=False)["beyond"].any()
    frames = [cells, _best(comparison, numbers.index), alarming]
    if side_by_side := len(comparison.configurations) <= MAX_SIDE_BY_SIDE:
        frames = [_side_by_side(frame, comparison) for frame in frames]
    frame, marked, alarming = (frame.reset_index() for frame in frames)
    formats = {name: ".2f" if name.endswith("%") else number_format(numbers[name]) for name in numbers}
    naming = 1 if side_by_side else 2
    for name, values in reversed(_yardsticks(comparison).items()):
        frame.insert(naming, name, frame["instance"].map(values).astype(float))
        formats[name] = number_format(values)
    return Table(
        f"instances{comparison.suffix}",
        comparison.titled("Results by instance"),
        frame,
        _note(comparison),
        formats=formats | {"seconds": ".4f"},
        marked=marked.drop(columns=_CELL, errors="ignore"),
        naming=naming,
        alarming=alarming.drop(columns=_CELL, errors="ignore"),
    )


def _numbers(comparison: Comparison, runs: pd.DataFrame) -> pd.DataFrame:
    """Means over the seeds, by instance and configuration."""
    columns = {each.name: comparison.in_own_sense(usable(runs, each.column)) for each in comparison.measures}
    gaps = {f"{each.name} to reference %": runs[to_reference(each)] for each in comparison.measures}
    if "dual optimum" not in _yardsticks(comparison):
        gaps["dual optimum"] = comparison.in_own_sense(runs["dual_optimum"])
    gaps["to dual optimum %"] = runs[TO_DUAL_OPTIMUM]
    gaps = {name: column for name, column in gaps.items() if column.notna().any()}
    values = pd.DataFrame(columns | gaps | {"seconds": usable(runs, "seconds")})
    cells = values.groupby([runs[key] for key in _CELL], sort=False)
    means = cells.mean().where(cells.count().eq(cells.size(), axis="index"))
    if len(comparison.measures) == 2:
        pair = means[list(columns)]
        means.insert(2, "gap %", pd.Series(gap(*pair.to_numpy().T), means.index).where(pair.notna().all(axis=1)))
    return means


def _yardsticks(comparison: Comparison) -> dict[str, pd.Series]:
    """By instance, those that hold for every configuration."""
    found = {}
    for name in ("reference", "dual optimum"):
        values = comparison.runs.groupby("instance")[name.replace(" ", "_")]
        if values.count().any() and values.nunique(dropna=False).eq(1).all():
            found[name] = comparison.in_own_sense(values.first())
    return found


def _words(comparison: Comparison, runs: pd.DataFrame) -> pd.DataFrame:
    """What stands in place of a missing mean: the cause, and with several seeds how many of them lack a value."""
    keys, words = [runs[key] for key in _CELL], {}
    failure = runs["outcome"].where(~runs["outcome"].isin(GOOD)).groupby(keys, sort=False).first()
    infeasible = (runs["outcome"] == "infeasible").groupby(keys, sort=False).any()
    cause = failure.fillna(infeasible.map({True: "infeasible", False: "none"}))
    for name, column in [(each.name, each.column) for each in comparison.measures] or [("result", "objective")]:
        lacking = usable(runs, column).isna().groupby(keys, sort=False)
        count, seeds = lacking.sum(), lacking.size()
        share = (" " + count.astype(str) + "/" + seeds.astype(str)).where(seeds > 1, "")
        words[name] = (cause + share).astype(object).where(count > 0)
    return pd.DataFrame(words)


def _best(comparison: Comparison, cells: pd.MultiIndex) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([comparison.instances, comparison.configurations], names=_CELL)
    contest = len(comparison.configurations) > 1
    best = {scores.measure.name: np.ravel(scores.gaps == 0) & contest for scores in comparison.scores}
    return pd.DataFrame(best, index=index).reindex(cells, fill_value=False)


def _side_by_side(frame: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    instances = pd.Index(comparison.runs["instance"].unique(), name="instance")
    own = frame.index.get_level_values("configuration")
    parts = [frame[own == name].droplevel(1).add_prefix(f"{name} / ") for name in comparison.configurations]
    return pd.concat([part.reindex(instances) for part in parts], axis="columns")


def _note(comparison: Comparison) -> str:
    proved = comparison.runs["dual_optimum"].notna().any()
    sentences = {
        "Means over the seeds; “failed 1/3” says that one of three has no value.": comparison.runs["seed"].nunique()
        > 1,
        "The best value of each instance is bold, as decided before rounding.": len(comparison.configurations) > 1,
        "The gap lies between a configuration's own bound and objective.": len(comparison.measures) == 2,
        "A gap to the reference value is in percent of it, and negative beyond it.": comparison.referenced.any(),
        "A bound beyond its reference value shows that one of the two is wrong.": comparison.runs["beyond"].any(),
        "The dual optimum is given where a run with the same problem options has proved it.": proved,
    }
    return " ".join(text for text, applies in sentences.items() if applies)
