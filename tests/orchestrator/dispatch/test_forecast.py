"""The time left, on a virtual clock, for made-up runs of the shapes that mislead a count of tasks."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.time_left import course, estimates
from instances import load
from orchestrator.dispatch.forecast import Forecast
from orchestrator.planning.tasks import Recipe, Task
from solvers.methods.nsbb import Nsbb
from solvers.methods.polyak import Polyak
from solvers.problems.academic import Academic
from solvers.problems.gap import Gap
from workers.orders import Limits

JOBS = (10, 20, 40, 80, 160, 320, 640)


@cache
def gap(jobs):
    return load(f"gap:machines=2,jobs={jobs}")


def tasks(instances, seeds, algorithm=None, problem=Gap, **limits):
    recipe = Recipe(problem, problem.Options(), algorithm or Polyak(), Limits(**limits))
    return [Task(recipe, instance, seed) for instance in instances for seed in range(seeds)]


def shapes():
    graded = [gap(jobs) for jobs in JOBS]
    yield (
        "few large and many tiny",
        dict.fromkeys(tasks([gap(640)], 20), 60) | dict.fromkeys(tasks([gap(10)], 900), 0.01),
    )
    for power in (0, 1, 2):
        yield f"size to the power {power}", {task: task.instance.size**power for task in tasks(graded, 30)}
    yield "all reach the limit", dict.fromkeys(tasks(graded, 10, time_limit=30), 30)
    yield "none reaches the limit", dict.fromkeys(tasks(graded, 10, time_limit=3600), 2)
    slow = tasks([load("lq")], 30, problem=Academic)
    yield "the smallest are slowest", dict.fromkeys(tasks(graded, 30), 1) | dict.fromkeys(slow, 50)
    yield "two methods", dict.fromkeys(tasks(graded, 20), 0.1) | dict.fromkeys(tasks(graded[:3], 20, Nsbb()), 10)
    alike = [load(f"gap:machines=2,jobs=40,seed={seed}") for seed in range(20)]
    grid = [task for number in range(12) for task in tasks(alike, 1, Polyak(max_iterations=100 + number))]
    yield "one hard instance", {task: 30 if task.instance is alike[0] else 1 for task in grid}
    yield "one long setting", {task: 30 if task.recipe is grid[0].recipe else 1 for task in grid}


@pytest.mark.parametrize("name", [name for name, _ in shapes()])
def test_from_a_fifth_of_the_run_on_the_forecast_is_within_a_factor_of_two(name):
    random = np.random.default_rng(1)
    seconds = {
        task: min(mean * random.lognormal(0, 0.2), task.recipe.limits.time_limit or np.inf)
        for task, mean in dict(shapes())[name].items()
    }
    _, truth, forecast, _ = estimates(seconds, 2).T
    assert 0.5 <= min(forecast / truth) <= max(forecast / truth) <= 2


@pytest.mark.parametrize("cells", [1, 10])
def test_a_grid_too_wide_for_its_own_cells_is_still_forecast(monkeypatch, cells):
    monkeypatch.setattr("orchestrator.dispatch.durations._MOST_CELLS", cells)
    alike = [load(f"gap:machines=2,jobs=40,seed={seed}") for seed in range(6)]
    stored, *missing = [task for number in range(5) for task in tasks(alike, 1, Polyak(max_iterations=number))]
    assert Forecast(missing, [(stored, 2.0)], lambda _: 1).seconds_left() == pytest.approx(58)


def test_stored_tasks_and_the_room_in_memory_count():
    stored, *missing = tasks([gap(10)], 41, memory_limit=8000)
    assert Forecast(missing, [], lambda _: 8).seconds_left() is None
    assert Forecast(missing, [(stored, 3.0)], lambda memory: 2 if memory else 8).seconds_left() == pytest.approx(60)


@given(st.lists(st.tuples(st.sampled_from(JOBS), st.booleans(), st.floats(1e-4, 100)), min_size=1), st.integers(1, 9))
def test_each_task_runs_once_and_no_forecast_exceeds_the_limits(rows, cores):
    seconds = {
        tasks([gap(jobs)], seed + 1, Nsbb() if other else None, time_limit=100)[seed]: duration
        for seed, (jobs, other, duration) in enumerate(rows)
    }
    forecast, left = Forecast(list(seconds), [], lambda _: cores), set(seconds)
    for now, finished, sent in course(seconds, cores):
        for task in finished:
            left.remove(task)
        forecast.note(now, [(task, seconds[task]) for task in finished], sent)
        if left and finished:
            assert 0 <= forecast.seconds_left() <= 100.02 * max(len(left) / cores, 1)
    assert not left


def test_a_large_task_is_not_batched_by_the_time_of_a_small_one():
    seconds = dict.fromkeys(tasks([gap(640)], 20), 3600.0) | dict.fromkeys(tasks([gap(10)], 200), 0.001)
    batches = [finished for _, finished, _ in course(seconds, 2) if finished]
    assert max(map(len, batches)) > 10
    assert all(sum(seconds[task] > 1 for task in batch) == 0 for batch in batches if len(batch) > 1)
