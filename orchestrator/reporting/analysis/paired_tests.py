"""Which differences between configurations are more than chance: Wilcoxon's test with Holm's correction."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.document import Table
from orchestrator.reporting.analysis.comparison import Comparison
from orchestrator.reporting.analysis.scores import SECONDS, Numbers, Scores, gap

LEVEL = 0.05
ALL_PAIRS_UNTIL = 8
"""With more configurations, only the one with the best mean rank is set against each of the others."""


def paired_tests(comparison: Comparison) -> Table:
    count = len(comparison.configurations)
    measured = [*comparison.scores, comparison.score(SECONDS)]
    frame = pd.concat([_tests(comparison.configurations, scores) for scores in measured], ignore_index=True)
    note = (
        f"Two-sided Wilcoxon signed-rank tests on {len(comparison.instances):,} instances. Each instance gives one "
        "difference: the gap between the two means over the seeds, positive where A is better. A failure loses by "
        "100%. The effect is the rank-biserial correlation, which is 1 if A wins whenever they differ. Holm's "
        f"correction is for the {math.comb(count, 2):,} pair{'s' if count > 2 else ''} of each measure, and a "
        f"corrected p below {LEVEL} is bold."
    )
    if count > ALL_PAIRS_UNTIL:
        note += " Only the leader's pairs are tested. Since the results chose it, the correction still counts all."
    return Table(
        f"tests{comparison.suffix}",
        comparison.titled("Paired tests"),
        frame,
        note,
        formats={"median difference %": ".3f", "effect": ".2f", "p": ".3g", "Holm p": ".3g"},
        marked=frame[["Holm p"]] < LEVEL,
        naming=3,
        stand_in=comparison.stand_in,
    )


def _tests(names: list[str], scores: Scores) -> pd.DataFrame:
    pairs = itertools.combinations(scores.order, 2)
    rows = []
    for first, second in pairs if len(names) <= ALL_PAIRS_UNTIL else itertools.islice(pairs, len(names) - 1):
        ours, theirs = scores.costs[:, first], scores.costs[:, second]
        signs = (ours < theirs).astype(int) - (ours > theirs)
        differences = signs * gap(ours, theirs)
        test = signed_ranks(differences)
        rows.append(
            {
                "measure": scores.measure.name,
                "A": names[first],
                "B": names[second],
                "A better": int((signs > 0).sum()),
                "ties": int((signs == 0).sum()),
                "B better": int((signs < 0).sum()),
                "median difference %": float(np.median(differences)),
                "effect": test.effect,
                "p": test.p,
            }
        )
    frame = pd.DataFrame(rows)
    return frame.assign(**{"Holm p": holm(frame["p"].to_numpy(), math.comb(len(names), 2))})


EXACT_UNTIL = 200
"""With more nonzero differences, the normal approximation is used."""


class SignedRanks(NamedTuple):
    p: float
    """Two-sided."""
    effect: float
    """The rank-biserial correlation (W₊ − W₋) / (W₊ + W₋), from −1 to 1."""


def signed_ranks(differences: Numbers) -> SignedRanks:
    """Zeros are left out, and equal sizes share the mean of their ranks."""
    differences = differences[differences != 0]
    if not differences.size:
        return SignedRanks(1.0, 0.0)
    ranks = pd.Series(np.abs(differences)).rank().to_numpy()
    balance, total = float(ranks @ np.sign(differences)), float(ranks.sum())
    if len(ranks) > EXACT_UNTIL:
        return SignedRanks(math.erfc(abs(balance) / math.sqrt(2 * float(ranks @ ranks))), balance / total)
    # The chance of each doubled rank sum, up to the smaller of 2 W₊ and 2 W₋, when all signs are equally likely.
    chances = np.zeros(round(total - abs(balance)) + 1)
    chances[0] = 1.0
    for doubled in np.rint(2 * ranks).astype(int):
        chances[doubled:] += chances[:-doubled]
        chances /= 2
    return SignedRanks(min(1.0, 2 * float(chances.sum())), balance / total)


def holm(p: Numbers, family: int) -> Numbers:
    """Adjusted p-values for a family of hypotheses. Those of the family that were not tested count as p = 1."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * (family - np.arange(len(p))))
    return np.minimum(adjusted, 1.0)
