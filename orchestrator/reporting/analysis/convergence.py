"""The mean gap in the course of the runs. Traces are read once and one at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from experiments.document import Figure
from experiments.results import Reader
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.curves import Panel, draw, leaders, left_out, logarithmic
from orchestrator.reporting.analysis.outcomes import usable
from orchestrator.reporting.analysis.scores import Numbers, Scores, gap

MAX_TRACES = 2000
"""A figure with more runs than this shows a sample of the instances and seeds."""
POINTS = 150

_EFFORTS = ("seconds", "evaluations")


class _MeanGaps:
    """For each leader, the mean gap of its best value so far to the best one that any run of the instance ends with."""

    def __init__(self, comparison: Comparison, scores: Scores) -> None:
        self.comparison, self.measure = comparison, scores.measure
        self.names = [comparison.configurations[at] for at in leaders(scores)]
        runs = comparison.compared.assign(final=usable(comparison.compared, self.measure.column))
        runs["best"] = runs.groupby("instance")["final"].transform("min" if self.measure.sign > 0 else "max")
        runs = runs[runs["configuration"].isin(self.names)]
        sample = _sample(runs, MAX_TRACES // len(self.names))
        self.sampled = f" A random sample of {len(sample):,} of their {len(runs):,} runs is used." * (
            len(sample) < len(runs)
        )
        self.counts = sample["configuration"].value_counts()
        valued = sample[sample["final"].notna()]
        self.waiting = {run.task_id: run for run in valued.itertuples()}
        efforts = [each for each in _EFFORTS if each == "seconds" or not comparison.lacks(each)]
        self.grids = {effort: _grid(valued[effort].to_numpy(dtype=float), effort) for effort in efforts}
        self.gaps: dict[tuple[str, str], dict[str, Numbers]] = defaultdict(dict)

    def add(self, task_id: str, trace: Mapping[str, Numbers]) -> None:
        """The run's result closes its trace, which may lack a last improvement, or be empty."""
        run = self.waiting.pop(task_id)
        if not trace.keys() >= {self.measure.column, *self.grids}:
            trace = dict.fromkeys([self.measure.column, *_EFFORTS], np.zeros(0))
        values = np.concatenate([[np.nan], trace[self.measure.column]])
        for effort, grid in self.grids.items():
            so_far = values[np.searchsorted(trace[effort], grid, side="right")]
            so_far[grid >= getattr(run, effort)] = run.final
            self.gaps[effort, run.configuration][task_id] = gap(so_far, run.best)

    def figure(self) -> Figure:
        for task_id in list(self.waiting):
            self.add(task_id, {})
        panels = [self._panel(effort) for effort in self.grids]
        name = self.measure.name
        figure, frame = draw(self.names, panels, "mean gap, %")
        reached = frame["mean gap, %"][frame["mean gap, %"] > 0]
        top = reached.max() if len(reached) else 1.0
        linear_below = 10 ** np.floor(np.log10(max(reached.min() if len(reached) else 0.1, top * 1e-5)))
        for axes, panel in zip(figure.axes, panels, strict=True):
            logarithmic(axes, "x", *panel.curves[0][0][[0, -1]])
            low = -0.1 * linear_below if frame["mean gap, %"].min() < linear_below else 0.9 * linear_below
            logarithmic(axes, "y", low, 1.3 * top, linear_below if low < 0 else None)
        note = (
            f"The gap of the best {name} so far to the best one that any run of the instance ends with, as a mean "
            "over instances and seeds. A run counts with 100% until it has a value, and throughout if it fails. "
            f"Seconds are those of the method alone. Lower is better.{left_out(self.comparison)}{self.sampled}"
        )
        key = f"convergence-{self.measure.key}{self.comparison.suffix}"
        title = self.comparison.titled(f"Convergence: {name}")
        return Figure(key, title, figure, note, frame=frame, stand_in=self.comparison.stand_in)

    def _panel(self, effort: str) -> Panel:
        grid, means = self.grids[effort], []
        for name in self.names:
            gaps = self.gaps[effort, name]
            failed = np.full(len(grid), 100.0 * (self.counts[name] - len(gaps)))
            # Summed in a fixed order, so that the last digits do not depend on the order of the files.
            means.append(sum((gaps[key] for key in sorted(gaps)), failed) / self.counts[name])
        start = max(int(np.argmax((np.array(means) < 100).any(axis=0))) - 1, 0)
        start = min(start, int(np.searchsorted(grid, grid[-1] / 4, side="right")) - 1) if start else 0
        return Panel(effort, [(grid[start:], mean[start:]) for mean in means])


def convergence_figures(comparisons: Sequence[Comparison], traces: Reader) -> dict[Comparison, list[Figure]]:
    curves = {each: [_MeanGaps(each, scores) for scores in each.scores] for each in comparisons}
    takers = defaultdict(list)
    for mean_gaps in (each for together in curves.values() for each in together):
        for task_id in mean_gaps.waiting:
            takers[task_id].append(mean_gaps)
    for task_id, trace in traces(list(takers)):
        for mean_gaps in takers[task_id]:
            mean_gaps.add(task_id, trace)
    return {comparison: [each.figure() for each in together] for comparison, together in curves.items()}


def _sample(runs: pd.DataFrame, size: int) -> pd.DataFrame:
    """The runs of at most `size` pairs of instance and seed: the same pairs for each configuration, every time."""
    pairs = runs.groupby(["instance", "seed"]).ngroup()
    return runs[pairs.isin(np.random.default_rng(0).permutation(pairs.max() + 1)[:size])]


def _grid(ends: Numbers, effort: str) -> Numbers:
    """Evenly spaced on a log scale, to a little beyond the end of the longest run."""
    if effort == "evaluations":
        return np.unique(np.ceil(np.geomspace(1, 1.2 * np.nanmax(ends, initial=2), POINTS)))
    longest = np.nanmax(ends, initial=1e-5)
    return np.geomspace(max(np.nanmin(ends, initial=longest) / 1000, longest / 1e6), 1.2 * longest, POINTS)
