"""Figure 6, the duality gap on d201600, and the final values of all generalized assignment runs."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from experiments.document import Claim, Figure, Table
from experiments.plotting import new_figure, style
from experiments.results import Results
from experiments.surrogate.runs import TITLES, Finished, Part, by_seed, missing
from experiments.surrogate.spec import GAP_FIGURES
from experiments.verdicts import across, judge, leads, span
from instances.catalogue import catalogue

_TITLE = "Figure 6: dual values and feasible costs on d201600"
_SHOWN = ["seconds", "lower_bound", "objective"]


def duality_gap(results: Results) -> Part:
    seeds = by_seed(results, "figure-6", ["surrogate", "incremental"])
    if not seeds:
        return missing("figure-6", _TITLE)
    figure, (left, right) = new_figure(2)
    curves = {}
    for number, (label, run) in enumerate(seeds[min(seeds)].items()):
        curves[label] = curve = run.by_pass()[_SHOWN].copy()
        curve.iloc[-1, 2] = run.row.objective  # The last repair comes after the last iteration.
        colour = style(number)["color"]
        for axes, effort in ((left, curve.index), (right, curve["seconds"])):
            axes.step(effort, curve["objective"], "--", where="post", color=colour, label=f"{label}: feasible cost")
            axes.step(effort, curve["lower_bound"], where="post", color=colour, label=f"{label}: dual value")
    left.set(xlabel="passes", ylabel="cost")
    right.set(xlabel="seconds, without the heuristic")
    left.legend(fontsize="small")
    claims = _claims(seeds)
    note = f"Both methods use one randomized heuristic. The first of {len(seeds)} seeds is shown."
    frame = pd.concat(curves, names=["method", "passes"]).reset_index()
    return [Figure("figure-6", _TITLE, figure, note, judge(claims), frame)], claims


def _claims(seeds: dict[int, dict[str, Finished]]) -> list[Claim]:
    end = min(run.by_pass().index[-1] for runs in seeds.values() for run in runs.values())

    def mean_bound(run: Finished) -> float:
        curve = run.by_pass()["lower_bound"]
        return float(np.interp(np.linspace(0, end, 101), curve.index, curve).mean())

    def tested(text: str, name: str, measure: Callable[[Finished], float], sign: int) -> Claim:
        values = pd.DataFrame(
            {seed: {label: measure(run) for label, run in own.items()} for seed, own in seeds.items()}
        )
        claims = {seed: leads(text, (sign * own).to_dict(), "surrogate", "") for seed, own in values.items()}
        ours, theirs = (span(values.loc[label], ",.1f") for label in ("surrogate", "incremental"))
        return across(claims, "seeds", evidence=f"{name} is {ours} against {theirs}.")

    rises, lower = "The surrogate method's dual value rises faster", "is lower than the incremental method's."
    return [
        tested(f"{rises} than the incremental method's.", f"The mean bound over {end:.0f} passes", mean_bound, 1),
        tested(f"The surrogate method's feasible cost {lower}", "It", lambda run: run.row.objective, -1),
        tested(f"Its duality gap {lower}", "It", lambda run: run.row.objective - run.row.lower_bound, -1),
    ]


def final_values(results: Results) -> list[Table]:
    rows = results.ok(*GAP_FIGURES, "figure-6").query("seed == 0")
    if rows.empty:
        return []
    frame = pd.DataFrame(
        {
            "figure": rows["group"].str.removeprefix("figure-"),
            "instance": rows["instance"],
            "method": rows["label"].map(TITLES),
            "updates": rows["iterations"],
            "bound": rows["lower_bound"],
            "feasible cost": rows["objective"],
            "best known": [catalogue()[name].best_known for name in rows["instance"]],
            "seconds": rows["seconds"],
        }
    )
    formats = {"bound": ".2f", "feasible cost": ".0f", "best known": ".0f", "seconds": ".2f"}
    note = (
        "Not in the paper. For the first seed. Figures 3 to 5 use only the quick repair, and the reference runs none."
    )
    return [Table("gap-values", "Final values of Figures 3 to 6", frame, note, formats=formats, printed=True)]
