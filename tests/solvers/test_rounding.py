import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import rounding
from solvers.rounding import Grain
from tests.reference import exact
from tests.reference.assignment import randoms

vectors = st.builds(exact.costs, st.sampled_from(sorted(exact.KINDS)), randoms, st.just(9), exact.scales)


def is_just_below(number, value):
    return Fraction(number) <= value < Fraction(math.nextafter(number, math.inf))


@given(vectors, vectors)
def test_sums_are_rounded_down_and_no_further(first, second):
    assert is_just_below(rounding.sum_down(first), exact.total(first))
    for total, *pair in zip(rounding.add_down(first, second), first, second, strict=True):
        assert is_just_below(total, exact.total(pair))


@given(vectors, vectors)
def test_products_are_rounded_once_or_lie_within_the_margin(first, second):
    value = sum(Fraction(one) * Fraction(other) for one, other in zip(first, second, strict=True))
    assert rounding.exact_dot(first, second) == float(value)
    error = rounding.margin(float(np.abs(first * second).sum()), len(first))
    assert Fraction(rounding.lowered(float(first @ second), error)) <= value


def test_a_whole_optimum_makes_most_margins_needless():
    assert [rounding.lowered(value, 1e-6, whole=True) for value in (6.5, 7.0, 7 + 1e-9)] == [6.5, 7.0, 7.0]


@pytest.mark.parametrize(
    ("costs", "objective", "enough", "too_low"),
    [
        ([3, 4], 7, 6.001, 6),
        ([2.9, 0.2, 1e12], 3.1, 3.001, 3.0),
        ([3e-9, 4.5e-9], 7.5e-9, 7.41e-9, 7.4e-9),
        ([1e13 + 1, 1e13 + 3], 3e13 + 14, 3e13 + 13.5, 3e13 + 13),
        ([math.pi, math.e], 5.9, 5.9 - 1e-12, 5.9 - 1e-10),
    ],
)
def test_the_gap_that_proves_a_solution_follows_the_costs(costs, objective, enough, too_low):
    grain = Grain.of(np.array(costs, dtype=float), 3)
    assert grain.proves(objective, enough) and not grain.proves(objective, too_low)


def test_nothing_is_proved_of_a_cost_that_hides_its_small_terms():
    assert not Grain.of(np.array([1e15, 1e-3 / 3]), 3).proves(1e15, 1e15)
    assert not Grain.of(np.array([1e15 - 1]), 20).proves(2e16, 2e16)
