"""The figures of a tuning: who was dropped when, and what was sampled."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.document import Figure
from experiments.plotting import new_figure, plain, style
from instances.errors import shorten
from orchestrator.tuning.record import Axis, Record

MAX_PANELS = 12


def race_chart(record: Record) -> Figure:
    rows, start = [], 0
    figure, (axes,) = new_figure()
    for number, race in enumerate(record.races, 1):
        for each in race.entrants:
            seen = race.dropped.get(each, len(race.blocks))
            outcome = "dropped" if each in race.dropped else "survived"
            rows.append({"race": number, "configuration": each, "start": start, "instances": seen, "outcome": outcome})
        axes.axvline(start, color="0.7", linewidth=0.6)
        start += len(race.blocks)
    frame = pd.DataFrame(rows)
    groups = {outcome: frame[frame["outcome"] == outcome] for outcome in ("dropped", "survived")}
    groups["winner"] = frame[frame["configuration"].isin(record.elites[:1])]
    width = float(np.clip(120 / frame["configuration"].max(), 0.4, 3))
    for (label, part), colour in zip(groups.items(), ("0.6", style(0)["color"], style(1)["color"]), strict=True):
        ends, thick = part["start"] + part["instances"], width + (label == "winner")
        axes.hlines(part["configuration"], part["start"], ends, colors=colour, linewidth=thick, label=label)
        if label == "dropped":
            axes.plot(ends, part["configuration"], "x", color="0.3", markersize=1.5 + width)
    axes.set(xlabel="instances, race after race", ylabel="configuration")
    axes.locator_params(integer=True)
    axes.grid(visible=False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    note = "Each line is a configuration in a race, and a cross marks where it was dropped."
    return Figure("race", "The races", figure, note, frame=frame.drop(columns="start"))


def sampled_chart(record: Record) -> Figure:
    tuned = [axis for axis in record.axes if len(axis.domain) > 1]
    shown, columns = tuned[:MAX_PANELS], min(len(tuned), 3)
    figure, panels = new_figure(columns, -(-len(shown) // columns))
    for axis, panel in zip(shown, panels, strict=False):
        _draw(panel, axis, record)
    for panel in panels[len(shown) :]:
        panel.set_visible(False)
    note = "The values of the configurations that were new in each race. The line is the winner's value."
    if len(shown) < len(tuned):
        note += f" These are the first {len(shown)} parameters; the table of configurations has all {len(tuned)}."
    return Figure("sampled", "What was sampled", figure, note)


def _draw(panel: Any, axis: Axis, record: Record) -> None:
    listed = axis.kind in ("ordinal", "categorical")
    heights = {
        key: axis.domain.index(each.values[axis.name]) if listed else each.values[axis.name]
        for key, each in record.configurations.items()
        if each.race and axis.name in each.values
    }
    # Multiples of the golden ratio spread the dots of one race evenly.
    places = [(record.configurations[key].race or 0) + 0.6 * (key * 0.618034 % 1 - 0.5) for key in heights]
    panel.plot(places, list(heights.values()), "o", markersize=3, alpha=0.6, color=style(0)["color"])
    if record.elites and record.elites[0] in heights:
        panel.axhline(heights[record.elites[0]], **style(1))
    if listed:
        panel.set_yticks(range(len(axis.domain)), [plain(shorten(str(value), 20)) for value in axis.domain])
    elif axis.log and heights:
        panel.set_yscale("log")
    panel.set(xlabel="race", title=plain(shorten(axis.name, 40)))
    panel.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
