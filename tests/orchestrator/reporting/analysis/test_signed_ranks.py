import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from orchestrator.reporting.analysis.paired_tests import EXACT_UNTIL, holm, signed_ranks


@given(st.lists(st.integers(-4, 4), max_size=11))
def test_with_ties_and_zeros_it_is_the_count_over_all_signs(differences):
    nonzero = np.array([each for each in differences if each], dtype=float)
    ranks = stats.rankdata(np.abs(nonzero))
    balance = ranks @ np.sign(nonzero)
    balances = np.array(list(itertools.product([-1, 1], repeat=len(ranks)))) @ ranks
    found = signed_ranks(np.array(differences, dtype=float))
    assert found.p == pytest.approx(np.mean(np.abs(balances) >= abs(balance)))
    assert found.effect == pytest.approx(balance / ranks.sum() if len(ranks) else 0)


@pytest.mark.parametrize("size", [1, 6, 25, 50])
def test_without_ties_it_is_scipys_exact_test(size):
    differences = np.random.default_rng(size).normal(0.4, size=size)
    assert signed_ranks(differences).p == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue)


def test_large_samples_get_scipys_normal_approximation():
    differences = np.random.default_rng(1).normal(0.2, size=2 * EXACT_UNTIL).round(1)
    assert signed_ranks(differences).p == pytest.approx(stats.wilcoxon(differences, method="approx").pvalue)


def test_a_clean_sweep_keeps_its_tiny_p():
    assert signed_ranks(np.ones(EXACT_UNTIL)) == (2.0 ** (1 - EXACT_UNTIL), 1.0)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5), st.integers(0, 2))
def test_holm_is_the_closure_of_bonferroni(tested, untested):
    family = [*tested, *[1.0] * untested]
    subsets = [some for size in range(len(family)) for some in itertools.combinations(range(len(family)), size + 1)]
    closed = [
        max(min(1, len(some) * min(family[at] for at in some)) for some in subsets if own in some)
        for own in range(len(tested))
    ]
    assert holm(np.array(tested), len(family)) == pytest.approx(closed)
