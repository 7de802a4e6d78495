"""Example 3.1: Table 1, and the trajectories of Figures 1 and 2."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from experiments.document import Cause, Claim, Figure, Table
from experiments.plotting import new_figure, style
from experiments.results import Results
from experiments.surrogate.runs import TITLES, Finished, Part, by_label, by_seed, missing
from experiments.verdicts import across, compare, judge, leads, span
from instances.instance import Vector

_PUBLISHED = {"subgradient": (18, 2.75, 3.574777), "surrogate": (36, 1.62, 0.798711), "strict": (np.nan,) * 3}
_TABLE = "Table 1: the subgradient method and surrogate Lagrangian relaxation"
_FIGURES = {
    "subgradient": ("figure-1", "Figure 1: the multipliers under the subgradient method"),
    "surrogate": ("figure-2", "Figure 2: the multipliers under the surrogate method"),
}
_SECONDS = Claim(
    "In Example 3.1 the surrogate method takes less time.",
    None,
    "The paper times CPLEX calls. Our subproblems have a closed form, and cost no more than an update.",
    Cause.CANNOT_DECIDE,
)


def table(results: Results) -> Part:
    reference, starts = _reference(results), _starts(results, "table-1", _PUBLISHED)
    if reference is None or not starts:
        return missing("table-1", _TABLE)
    optimum = reference.arrays["multipliers"]
    distances = pd.DataFrame(
        {start: {label: run.distances(optimum).iloc[-1] for label, run in own.items()} for start, own in starts.items()}
    )
    frame = pd.DataFrame(
        {
            "method": TITLES[label],
            **dict(zip(("paper / iterations", "paper / seconds", "paper / distance"), _PUBLISHED[label], strict=True)),
            "from zero / iterations": run.row.iterations,
            "from zero / passes": run.row.passes,
            "from zero / distance": distances["zero"][label],
            **{f"all starts / {name}": distances.loc[label].agg(name) for name in ("min", "median", "max")},
        }
        for label, run in starts["zero"].items()
    )
    compared = distances.drop("strict")
    paper = pd.Series({label: _PUBLISHED[label][2] for label in compared.index})
    text = "In Example 3.1 the surrogate method ends closer to λ* than the subgradient method, for the same effort."
    closer = {start: leads(text, (-own).to_dict(), "surrogate", "") for start, own in compared.items()}
    ranges = ", ".join(f"{label} {span(own)} (paper {paper[label]:.3g})" for label, own in compared.iterrows())
    equal = compare("The distances to λ* are the paper's.", paper, compared, 5e-7)._replace(evidence=f"Ours: {ranges}.")
    claims = [across(closer, "starts"), _SECONDS]
    note = (
        f"The paper gives neither its start nor M and r. The starts are zero and {len(starts) - 1} random ones, "
        "uniform in [0, 10]², and the last columns are their distances. A pass solves each subproblem once."
    )
    formats = {"iterations": ".0f", "passes": ".1f", "seconds": ".2f"}
    formats |= dict.fromkeys(["distance", "min", "median", "max"], ".3f")
    section = Table("table-1", _TABLE, frame, note, judge([equal, *claims]), formats, printed=True)
    return [section], [*_convergence(reference), *claims]


def trajectories(results: Results) -> Part:
    reference, starts = _reference(results), _starts(results, "trajectories", _FIGURES)
    paths = {start: {label: run.arrays["path"] for label, run in own.items()} for start, own in starts.items()}
    if reference is None or not paths or min(len(path) for own in paths.values() for path in own.values()) < 3:
        return [section for names in _FIGURES.values() for section in missing(*names)[0]], []
    optimum = reference.arrays["multipliers"]
    angles = pd.DataFrame(
        {(start, label): _shape(path, optimum) for start, own in paths.items() for label, path in own.items()}
    )
    turn, aim, square = (angles.loc[name].unstack() for name in ("turn", "aim", "square"))
    tested = {
        "subgradient": [
            _above("The subgradient method zigzags.", turn["subgradient"], 90, "Its mean turn is {}°"),
            _above(
                "Its directions are frequently almost perpendicular to λ* − λ.",
                square["subgradient"],
                33,
                "The share between 70° and 110° is {}%",
            ),
        ],
        "surrogate": [
            _smaller("Surrogate directions are smoother.", turn, "The mean turn"),
            _smaller("Surrogate directions point more nearly at λ*.", aim, "The mean angle"),
        ],
    }
    figures = [_figure(label, paths["zero"], optimum, claims) for label, claims in tested.items()]
    return [*figures], [claim for claims in tested.values() for claim in claims]


def _starts(results: Results, group: str, labels: Iterable[str]) -> dict[str, dict[str, Finished]]:
    """The runs from zero, and those from a random start by their seed. It is empty if any is missing."""
    zero, others = by_label(results, group, labels), by_seed(results, f"{group}-starts", labels)
    return {"zero": zero} | {f"seed {seed}": own for seed, own in others.items()} if zero and others else {}


def _shape(path: Vector, optimum: Vector) -> dict[str, float]:
    moves = np.diff(path, axis=0)
    aims, turns = _angles(moves, optimum - path[:-1]), _angles(moves[1:], moves[:-1])
    return {"turn": turns.mean(), "aim": aims.mean(), "square": 100 * aims.between(70, 110).mean()}


def _above(text: str, values: pd.Series, limit: float, pattern: str) -> Claim:
    claims = {start: Claim(text, bool(value > limit), "") for start, value in values.items()}
    return across(claims, "starts", evidence=f"{pattern.format(span(values, '.0f'))}; the test is {limit}.")


def _smaller(text: str, angles: pd.DataFrame, name: str) -> Claim:
    claims = {start: leads(text, (-own).to_dict(), "surrogate", "") for start, own in angles.iterrows()}
    ours, theirs = (span(angles[label], ".0f") for label in ("surrogate", "subgradient"))
    return across(claims, "starts", evidence=f"{name} is {ours}° against {theirs}°.")


def _reference(results: Results) -> Finished | None:
    return (by_label(results, "example-reference", ["reference"]) or {}).get("reference")


def _convergence(reference: Finished) -> list[Claim]:
    row, (first, second), last = reference.row, reference.arrays["multipliers"], reference.trace["surrogate_value"][-1]
    return [
        Claim(
            "The multipliers converge to λ* without knowledge of q*.",
            bool(abs(row.objective - row.lower_bound) < 1e-6),
            f"Example 3.1 ends at λ = ({first:.6f}, {second:.6f}) with q = {row.lower_bound:.6f}, after "
            f"{row.iterations} updates. A feasible x costs {row.objective:g}, so q* is no higher.",
        ),
        Claim(
            "At convergence the surrogate value is a lower bound.",
            bool(last < row.lower_bound + 1e-6),
            f"In that run it ends at {last:.6f}; on the way it rose to {reference.trace['surrogate_value'].max():.3f}.",
        ),
    ]


def _angles(first: Vector, second: Vector) -> pd.Series:
    """In degrees, over the rows in which neither vector is zero."""
    lengths = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    cosines = (first * second).sum(axis=1)[lengths > 0] / lengths[lengths > 0]
    return pd.Series(np.degrees(np.arccos(cosines.clip(-1, 1))))


def _figure(label: str, paths: dict[str, Vector], optimum: Vector, claims: list[Claim]) -> Figure:
    figure, (axes,) = new_figure()
    path = paths[label]
    axes.update_datalim(np.concatenate(list(paths.values())))  # Both figures get one scale.
    axes.plot(*path.T, marker="o", markersize=3, linewidth=0.8, label=TITLES[label], **style(0))
    axes.plot(*path[0], "s", color="black", label="start")
    axes.plot(*optimum, "*", color=style(1)["color"], markersize=14, label="λ*")
    axes.set(xlabel="λ₁", ylabel="λ₂")
    axes.legend()
    frame = pd.DataFrame(path, columns=["lambda_1", "lambda_2"]).rename_axis("iteration").reset_index()
    note = (
        "The start shown is zero. Angles are those of the moves after projection onto λ ≥ 0. The axes' scales differ."
    )
    return Figure(*_FIGURES[label], figure, note, judge(claims), frame)
