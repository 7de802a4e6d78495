"""Step curves of the leading configurations, in panels side by side."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from experiments.plotting import new_figure, plain, style
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.scores import Numbers, Scores

MAX_CURVES = 8

_LEGEND_WIDTH = 55
"""About this many characters of a legend fit under one panel."""


class Panel(NamedTuple):
    across: str
    curves: Sequence[tuple[Numbers, Numbers]]
    """The x and y of each leader. A y holds from its x to the next."""


def leaders(scores: Scores) -> list[int]:
    """The configurations that are drawn, in the spec's order, so that colours stay the same between figures."""
    return sorted(scores.order[:MAX_CURVES])


def left_out(comparison: Comparison) -> str:
    count = len(comparison.configurations)
    return f" Of the {count:,} configurations, the {MAX_CURVES} with the best mean rank are drawn." * (
        count > MAX_CURVES
    )


def draw(names: Sequence[str], panels: Sequence[Panel], up: str) -> tuple[Any, pd.DataFrame]:
    """The figure, and the numbers in it."""
    figure, axes = new_figure(len(panels))
    points = []
    for each, panel in zip(axes, panels, strict=True):
        for number, (name, (x, y)) in enumerate(zip(names, panel.curves, strict=True)):
            each.plot(x, y, drawstyle="steps-post", **style(number))
            points.append(pd.DataFrame({"configuration": name, "x axis": panel.across, "x": x, up: y}))
        each.set_xlabel(panel.across)
    axes[0].set_ylabel(up)
    room = _LEGEND_WIDTH * len(panels)
    labels = ["\n".join(map(plain, textwrap.wrap(name, room, max_lines=3) or [""])) for name in names]
    columns = max(1, min(room // (max(map(len, names)) + 8), len(names)))
    figure.legend(axes[0].lines, labels, loc="lower center", ncols=columns, frameon=False)
    heights = [label.count("\n") + 1 for label in labels]
    _lay_out(figure, 0.22 * max(sum(column) for column in np.array_split(heights, columns)))
    return figure, pd.concat(points, ignore_index=True)


def _lay_out(figure: Any, legend: float) -> None:
    """Fixed margins, in inches. Measuring the texts would take as long as drawing them."""
    width, height, count = figure.get_figwidth(), 3.7 + legend, len(figure.axes)
    left, right, between, bottom, top = 0.85, 0.25, 0.7, 0.7 + legend, 0.22
    figure.set_layout_engine(None)
    figure.set_figheight(height)
    panel = (width - left - right - between * (count - 1)) / count
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, between / panel)


def logarithmic(axes: Any, which: str, low: float, high: float, linear_below: float | None = None) -> None:
    """Give the x or y axis a log scale with a few plain ticks; matplotlib's own are formulas and slow to set."""
    scale = (
        {"value": "log"} if linear_below is None else {"value": "symlog", "linthresh": linear_below, "linscale": 0.5}
    )
    getattr(axes, f"set_{which}scale")(**scale)
    start = linear_below or low
    powers = np.arange(np.floor(np.log10(start)), np.ceil(np.log10(high)) + 1)
    factors = [1, 1.5, 2, 3, 5, 7] if high < 6 * start else [1, 2, 5] if high < 200 * start else [1]
    ticks = [tick for tick in np.outer(10**powers, factors).ravel() if 0.999 * start <= tick <= high]
    ticks = [0.0] * (linear_below is not None) + ticks[:: len(ticks) // 9 + 1]
    axis = getattr(axes, f"{which}axis")
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_ticks([], minor=True)
    axes.set(**{f"{which}lim": (low, high)})
