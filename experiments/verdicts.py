"""From results to claims, and from claims to the verdict on a table or figure.

A cause is attached only where the results show it. Whatever fails without one is unexplained.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from experiments.document import Cause, Claim, Verdict

_NAMED = 4


def judge(claims: Iterable[Claim], evidence: str | None = None) -> Verdict:
    """A part matches if all its claims hold. Its cause is the gravest of those that fail, or else of all.

    The evidence is that of the claims, a line each, unless it is given.
    """
    claims = list(claims)
    if evidence is None:
        evidence = "\n".join(f"{_capitalized(each.summary)}: {each.text} {each.evidence}".strip() for each in claims)
    statuses = {each.status for each in claims}
    if not claims or "not tested" in statuses:
        return Verdict("data missing", evidence)
    if "does not hold" in statuses:
        return Verdict("differs", evidence, gravest(each.cause for each in claims if each.status == "does not hold"))
    cause = gravest(each.cause for each in claims)
    return Verdict("undecided" if "undecided" in statuses else "matches", evidence, cause)


def gravest(causes: Iterable[Cause | None]) -> Cause | None:
    present = set(causes)
    return next((cause for cause in Cause if cause in present), None)


def leads(text: str, values: Mapping[Any, float], leader: Any, evidence: str, margin: float = 0) -> Claim:
    """That `leader` has the highest value. A lead or a lag of at most `margin` is a tie, which confirms nothing."""
    rivals = [value for name, value in values.items() if name != leader]
    if leader not in values or not rivals or any(math.isnan(value) for value in values.values()):
        return Claim(text, None, "Results are missing.")
    lead = values[leader] - max(rivals)
    if abs(lead) <= margin:
        return Claim(text, None, f"{evidence} That is a tie.", Cause.CANNOT_DECIDE)
    return Claim(text, bool(lead > 0), evidence)


def across(claims: Mapping[Any, Claim], choices: str, default: Any = None, evidence: str = "") -> Claim:
    """One claim, tested under each value of a choice that the paper leaves open. `choices` names them: "seeds".

    It holds as it does under `default`, or without one, if it does under more than half of the values. The open
    choice is its cause only if it holds under some values and not under others. `evidence` is about all values;
    without it, that of the default is shown.
    """
    shown = claims[next(iter(claims)) if default is None else default]
    if any(each.status == "not tested" for each in claims.values()):
        return Claim(shown.text, None, f"Results are missing for some {choices}.")
    holding = [value for value, each in claims.items() if each.holds]
    if default is None:
        statuses = [each.status for each in claims.values()]
        usual = "holds" if 2 * len(holding) > len(claims) else _most_common(set(statuses) - {"holds"}, statuses)
        shown = next(each for each in claims.values() if each.status == usual)
    count = f"It holds for {len(holding)} of {len(claims)} {choices}"
    if mixed := 0 < len(holding) < len(claims):
        count += f" ({', '.join(map(str, holding))})" * (default is not None)
    if any(each.holds is None for each in claims.values()):
        failing = sum(each.status == "does not hold" for each in claims.values())
        count += f", fails for {failing}, and is undecided for the rest"
    cause = Cause.OPEN_CHOICE if mixed else shown.shown_cause
    evidence = evidence or shown.evidence * (default is not None)
    return Claim(shown.text, shown.holds, f"{evidence} {count}.".strip(), cause)


def compare(text: str, published: pd.Series, ours: pd.DataFrame, tolerance: float | pd.Series) -> Claim:
    """That every published cell is within `tolerance` of ours in the first column. The others have other choices.

    The open choice is the cause of a miss only if the published value lies in the range of that cell, or within the
    tolerance of its ends. An infinite value is a run that never got there, which stretches no range.
    """
    ours = ours.reindex(published.index).astype(float)
    if ours.empty or published.isna().any() or ours.isna().any(axis=None):
        return Claim(text, None, "Results are missing.")
    slack = pd.Series(tolerance, index=published.index)
    agree = ours.sub(published, axis="index").abs().le(slack, axis="index") | ours.eq(published, axis="index")
    missed = published.index[~agree.iloc[:, 0]]
    evidence = f"{len(published) - len(missed)} of {len(published)} do"
    if ours.shape[1] > 1:
        evidence += f", and {span(agree.sum(), 'd')} over our range of choices"
    if agree.all(axis=None):
        return Claim(text, True, f"{evidence}.")
    reached = {cell: ours.loc[cell][np.isfinite(ours.loc[cell])] for cell in missed}
    outside = [cell for cell in missed if not in_range(published[cell], reached[cell], slack[cell])]
    if not outside:
        return Claim(text, missed.empty, f"{evidence}.", Cause.OPEN_CHOICE)
    named = [f"{cell} ({published[cell]:g}, ours {span(reached[cell], '.6g')})" for cell in outside[:_NAMED]]
    return Claim(text, False, f"{evidence}. Out of reach: {', '.join([*named, *['…'] * (len(outside) > _NAMED)])}.")


def in_range(published: float, values: Iterable[float], rounding: float = 0) -> bool:
    """Whether a published value lies between our least and our greatest. `rounding` is half of its last digit."""
    found = list(values)
    if not found or any(map(math.isnan, found)):
        return False
    return bool(min(found) - rounding <= published <= max(found) + rounding)


def span(values: Iterable[float], pattern: str = ".3g") -> str:
    if not (found := list(values)):
        return "none"
    low, high = format(min(found), pattern), format(max(found), pattern)
    return low if low == high else f"{low} to {high}"


def explained(claim: Claim, cause: Cause, shown: bool, evidence: str) -> Claim:
    """Gives an unexplained failure its cause, if the results have `shown` it. Any other claim stays as it is."""
    if claim.cause is not Cause.UNEXPLAINED or not shown:
        return claim
    return claim._replace(evidence=f"{claim.evidence} {evidence}", shown_cause=cause)


def _most_common(candidates: set[str], statuses: list[str]) -> str:
    return max(sorted(candidates), key=statuses.count)


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
