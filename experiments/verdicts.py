"""From results to claims, and from claims to the verdict on a table or figure.

A cause is attached only where the results show it. Whatever fails without one is unexplained.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from experiments.document import Cause, Claim, Verdict


def judge(claims: Iterable[Claim], evidence: str | None = None) -> Verdict:
    """A part matches if all its claims hold, and is counted under the gravest cause among them.

    The evidence is that of the claims, unless it is given.
    """
    claims = list(claims)
    if evidence is None:
        evidence = " ".join(f"{_capitalized(each.summary)}: {each.text} {each.evidence}".strip() for each in claims)
    statuses = {each.status for each in claims}
    if not claims or "not tested" in statuses:
        return Verdict("data missing", evidence)
    cause = gravest(each.cause for each in claims)
    if "does not hold" in statuses:
        return Verdict("differs", evidence, cause)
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


def across(claims: Mapping[Any, Claim], choices: str, default: Any = None) -> Claim:
    """One claim, tested under each value of a choice that the paper leaves open. `choices` names them: "seeds".

    It holds as it does under `default`, or without one, if it does under more than half of the values. The open
    choice is its cause only if it holds under some values and not under others.
    """
    shown = claims[next(iter(claims)) if default is None else default]
    if any(each.status == "not tested" for each in claims.values()):
        return Claim(shown.text, None, f"Results are missing for some {choices}.")
    holding = [value for value, each in claims.items() if each.holds]
    if default is None:
        statuses = [each.status for each in claims.values()]
        usual = "holds" if 2 * len(holding) > len(claims) else _most_common(set(statuses) - {"holds"}, statuses)
        shown = next(each for each in claims.values() if each.status == usual)
    evidence = f"It holds for {len(holding)} of {len(claims)} {choices}"
    if mixed := 0 < len(holding) < len(claims):
        evidence += f" ({', '.join(map(str, holding))})" * (default is not None)
    cause = Cause.OPEN_CHOICE if mixed else shown.shown_cause
    return Claim(shown.text, shown.holds, f"{shown.evidence * (default is not None)} {evidence}.".strip(), cause)


def in_range(published: float, values: Iterable[float], rounding: float = 0) -> bool:
    """Whether a published value lies between our least and our greatest. `rounding` is half of its last digit."""
    found = list(values)
    if not found or any(map(math.isnan, found)):
        return False
    return bool(min(found) - rounding <= published <= max(found) + rounding)


def span(values: Iterable[float], pattern: str = ".3g") -> str:
    found = list(values)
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
