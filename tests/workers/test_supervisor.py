import math
import pickle
import sys

import pytest

from solvers.run import Result
from tests.support.faulty import faulty_task
from workers import memory
from workers.execution import outcome_of
from workers.orders import Limits
from workers.supervisor import Supervisor, UnfitError


@pytest.fixture(scope="module")
def run():
    supervisor = Supervisor()

    def outcomes(*tasks):
        found = []
        while len(found) < len(tasks):
            orders = [task.order() for task in tasks[len(found) :]]
            found += supervisor.run_batch(orders, lambda _: pickle.dumps(tasks[0].instance))
        return [pickle.loads(outcome) for outcome in found]

    yield outcomes
    supervisor.close()


@pytest.mark.parametrize(
    ("fault", "limits", "status", "cause"),
    [
        ("raise", Limits(), "failed", "RuntimeError: on purpose"),
        ("crash", Limits(), "failed", "exit status 3"),
        ("hang", Limits(wall_limit=0.3), "timeout", "0.3 s of solving"),
        ("swell", Limits(memory_limit=500), "out_of_memory", "the limit is 500 MB"),
        ("delegate", Limits(memory_limit=500), "out_of_memory", "the limit is 500 MB"),
        ("segfault", Limits(), "failed", "signal 11"),
        ("garble", Limits(), "failed", "\\udce9"),
    ],
)
def test_a_fault_is_labelled_and_its_batch_mates_finish(run, fault, limits, status, cause):
    outcomes = run(faulty_task(), faulty_task(fault, limits=limits), faulty_task())
    assert [outcome.columns["status"] for outcome in outcomes] == ["ok", status, "ok"]
    assert cause in outcomes[1].columns["error"]
    assert outcomes[0].columns["objective"] == outcomes[2].columns["objective"]


def test_the_child_is_kept_between_batches(run):
    assert run(faulty_task())[0].metrics["process"] == run(faulty_task(seed=1))[0].metrics["process"]


def test_a_kill_for_lack_of_memory_is_labelled_after_two_tries(run, tmp_path, monkeypatch):
    counters = tmp_path / "vmstat"
    counters.write_text("oom_kill 0")
    monkeypatch.setattr(memory, "KERNEL_COUNTERS", counters)
    (outcome,) = run(faulty_task("exhaust", note=str(counters)))
    assert (outcome.columns["status"], counters.read_text()) == ("out_of_memory", "oom_kill 2")


@pytest.mark.parametrize(
    ("line", "cause"), [("import absent", "No module named"), ("import os; os._exit(5)", "3 times")]
)
def test_a_machine_that_cannot_load_the_solvers_fails_no_task(tmp_path, monkeypatch, line, cause):
    (tmp_path / "numba.py").write_text(line)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    with pytest.raises(UnfitError, match=cause):
        Supervisor().run_batch([faulty_task().order()], bytes)


@pytest.mark.parametrize("value", [math.inf, -math.inf, math.nan])
def test_a_run_that_diverged_has_no_number_to_rank(value):
    columns = outcome_of(Result("diverged", lower_bound=value, objective=value), 0.0).columns
    assert columns["lower_bound"] is None and columns["objective"] is None
