"""Figure 7: the distance to the optimal multipliers on chr20a."""

import itertools
import json
from collections.abc import Callable

import numpy as np
import pandas as pd

from experiments.document import Claim, Figure
from experiments.plotting import new_figure, style
from experiments.results import Results
from experiments.surrogate.runs import TITLES, Finished, Part, by_seed, missing, settled
from experiments.surrogate.spec import QAP_ITERATIONS
from experiments.verdicts import across, judge, leads, span

_TITLE = "Figure 7: distance to the optimal multipliers on chr20a"
_OURS, _LEVELS = ["surrogate", "exact estimate"], ["level 1", "level 2", "level 3"]
_TOLERANCE, _EARLY, _LAST = 0.001, 200, 100
_ROUND = 20
"""Each step raises one of the 20 multipliers, so distances swing with this period."""


def distances(results: Results) -> Part:
    seeds = by_seed(results, "figure-7", [*_OURS, *_LEVELS])
    if not seeds:
        return missing("figure-7", _TITLE)
    figure, (axes,) = new_figure()
    curves = {}
    for number, (label, run) in enumerate(seeds[min(seeds)].items()):
        params = json.loads(run.row.params)
        curves[label] = _curve(run)
        name = TITLES.get(label) or f"Level, δ₀ = {params['delta']:g}, B = {params['path_bound']:g}"
        axes.plot(curves[label], label=name, linewidth=0.6 if label in _OURS else 1.5, **style(number))
    axes.set(xlabel="iterations", ylabel="distance to the optimum", yscale="log")
    axes.legend(fontsize="small")
    claims = _claims(seeds)
    rows = results.ok("figure-7")
    bound, cost = rows["lower_bound"].max(), rows["objective"].min()
    note = (
        "This shows multipliers converging, not a useful bound. Relaxation (94) lets all facilities share one "
        "location, where they cost nothing, so q* = 0 and the optimal multipliers are the constant vectors. "
        f"The best bound here is {bound:.2f}, and the best permutation costs {cost:,.0f}. "
        f"The first of {len(seeds)} random starts is shown."
    )
    frame = pd.concat(curves, names=["method", "iteration"]).rename("distance").reset_index()
    return [Figure("figure-7", _TITLE, figure, note, judge(claims), frame)], claims


def _curve(run: Finished) -> pd.Series:
    return run.distances(run.arrays["path"].mean(axis=1, keepdims=True))


def _claims(seeds: dict[int, dict[str, Finished]]) -> list[Claim]:
    curves = {seed: {label: _curve(run) for label, run in runs.items()} for seed, runs in seeds.items()}

    def table(measure: Callable[[pd.Series], float]) -> pd.DataFrame:
        return pd.DataFrame(
            {seed: {label: measure(each) for label, each in own.items()} for seed, own in curves.items()}
        )

    final = table(lambda curve: settled(curve, QAP_ITERATIONS, _LAST))
    early = table(lambda curve: settled(curve, _EARLY, _ROUND)).loc[_LEVELS]
    first, later = table(lambda curve: curve.iloc[0]).loc[_LEVELS] / early, early / final.loc[_LEVELS]
    moves = [
        float(np.linalg.norm(np.diff(runs[label].arrays["path"][-2:], axis=0)))
        for runs in seeds.values()
        for label in _OURS
    ]
    converges = f"On chr20a the surrogate method converges to within {_TOLERANCE} in {QAP_ITERATIONS} iterations."
    closer = "On chr20a the surrogate method comes closer to the optimum than the level method in all three settings."
    slows = f"On chr20a the level method can be set to gain more in its first {_EARLY} iterations than in the rest."
    choices, ours = list(itertools.product(_OURS, seeds)), span(final.loc[_OURS].stack())
    return [
        across(
            {choice: Claim(converges, bool(final.loc[choice] <= _TOLERANCE), "") for choice in choices},
            "choices of seed and q̂",
            evidence=f"The median distance of its last {_LAST} iterations is {ours}, though single points dip to "
            f"{span(table(pd.Series.min).loc[_OURS].stack())}. With the paper's M and r, its last step is still "
            f"{span(moves)} long.",
        ),
        across(
            {(own, seed): leads(closer, (-final[seed][[own, *_LEVELS]]).to_dict(), own, "") for own, seed in choices},
            "choices of seed and q̂",
            evidence=f"Those medians are {ours} against {', '.join(span(final.loc[label]) for label in _LEVELS)}.",
        ),
        across(
            {seed: Claim(slows, bool((first[seed] > later[seed].clip(lower=1)).any()), "") for seed in seeds},
            "seeds",
            evidence=f"The distance falls by factors of {span(first.stack(), '.2g')} "
            f"and then {span(later.stack(), '.2g')}.",
        ),
    ]
