"""The keys of time budgets and capping, and the bounds of functions and algorithms."""

import math

import pytest

from instances import InputError, load
from orchestrator.tuning.scenario import MAX_BUDGET
from solvers import solve

FUNCTION = 'function = "t.py:cost"\nspace.x.real = [0, 1]\n'
GRAPH = "mstc:nodes=20,edges=60,conflicts=250,seed=1"
ALGORITHM = f'algorithm = "nsbb"\ninstances = ["{GRAPH}"]\nbudget = 100\nspace.first_step.real = [0.1, 1]\n'
PLAIN = "params.max_iterations = 200\noptions.heuristic_moves = 0\n"
STEP = {"first_step": 0.2}


@pytest.mark.parametrize(
    ("lines", "capping"),
    [
        ("maxTime = 60", False),
        ("maxTime = 600; boundMax = 5", True),
        ("maxTime = 600; boundMax = 5; capping = 0", False),
        ("boundMax = 5", False),
        ('boundMax = 5; capping = "1"', True),
        ("boundMax = 0; capping = NA; boundPar = 0; budgetEstimation = 0", False),
    ],
)
def test_capping_is_on_when_it_is_in_irace_4(tuning, lines, capping):
    method = tuning.irace(lines).method
    assert (method.capping, method.test) == (capping, "t-test" if capping else "friedman")


def test_the_budgets_of_both_formats(tuning):
    tuning.write("t.py", "def cost(values, instance, seed): return 0")
    for load_it in (
        lambda **changes: tuning.irace("maxTime = 60", **changes),
        lambda **changes: tuning.toml(FUNCTION + "max_time = 60", **changes),
    ):
        assert (load_it().max_time, load_it().budget) == (60, MAX_BUDGET)
        assert (load_it(budget=100).max_time, load_it(budget=100).budget) == (None, 100)
    assert tuning.irace("minExperiments = 500").budget == tuning.toml(FUNCTION + "min_budget = 500").budget == 500
    least = tuning.irace("minExperiments = 1").budget
    with pytest.raises(InputError, match=f"needs at least {least}"):
        tuning.irace("minExperiments = 1", budget=least - 1)


def test_a_recovery_file_gets_a_note(tuning, caplog):
    scenario = tuning.irace('recoveryFile = "irace.Rdata"; testIterationElites = 1; blockSize = 2', budget=200)
    assert "resumes by itself" in caplog.text and scenario.test_iteration_elites and scenario.method.block_size == 2


def test_a_function_runs_beside_its_scenario(tuning):
    tuning.write("offset.txt", "2")
    tuning.write(
        "t.py", "A = float(open('offset.txt').read())\ndef cost(*_): return A * int(open('offset.txt').read())"
    )
    assert tuning.row(tuning.toml(FUNCTION + "budget = 50"))["cost"] == 4


def test_a_function_gets_its_bound_and_must_tell_its_time(tuning):
    text = FUNCTION + "budget = 100\nrace = { capping = true, bound_max = 9 }"
    tuning.write("t.py", "def cost(v, i, s, bound): return dict.fromkeys(['cost', 'time'], min(bound, 10 * v['x']))")
    rows = [tuning.row(tuning.toml(text), bound=bound) for bound in (4, 6)]
    assert [(row["stop_reason"], row["time"], row["bound"]) for row in rows] == [("capped", 4, 4), ("returned", 5, 6)]
    tuning.write("t.py", "def cost(v, i, s, bound): return bound")
    assert "must return its time too" in tuning.row(tuning.toml(text), bound=4)["error"]
    tuning.write("t.py", "def cost(v, i, s): return 1")
    with pytest.raises(InputError, match="by that name, bound"):
        tuning.toml(text)


def test_an_algorithm_stops_in_the_iteration_that_reaches_the_value(tuning):
    whole = solve(instance := load(GRAPH), "nsbb", {"max_iterations": 200, **STEP}, {"heuristic_moves": 0})
    tuning.write("best.csv", f'instance,best\n"{instance.name}",{whole.lower_bound}\n')
    text = ALGORITHM + PLAIN + 'reference = { file = "best.csv", column = "best" }\nreach.column = "lower_bound"\n'
    scenario = tuning.toml(text + "reach.gap = 0.01")
    row, aim = tuning.row(scenario, STEP, 1000), 0.99 * whole.lower_bound
    shorter = solve(instance, "nsbb", {"max_iterations": row["iterations"] - 1, **STEP}, {"heuristic_moves": 0})
    assert row["stop_reason"] == "reached" and shorter.lower_bound < aim <= row["lower_bound"]
    assert scenario.goal.cost(row) == scenario.target.seconds(row) > row["seconds"] + row["preprocess_seconds"]
    assert (row["algorithm"], scenario.reference) == ("nsbb", {})

    capped = tuning.row(scenario, STEP, 1e-9)
    assert (capped["stop_reason"], capped["bound"]) == ("capped", 1e-9) and math.isnan(capped["seconds_to_reach"])
    hopeless = tuning.row(tuning.toml(text + "reach.value = 1e9"), STEP, 1000)
    assert hopeless["stop_reason"] == whole.stop_reason and math.isnan(hopeless["seconds_to_reach"])
    assert len({each["task_id"] for each in (row, capped, hopeless)}) == 3


def test_a_maximization_reaches_a_profit(tuning):
    text = ALGORITHM.replace(GRAPH, "gap:type=c,machines=3,jobs=15") + "options.maximize = true\n"
    first, easy = (
        tuning.row(tuning.toml(f'{text}reach = {{ column = "profit_upper_bound", value = {value} }}'), STEP)
        for value in (1, 1e6)
    )
    assert math.isnan(first["seconds_to_reach"]) and easy["iterations"] < first["iterations"]
    assert easy["stop_reason"] == "reached" and 1 < easy["profit_upper_bound"] <= 1e6


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('maximize = "lower_bound"\nrace = { capping = true, bound_max = 1 }', "for the least time"),
        ('minimize = "objective"\nrace = { bound_par = 10, bound_max = 1 }', "for the least time"),
        ('minimize = "seconds"\ntime_limit = 2\nrace.bound_max = 1', "leave out time_limit"),
        ('minimize = "seconds"\ncapping = true', r"belongs under \[race\]"),
        ('minimize = "seconds"\nmin_budget = 5', "takes the place of budget"),
        ('reach = { column = "lower_bound", gap = 0.1 }', "needs a reference value for every instance"),
        ('reach = { column = "lower_bound", gap = 5 }', "write 0.01 for one percent"),
        ('reach = { column = "lower_bound" }', "either a value, or a gap"),
        ('reach = { column = "profit", value = 1 }', "a maximization reaches a profit"),
        ('reach = { column = "objective", value = 1 }\nmaximize = "lower_bound"', "Leave out minimize and maximize"),
    ],
)
def test_what_cannot_be_timed_is_refused(tuning, lines, cause):
    with pytest.raises(InputError, match=cause):
        tuning.toml(ALGORITHM + lines)
