import itertools
import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import orchestrator
from instances import InputError, load
from orchestrator.plugins import using
from solvers import minimize, registry, solve
from tests.support.plugin_files import EXAMPLES


@pytest.fixture
def examples():
    with using([EXAMPLES / "my_rule.py", EXAMPLES / "set_cover.py"]):
        yield


def optima(sets):
    """Of the linear relaxation by HiGHS, and of the problem by enumeration, for pairs of a cost and elements."""
    costs, elements = np.array([cost for cost, _ in sets]), set().union(*(members for _, members in sets))
    matrix = np.array([[element in members for _, members in sets] for element in elements], dtype=float)
    choices = np.array(list(itertools.product((0, 1), repeat=len(sets))))
    relaxed = linprog(costs, -matrix, -np.ones(len(matrix)), bounds=(0, 1), method="highs").fun
    return relaxed, (choices @ costs)[(choices @ matrix.T >= 1).all(axis=1)].min()


def test_the_step_rule_finds_the_minimum_that_highs_finds(examples):
    random = np.random.default_rng(0)
    slopes, heights = random.normal(size=(30, 3)), random.normal(size=30)
    best = linprog([0, 0, 0, 1], np.c_[slopes, -np.ones(30)], -heights, bounds=(None, None), method="highs").fun

    def highest(point):
        values = slopes @ point + heights
        return values.max(), slopes[values.argmax()]

    result = minimize(highest, np.zeros(3), registry.algorithm_class("geometric"), theta=0, max_iterations=2000)
    assert result.objective == pytest.approx(best, abs=1e-6)


@given(st.lists(st.tuples(st.integers(-2, 20), st.sets(st.integers(1, 8), min_size=1)), min_size=1, max_size=10))
def test_set_covering_reaches_the_linear_bound_and_brackets_the_optimum(examples, tmp_path, sets):
    (tmp_path / "a.cover").write_text("\n".join(" ".join(map(str, [cost, *members])) for cost, members in sets))
    result = solve(load(tmp_path / "a.cover"), "geometric", {"first": 5, "theta": 0, "max_iterations": 1500})
    relaxed, optimum = optima(sets)
    assert relaxed - 1e-3 <= result.lower_bound <= relaxed + 1e-9 and result.objective >= optimum


@given(st.binary(max_size=4), st.integers(0, 300), st.integers(0, 300))
def test_a_damaged_cover_file_only_raises_input_errors(examples, tmp_path, junk, start, length):
    data = (EXAMPLES / "small.cover").read_bytes()
    (tmp_path / "a.cover").write_bytes(data[:start] + junk + data[start + length :])
    try:
        assert load(tmp_path / "a.cover").matrix.any(axis=1).all()
    except InputError as error:
        assert "the reader" not in error.cause


def test_the_specs_run_on_ray_and_an_edit_reruns_exactly_the_plugins_tasks(cluster, tmp_path):
    folder = shutil.copytree(EXAMPLES, tmp_path / "my examples")

    def run(spec):
        rows = orchestrator.run(folder / f"{spec}.toml", out=tmp_path / spec, mlflow=False)
        assert set(rows["status"]) == {"ok"}
        return rows

    assert list(run("my_rule")["algorithm"]).count("geometric") == 4
    before = run("set_cover").set_index("algorithm")
    lines = [line.split() for line in (folder / "small.cover").read_text().splitlines()[1:]]
    relaxed, optimum = optima([(int(words[0]), set(words[1:])) for words in lines])
    assert before["lower_bound"].between(0.9 * relaxed, relaxed + 1e-9).all() and before["objective"].min() >= optimum
    rule = folder / "my_rule.py"
    rule.write_text(rule.read_text().replace("state.norm", "state.norm / 1000"))
    after = run("set_cover").set_index("algorithm").loc[before.index]
    for column in ("finished_at", "lower_bound"):
        assert list(after.index[after[column] != before[column]]) == ["geometric"]


def test_the_step_rule_is_tuned_on_the_users_problem(cluster, tmp_path):
    tuned = orchestrator.tune(EXAMPLES / "tune_my_rule.toml", out=tmp_path, mlflow=False)
    with using([EXAMPLES / "my_rule.py", EXAMPLES / "set_cover.py"]):
        cover = load(EXAMPLES / "small.cover")
        assert solve(cover, "geometric", tuned.best).lower_bound > solve(cover, "geometric").lower_bound


def test_solve_and_list_take_plugin_files(dualrace, examples):
    (dualrace.folder / "loud.py").write_text(f"print('hello')\n{(EXAMPLES / 'my_rule.py').read_text()}")
    files = ["--plugin", "loud.py", "--plugin", EXAMPLES / "set_cover.py"]
    row = json.loads(dualrace("solve", EXAMPLES / "small.cover", "-a", "geometric", "--json", *files).stdout)
    assert row["lower_bound"] == solve(load(EXAMPLES / "small.cover"), "geometric").lower_bound
    assert "decay = 0.99\n      The factor from one step to the next." in dualrace("list", "geometric", *files).stdout
    assert "\n  set-cover          Cover" in dualrace("list", *files).stdout
