"""Each kind of verdict is given wrong results, and must not pass them."""

import itertools
import math

import pandas as pd
import pytest

from experiments.document import Cause, Claim, Verdict
from experiments.verdicts import across, compare, explained, in_range, judge, leads

HOLDS, FAILS, MISSING = (Claim("It is so.", holds, "") for holds in (True, False, None))
TIE = Claim("It is so.", None, "", Cause.CANNOT_DECIDE)


def outcome(each):
    return each.status, each.cause


def test_only_claims_that_all_hold_without_a_cause_make_a_plain_match():
    kinds = [HOLDS, FAILS, MISSING, TIE, HOLDS._replace(shown_cause=Cause.OPEN_CHOICE)]
    for count in range(4):
        for claims in itertools.product(kinds, repeat=count):
            assert (outcome(judge(claims)) == ("matches", None)) == (set(claims) == {HOLDS})


@pytest.mark.parametrize("cause", Cause)
def test_no_cause_of_one_claim_excuses_another(cause):
    assert outcome(judge([FAILS._replace(shown_cause=cause), FAILS])) == ("differs", Cause.UNEXPLAINED)


def test_a_verdict_that_shows_no_cause_is_unexplained():
    assert {Verdict(status, "").cause for status in ("differs", "undecided", "left out")} == {Cause.UNEXPLAINED}
    assert outcome(judge([HOLDS, TIE])) == ("undecided", Cause.CANNOT_DECIDE)
    assert outcome(judge([HOLDS, MISSING])) == ("data missing", None)


def test_a_tie_confirms_nothing_and_a_lag_is_no_tie():
    found = [leads("", {"a": value, "b": 5, "c": 1}, "a", "", margin=1) for value in (7, 6, 5, 4, 3, math.nan)]
    assert [each.status for each in found] == ["holds", *["undecided"] * 3, "does not hold", "not tested"]


def test_an_open_choice_is_the_cause_only_if_it_changes_the_outcome():
    def over(*claims, default=None):
        return outcome(across(dict(enumerate(claims)), "seeds", default))

    assert over(HOLDS, HOLDS) == ("holds", None)
    assert over(FAILS, FAILS) == over(FAILS, TIE) == ("does not hold", Cause.UNEXPLAINED)
    assert over(HOLDS, FAILS) == over(HOLDS, HOLDS, FAILS, default=2) == ("does not hold", Cause.OPEN_CHOICE)
    assert over(FAILS, HOLDS, HOLDS) == over(HOLDS, FAILS, FAILS, default=0) == ("holds", Cause.OPEN_CHOICE)
    assert over(TIE, TIE) == ("undecided", Cause.CANNOT_DECIDE)
    assert over(HOLDS, MISSING, default=0) == ("not tested", None)


def test_a_range_has_no_slack_but_the_rounding_of_the_published_value():
    assert in_range(2, [3, 1]) and in_range(3, [1, 2.6], rounding=0.5)
    assert not any([in_range(3.01, [1, 3]), in_range(0.4, [1, 3], 0.5), in_range(2, []), in_range(2, [1, math.nan, 3])])


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        ([10.4, 9.6], ("holds", None)),
        ([10, 20], ("holds", Cause.OPEN_CHOICE)),
        ([5, 20], ("does not hold", Cause.OPEN_CHOICE)),
        ([20, 10.4], ("does not hold", Cause.OPEN_CHOICE)),
        ([11, 20], ("does not hold", Cause.UNEXPLAINED)),
        ([5, math.inf], ("does not hold", Cause.UNEXPLAINED)),
        ([math.inf, math.inf], ("does not hold", Cause.UNEXPLAINED)),
        ([10, math.nan], ("not tested", None)),
    ],
)
def test_one_cell_among_many_equal_ones_decides(ours, expected):
    published = pd.Series([10, math.inf, *range(100)])
    frame = pd.DataFrame([ours, *([value, value] for value in published[1:])])
    assert outcome(compare("", published, frame, 0.5)) == expected


def test_no_readable_cell_is_no_match():
    assert compare("", pd.Series([], dtype=float), pd.DataFrame({"ours": [1.0]}), 0).holds is None


def test_a_cause_needs_its_evidence_and_a_failure_to_explain():
    assert explained(FAILS, Cause.OWN_TABLES, True, "").cause is Cause.OWN_TABLES
    assert explained(FAILS, Cause.OWN_TABLES, False, "").cause is Cause.UNEXPLAINED
    assert [explained(each, Cause.OWN_TABLES, True, "") for each in (HOLDS, MISSING, TIE)] == [HOLDS, MISSING, TIE]
