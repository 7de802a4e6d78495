"""Figures 3 to 5: the distance to the reference multipliers on three generalized assignment instances."""

import pandas as pd

from experiments.document import Cause, Claim, Figure
from experiments.plotting import new_figure, style
from experiments.results import Results
from experiments.surrogate.runs import TITLES, Finished, Part, by_label, by_seed, missing, settled
from experiments.verdicts import across, judge, leads, span

_RIVALS = ("simple", "level", "incremental")
_METHODS = ("surrogate", *_RIVALS)


def distances(results: Results, key: str) -> Part:
    title = f"{key.replace('-', ' ').capitalize()}: distance to the reference multipliers"
    runs = by_label(results, key, [*_METHODS, "reference"])
    further = by_seed(results, f"{key}-seeds", ["surrogate", "simple"])
    if runs is None or (not further and (results.rows["group"] == f"{key}-seeds").any()):
        return missing(key, title)
    reference = runs.pop("reference")
    name, best = reference.row.instance, reference.row.lower_bound
    curves = {label: run.distances(reference.arrays["multipliers"]) for label, run in runs.items()}
    figure, (left, right) = new_figure(2)
    for number, (label, run) in enumerate(runs.items()):
        left.plot(curves[label], label=TITLES[label], **style(number))
        right.plot(best - run.by_pass()["lower_bound"], **style(number))
    left.set(xlabel="passes", ylabel="distance to the reference", yscale="log")
    right.set(xlabel="passes", ylabel="reference bound − best bound")
    right.set_yscale("symlog", linthresh=1)
    left.legend(fontsize="small")
    claims = _claims(name, [runs, *(runs | own for own in further.values())], reference)
    note = (
        f"The reference is the best point of {reference.row.iterations:,} subgradient steps, with the bound "
        f"{best:,.2f}. It is not exactly optimal, and the optimum need not be unique, so distances level off. "
        "A claim is undecided if the distances and the bounds disagree on it. The right panel is not in the paper. "
        "The first seed is shown; chance only moves the heuristic costs that the surrogate and simple methods use."
    )
    frame = pd.concat(curves, names=["method", "passes"]).rename("distance").reset_index()
    return [Figure(key, f"{title} on {name}", figure, note, judge(claims), frame)], [*claims, _effort(name, runs)]


def _claims(name: str, seeds: list[dict[str, Finished]], reference: Finished) -> list[Claim]:
    """The optimal multipliers are not unique, so each claim is tested on the distances and on the bounds."""
    # A time limit may have cut some runs short.
    end = min(run.arrays["path_evaluations"][-1] for runs in seeds for run in runs.values())
    best = max(reference.row.lower_bound, *(run.row.lower_bound for runs in seeds for run in runs.values()))
    late, halfway = ([_measures(runs, reference, best, until) for runs in seeds] for until in (end, end // 2))
    both = pd.concat(late, keys=range(len(late)))
    distance, shortfall = (
        {label: span(both[measure].xs(label, level=1)) for label in _METHODS} for measure in ("distance", "shortfall")
    )
    listed = "; ".join(f"{label} {distance[label]} and {shortfall[label]}" for label in _METHODS)
    earlier = [span(each[measure]["simple"] for each in halfway) for measure in ("distance", "shortfall")]
    return [
        across(
            {
                seed: _closest(f"On {name} the surrogate method ends closest to λ*.", own)
                for seed, own in enumerate(late)
            },
            "seeds",
            evidence=f"After {end} passes, the distance to the reference and the shortfall of the bound: {listed}.",
        ),
        across(
            {
                seed: _stalls(f"On {name} the simple subgradient method does not converge.", *pair)
                for seed, pair in enumerate(zip(halfway, late, strict=True))
            },
            "seeds",
            evidence=f"Halfway its two figures are {' and '.join(earlier)}. The test: they are not halved by the end, "
            "and stay above twice the least of any method.",
        ),
    ]


def _measures(runs: dict[str, Finished], reference: Finished, best: float, until: int) -> pd.DataFrame:
    """By method: the median distance over the last fifth of the passes, and how far its bound is below the best."""
    return pd.DataFrame(
        {
            label: {
                "distance": settled(run.distances(reference.arrays["multipliers"]), until, until / 5),
                "shortfall": best - run.by_pass()["lower_bound"].loc[: until + 0.999].max(),
            }
            for label, run in runs.items()
        }
    ).T


def _closest(text: str, measures: pd.DataFrame) -> Claim:
    """It fails if one rival is ahead by both measures, and holds if none is ahead by either."""
    ours, rivals = measures.loc["surrogate"], measures.drop("surrogate")
    if rivals.lt(ours).all(axis="columns").any():
        return Claim(text, False, "")
    return Claim(text, True, "") if rivals.gt(ours).all(axis=None) else Claim(text, None, "", Cause.CANNOT_DECIDE)


def _stalls(text: str, halfway: pd.DataFrame, late: pd.DataFrame) -> Claim:
    stalled = (late.loc["simple"] > halfway.loc["simple"] / 2) & (late.loc["simple"] > 2 * late.min())
    return (
        Claim(text, bool(stalled.all()), "") if stalled.nunique() == 1 else Claim(text, None, "", Cause.CANNOT_DECIDE)
    )


def _effort(name: str, runs: dict[str, Finished]) -> Claim:
    ours, theirs = (runs[label].row.seconds / max(runs[label].row.iterations, 1) for label in ("surrogate", "level"))
    return leads(
        f"On {name} a surrogate direction takes less time than a subgradient.",
        {"surrogate": -ours, "level": -theirs},
        "surrogate",
        f"{1000 * ours:.2f} ms for an update, its share of the exact evaluations included, against "
        f"{1000 * theirs:.2f} ms in the level method.",
        margin=0.1 * theirs,
    )
