"""Values from outside a comparison to set its runs against: reference values, and dual optima that a run has proved."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.reporting.analysis.outcomes import usable
from orchestrator.reporting.analysis.scores import BOUND, OBJECTIVE, Measure, Numbers, gap

TO_DUAL_OPTIMUM = "gap_to_dual_optimum"


def to_reference(measure: Measure) -> str:
    """The name of the column with a measure's gaps."""
    return f"{measure.column}_gap_to_reference"


def signed_gap(measure: Measure, values: Any, yardsticks: Any) -> Numbers:
    """By how many percent of the yardstick a value is worse: 0 for a tie, and ±100 for any other value against 0."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        worse = measure.sign * np.subtract(values, yardsticks)
        share = np.where(np.equal(yardsticks, 0), np.sign(worse), worse / np.abs(yardsticks))
    return np.where(gap(values, yardsticks) == 0, 0.0, 100 * share)


def reference_values(spec: Mapping[str, Any]) -> dict[tuple[str, str], float]:
    """By group and instance, in the user's own sense."""
    return {
        (group.get("name", ""), each["name"]): float(each["reference"])
        for group in spec.get("groups", [])
        for each in group.get("instances", [])
        if isinstance(each, Mapping) and each.get("reference") is not None
    }


def with_yardsticks(runs: pd.DataFrame, spec: Mapping[str, Any]) -> pd.DataFrame:
    """Assessed runs with their `reference` and `dual_optimum`, as those of a minimization, and the gaps to them."""
    known = reference_values(spec)
    values = [known.get(key, np.nan) for key in zip(runs["group"].tolist(), runs["instance"].tolist(), strict=True)]
    reference = np.where(runs["sense"] == "max", -1.0, 1.0) * values
    bound = usable(runs, "lower_bound")
    proved = bound.where(runs["stop_reason"].eq("dual_optimal").fillna(False) & ~runs["reported"])
    optimum = proved.groupby(runs["relaxation"]).transform("max")
    # The proof leaves the optimum between its two bounds, so a bound between them has no distance that is known.
    ceiling = runs["dual_upper_bound"].where(proved.notna())
    ceiling = ceiling.groupby(runs["relaxation"]).transform("min")
    distance = signed_gap(BOUND, bound.mask(bound.between(optimum, ceiling), optimum).to_numpy(), optimum.to_numpy())
    gaps = {
        to_reference(each): signed_gap(each, usable(runs, each.column).to_numpy(), reference)
        for each in (BOUND, OBJECTIVE)
    }
    # A bound that is not usable for a comparison is a claim all the same, and so is a proof of infeasibility.
    claimed = runs["lower_bound"].mask(runs["outcome"] == "infeasible", np.inf).to_numpy(dtype=float)
    beyond = signed_gap(BOUND, claimed, reference) < 0
    return runs.assign(reference=reference, dual_optimum=optimum, beyond=beyond, **gaps, **{TO_DUAL_OPTIMUM: distance})
