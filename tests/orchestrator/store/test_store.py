import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError
from orchestrator.store import Archive, Manifest, Store
from tests.support.faulty import faulty_task
from workers.orders import Outcome

TASKS = [faulty_task(seed=seed) for seed in range(5)]


def outcome(seed):
    made = Outcome.of("ok", 0.1, lower_bound=seed / 3, iterations=seed)
    made.metrics = {"odd": [1, 2.5, math.inf, -math.inf, 7][seed], "seed": "a metric"}
    made.trace = {"iteration": np.arange(seed + 1.0), f"series{seed}": np.full(seed + 1, seed / 7)}
    made.arrays = {"solution": np.arange(2 * seed).reshape(seed, 2), "flags": np.array([True, False])}
    return made


@given(st.lists(st.tuples(st.sets(st.integers(0, 4)), st.booleans()), min_size=1, max_size=4))
def test_no_change_of_plan_and_no_missed_merge_loses_a_result(tmp_path_factory, steps):
    folder, computed = tmp_path_factory.mktemp("store"), set()
    for seeds, merge in steps:
        tasks, store = [TASKS[seed] for seed in sorted(seeds)], Store(folder, Manifest("x"))
        store.set_plan(tasks)
        assert {task.seed for task in TASKS if store.row(task.id)} == computed
        for seed in seeds - computed:
            store.add(TASKS[seed], outcome(seed))
        computed |= seeds
        store.merge() if merge else store.flush()
        store.close()
        archive = Archive(folder)
        traces, arrays = dict(archive.traces(archive.task_ids)), dict(archive.arrays(archive.task_ids))
        assert archive.task_ids == [task.id for task in tasks]
        for task in tasks:
            row, expected = archive.row(task.id), outcome(task.seed)
            assert (row["seed"], row["metric_seed"], row["odd"]) == (task.seed, "a metric", expected.metrics["odd"])
            np.testing.assert_equal({name: traces[task.id][name] for name in expected.trace}, expected.trace)
            for name, array in expected.arrays.items():
                np.testing.assert_array_equal(arrays[task.id][name], array, strict=True)
        if merge:
            assert pd.read_parquet(folder / "results.parquet")["lower_bound"].tolist() == [t.seed / 3 for t in tasks]


def test_a_folder_with_someone_elses_files_is_refused_and_left_alone(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match=r"would overwrite report\.html"):
        Store(tmp_path, Manifest("x"))
    assert (tmp_path / "report.html").read_text() == "mine"
