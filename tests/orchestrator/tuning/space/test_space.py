import collections
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances.errors import InputError
from orchestrator.tuning.search.ablation import ablation_path
from orchestrator.tuning.search.sampling import Distribution
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Parameter
from orchestrator.tuning.space.r_values import text
from orchestrator.tuning.space.space import Space

CONDITIONS = [
    'kind == "a" | n > 2 & x < 0.5',
    '!kind %in% c("a", "10")',
    "kind %in% c(1, 10)",
    "kind == 10 || kind != 'b' && n <= 1",
    "n %in% 2:4",
    "!(x >= 0.25) == TRUE",
    "-n^2 + 10 > n * 2 - 1",
    "n %% 2 == 1 & n %/% 2 != 1",
    "is.na(n) | min(n, 3) / 2 >= ceiling(x)",
    "as.numeric(kind) > 2",
    "round(x * 10) == 2 | trunc(-x) == floor(x)",
    "2^-1 < x & 1e-1 < abs(x - 1L)",
]


def test_conditions_mean_what_they_do_in_r(irace):
    cases = list(itertools.product(CONDITIONS, ["a", "b", "10", None], [1, 3, 5, None], [0.25, 0.75]))
    code = "\n".join(
        f'kind <- {"NA" if kind is None else repr(kind)}; n <- {n or "NA"}; x <- {x}; cat(isTRUE({condition}), "\\n")'
        for condition, kind, n, x in cases
    )
    ours = [Expression(condition).holds({"kind": kind, "n": n, "x": x}) for condition, kind, n, x in cases]
    assert ours == [line.strip() == "TRUE" for line in irace(code)]


@pytest.mark.parametrize(
    "code", ['system("true")', "__import__('os')", "x <- ", "x = 1", "x[1]", "(" * 999, "x" + "+1" * 999, "x > 0,5", ""]
)
def test_anything_but_a_condition_is_refused(code):
    with pytest.raises(InputError, match="in the expression"):
        Expression(code)


@given(st.lists(st.sampled_from([*"x()!&|<+-*/^:,1'", "c(", "min(", "round(", "==", "%in%", "NA", "'a'", "1e999"])))
def test_any_text_is_evaluated_or_refused(pieces):
    try:
        holds = Expression("".join(pieces)).holds({"x": 2})
    except InputError:
        return
    assert isinstance(holds, bool)


@given(
    st.sampled_from([1e-12, 1e-6, 5e-6, 0.00015, 0.3, 7.0]),
    st.sampled_from([1.0001, 1.5, 10, 1e9]),
    st.booleans(),
    st.integers(0, 6),
    st.sampled_from([0.0, 1.0]) | st.floats(0, 1),
)
def test_a_real_stays_within_its_bounds_however_small(low, factor, log, digits, position):
    value = Parameter("x", "real", (low, low * factor), log, digits=digits).value_at(position, {})
    assert low <= value <= low * factor
    assert float(text(value)) == value and "e" not in text(value)


@pytest.mark.parametrize("log", [False, True])
def test_a_narrow_range_is_not_rounded_to_its_ends(log):
    parameter = Parameter("x", "real", (1e-6, 1e-5), log)
    assert len({parameter.value_at(position, {}) for position in np.linspace(0, 1, 200).tolist()}) == 200


def test_integers_get_equal_cells_and_a_log_scale_equal_decades():
    positions = ((np.arange(600) + 0.5) / 600).tolist()
    plain, log = Parameter("n", "integer", (3, 8)), Parameter("n", "integer", (1, 999), log=True)
    assert collections.Counter(plain.value_at(each, {}) for each in positions) == dict.fromkeys(range(3, 9), 100)
    assert collections.Counter(len(str(log.value_at(each, {}))) for each in positions) == {1: 200, 2: 200, 3: 200}
    assert all(log.value_at(log.position_of({"n": n}), {}) == n for n in range(1, 1000))


NESTED = Space(
    [
        Parameter("part", "integer", (1, Expression("size - 1"))),
        Parameter("size", "integer", (1, 4), condition=Expression("kind != 'a'")),
        Parameter("kind", "categorical", ("a", "b", "c")),
    ],
    [Expression("kind == 'c' & size == 4")],
)


def test_the_grid_and_the_samples_are_the_allowed_configurations():
    pairs = [(size, part) for size in range(1, 5) for part in range(1, size)]
    allowed = [{"part": part, "size": size, "kind": kind} for kind in "bc" for size, part in pairs]
    allowed = {str(each) for each in [{"kind": "a"}, *allowed] if (each["kind"], each.get("size")) != ("c", 4)}
    sampled = map(NESTED.decode, np.random.default_rng(0).random((1000, 3)).tolist())
    assert set(map(str, NESTED.grid())) == set(map(str, filter(None, sampled))) == allowed


def test_children_follow_a_truncated_normal_and_the_parents_category():
    from scipy import stats

    centre = np.array([0.9, 0.5 / 3, np.nan])
    distribution = Distribution(0.5, {1: np.full(3, 1 / 3)}).narrowed(centre, count=8, progress=0.25, dimension=3)
    points = distribution.draw(centre, 4000, np.random.default_rng(0))
    assert stats.kstest(points[:, 0], stats.truncnorm(-0.9 / 0.25, 0.1 / 0.25, 0.9, 0.25).cdf).pvalue > 0.01
    assert (points[:, 1] < 1 / 3).mean() == pytest.approx(0.75 / 3 + 0.25, abs=0.03)
    assert stats.kstest(points[:, 2], "uniform").pvalue > 0.01


def test_the_ablation_takes_the_largest_gain_first():
    space = Space([Parameter(name, "integer", (0, 1)) for name in "abc"], [Expression("b == 1 & a == 0")])

    def costs(configurations):
        return np.array([[-each["a"] - 5 * each["b"] - 2 * each["c"] for each in configurations]] * 3, dtype=float)

    path = ablation_path(space, dict.fromkeys("abc", 0), dict.fromkeys("abc", 1), costs, greedy=True)
    assert [tuple(each.values()) for each in path] == [(0, 0, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1)]


@pytest.mark.parametrize("greedy", [True, False])
def test_every_ablation_leads_to_the_winner_through_allowed_configurations(greedy):
    for start, end in itertools.permutations(NESTED.grid(), 2):
        path = ablation_path(NESTED, start, end, lambda configurations: np.zeros((2, len(configurations))), greedy)
        assert path[0] == start and path[-1] == end and all(each in NESTED.grid() for each in path)
        assert len(set(map(str, path))) == len(path)
