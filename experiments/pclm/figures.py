"""Contour plots of the two-variable instances, with the paths of the three methods."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.document import Figure, Verdict
from experiments.pclm.claims import below_minimum
from experiments.pclm.design import PAPERS_FIGURES, PLOTTED, SEARCHES
from experiments.pclm.enclosure import landscape
from experiments.pclm.runs import global_minimum
from experiments.plotting import new_figure, style
from experiments.results import Results
from instances.piecewise_concave.small import SMALL

_GRID = 161
_NOTE = (
    "Darker is lower, and the star is the global minimum. A path joins the stability centres of one local search, "
    "from a ring to a dot. PCLM is shown from every start, and each global search with all local searches of one start."
)


def figures(results: Results, runs: pd.DataFrame) -> list[Figure]:
    runs = runs[runs["instance"].isin(PLOTTED)]
    first_seed = runs.groupby(["instance", "algorithm"])["seed"].transform("min")
    shown = runs[(runs["algorithm"] == "pclm") | (runs["seed"] == first_seed)]
    arrays = dict(results.arrays(shown["task_id"]))
    found = []
    for number, name in enumerate(PLOTTED, 1):
        paths = [_path(run, arrays[run.task_id]) for run in shown[shown["instance"] == name].itertuples()]
        if paths:
            found.append(_figure(number, name, pd.concat(paths, ignore_index=True), runs[runs["instance"] == name]))
    return found


def _path(run: Any, arrays: dict[str, Any]) -> pd.DataFrame:
    columns = {"search": arrays["path_search"], "x1": arrays["path"][:, 0], "x2": arrays["path"][:, 1]}
    return pd.DataFrame({"algorithm": run.algorithm, "seed": run.seed, **columns})


def _figure(number: int, name: str, paths: pd.DataFrame, runs: pd.DataFrame) -> Figure:
    instance, minimum = SMALL[name](), global_minimum(name)
    grid = np.meshgrid(*np.linspace(instance.region.lower, instance.region.upper, _GRID).T)
    heights = landscape(instance, np.stack(grid, axis=-1)).max(axis=-1)
    figure, panels = new_figure(columns=3)
    for colour, (axes, algorithm) in enumerate(zip(panels, ("pclm", *SEARCHES), strict=True)):
        contours = axes.contourf(*grid, heights, levels=16, cmap="Greys_r", alpha=0.55)
        own = paths[paths["algorithm"] == algorithm]
        searches = own.groupby(["seed", "search"])
        look = {"color": style(colour)["color"], "clip_on": False}
        for _, path in searches:
            axes.plot(path["x1"], path["x2"], linewidth=1, **look)
        axes.scatter(searches["x1"].first(), searches["x2"].first(), s=18, facecolor="white", zorder=3, **look)
        axes.scatter(searches["x1"].last(), searches["x2"].last(), s=24, zorder=4, **look)
        axes.scatter(*minimum.point, marker="*", s=170, color="gold", edgecolor="black", zorder=5, clip_on=False)
        axes.set(title=f"{algorithm.upper()}: {searches.ngroups} local searches", xlabel="x₁", ylabel="x₂", aspect=1)
        axes.grid(False)
    figure.colorbar(contours, ax=panels, label="f(x)")
    evidence = f"{name} has the size of TS1.{number}, and its global minimum is {minimum.upper:.6f}."
    impossible = below_minimum(runs)
    verdict = Verdict("differs" if impossible else "stand-in", f"{evidence} {impossible or 'No'} runs end below it.")
    title = f"Figure {number}{' (ours)' * (number > PAPERS_FIGURES)}: search paths on the stand-in {name}"
    return Figure(f"figure-{number}", title, figure, _NOTE, verdict, paths, stand_in=True)
