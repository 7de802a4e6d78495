"""The CPU time that HiGHS needs for small generated MILPs, under each combination of some of its options.

Each time is measured once and kept in a file, so all tuners see the same table and its best row is known.
"""

import itertools
import json
import os
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import highspy
import numpy as np

_SWITCH = {"categorical": ["false", "true"]}
SPACE = {
    "presolve": {"categorical": ["off", "on"]},
    "mip_heuristic_run_feasibility_jump": _SWITCH,
    "mip_heuristic_run_rens": _SWITCH,
    "mip_heuristic_run_rins": _SWITCH,
    "mip_heuristic_run_root_reduced_cost": _SWITCH,
    "mip_pscost_minreliable": {"ordinal": ["0", "2", "8"]},
    "mip_pool_soft_limit": {"ordinal": ["1", "30", "10000"]},
}
INSTANCES = [f"{family}-{seed}" for seed in range(4) for family in ("knapsack", "cover", "assignment")]
TABLE = Path(os.environ.get("HIGHS_TIMES", "runs/highs-times.json"))


@cache
def _model(name: str) -> Any:
    family, seed = name.split("-")
    random, highs = np.random.default_rng(int(seed)), highspy.Highs()
    highs.silent()
    if family == "knapsack":
        weights, chosen = random.integers(1, 100, (3, 14)), highs.addBinaries(14)
        highs.addConstrs(weights @ chosen <= weights.sum(axis=1) // 2)
        costs = -weights.mean(axis=0).round() - random.integers(0, 30, 14)
    elif family == "cover":
        chosen = highs.addBinaries(20)
        highs.addConstrs(chosen[random.choice(20, 4, replace=False)].sum() >= 1 for _ in range(30))
        costs = random.integers(5, 10, 20)
    else:
        weights, places = random.integers(5, 25, (3, 10)), highs.addBinaries(3, 10)
        highs.addConstrs(places.sum(axis=0) == 1)
        highs.addConstrs((weights * places).sum(axis=1) <= 0.9 * weights.sum(axis=1) // 3)
        costs = (40 - weights + random.integers(0, 10, weights.shape)).ravel()
    highs.changeColsCost(len(costs), np.arange(len(costs)), costs.astype(float))
    return highs.getLp()


def measured(values: Mapping[str, Any], instance: str) -> float:
    highs = highspy.Highs()
    for name, value in {"output_flag": "false", "threads": "1", **values}.items():
        assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
    highs.passModel(_model(instance))
    start = time.process_time()
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return 1000 * (time.process_time() - start)


@cache
def _table() -> dict[str, dict[str, float]]:
    if not TABLE.exists():
        rows = list(itertools.product(*(next(iter(keys.values())) for keys in SPACE.values())))
        times: dict[str, dict[str, float]] = {" ".join(row): {} for row in rows}
        # In random order, so that a drift of the machine's speed favours no option.
        for instance in INSTANCES:
            for row in np.random.default_rng(INSTANCES.index(instance)).permutation(rows).tolist():
                times[" ".join(row)][instance] = measured(dict(zip(SPACE, row, strict=True)), instance)
        TABLE.parent.mkdir(parents=True, exist_ok=True)
        TABLE.write_text(json.dumps(times))
    return dict(json.loads(TABLE.read_text()))


def milliseconds(values: Mapping[str, Any], instance: str, seed: int = 0) -> float:
    return _table()[" ".join(values[name] for name in SPACE)][instance]


def excess(values: Mapping[str, Any]) -> float:
    """The percent by which the mean time exceeds that of the best combination."""
    best = min(fmean(row.values()) for row in _table().values())
    return 100 * (fmean(milliseconds(values, instance) for instance in INSTANCES) / best - 1)
