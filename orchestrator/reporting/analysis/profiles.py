"""Performance profiles after Dolan and Moré."""

import numpy as np
from numpy.typing import NDArray

from experiments.document import Figure
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.curves import Panel, draw, leaders, left_out, logarithmic
from orchestrator.reporting.analysis.scores import Numbers, Scores
from orchestrator.reporting.analysis.yardsticks import to_reference

SOLVED_WITHIN = 1.0
"""The gap to the best value, in percent, up to which an instance counts as solved."""

_LEAST = {"seconds": 1e-6, "evaluations": 1.0}
_LINEAR_BELOW = 0.01


def profile_figure(comparison: Comparison, scores: Scores) -> Figure:
    drawn, name = leaders(scores), scores.measure.name
    panels = []
    for effort, least in _LEAST.items():
        spent = comparison.means(effort)
        if effort == "seconds" or not (_uncounted(spent) or comparison.lacks(effort)):
            ratios = _ratios(np.maximum(spent, least), scores.gaps <= SOLVED_WITHIN)[:, drawn]
            panels.append(Panel(f"{effort}, as a multiple τ of the least", _shares(ratios, 1.0, 2.0)))
    efforts = len(panels)
    gaps = np.where(np.isnan(scores.values), np.inf, scores.gaps)[:, drawn]
    panels.append(Panel(f"gap to the best {name}, %", _shares(gaps, 0.0, SOLVED_WITHIN)))
    if referenced := int(comparison.referenced.sum()):
        panels.append(Panel("gap to the reference, %", _shares(_to_reference(comparison, scores)[:, drawn], 0.0, 1.0)))
    figure, frame = draw([comparison.configurations[at] for at in drawn], panels, "% of instances")
    for axes, panel in zip(figure.axes, panels, strict=True):
        across = panel.curves[0][0]
        logarithmic(axes, "x", across[0], across[-1], _LINEAR_BELOW if figure.axes.index(axes) >= efforts else None)
        axes.set_ylim(-2, 102)
    note = (
        f"The share of the {len(comparison.instances):,} instances that a configuration solves with at most τ times "
        f"the least effort of any that solves it. Solved means ending within {SOLVED_WITHIN:g}% of the best {name}, "
        "and the effort is that of the whole run. A panel of gaps shows the share that ends within a gap, whatever "
        f"the effort. Higher is better.{left_out(comparison)}"
    )
    if referenced:
        note += f" The last panel is of the {referenced:,} instances that have a reference value."
    key = f"profile-{scores.measure.key}{comparison.suffix}"
    title = comparison.titled(f"Performance profiles: {name}")
    return Figure(key, title, figure, note, frame=frame, stand_in=comparison.stand_in)


def _to_reference(comparison: Comparison, scores: Scores) -> Numbers:
    """An objective that beats the reference value has no gap, and a bound beyond it is within none."""
    gaps = comparison.means(to_reference(scores.measure))[comparison.referenced]
    beyond = 0.0 if scores.measure.column == "objective" else np.inf
    return np.where(np.isnan(gaps), np.inf, np.where(gaps < 0, beyond, gaps))


def _ratios(effort: Numbers, solved: NDArray[np.bool_]) -> Numbers:
    """r: the effort over the least one that solves the instance; infinite where it is not solved."""
    effort = np.where(solved & np.isfinite(effort), effort, np.inf)
    least = effort.min(axis=1, keepdims=True)
    return effort / np.where(np.isfinite(least), least, 1.0)


def _uncounted(spent: Numbers) -> bool:
    """Whether some configuration never counts this effort, and so would always seem to need the least."""
    return bool(((spent == 0).any(axis=0) & ~(spent > 0).any(axis=0)).any())


def _shares(values: Numbers, start: float, least_end: float) -> list[tuple[Numbers, Numbers]]:
    """ρ: for each column, the percentage of its values that are at most x."""
    end = max(least_end, 1.1 * values[np.isfinite(values)].max(initial=start))
    curves = []
    for column in np.sort(values, axis=0).T:
        across = np.unique([start, *column[np.isfinite(column)], end])
        curves.append((across, 100 * np.searchsorted(column, across, side="right") / len(column)))
    return curves
