"""The master problems of runs of `bundle`: our solver beside DAQP and HiGHS's QP solver.

A sample of each run's problems is solved again. Ours starts from the last weights, as in the run; the libraries start
cold, since the planes, t and the center all change. An answer counts if it has 99% of the best gain found.
"""

import time
from typing import Any
from unittest import mock

import highspy
import numpy as np
from scipy.sparse import csc_array

from benchmarks.machine import print_machine
from instances import load
from solvers import solve
from solvers.methods.bundle import cutting_model
from solvers.proximal import proximal_step
from tests.reference.proximal import as_qp, by_daqp, value

SAMPLE = 6
SECONDS = 2.0
RUNS = {
    "gap:type=d,machines=10,jobs=100": {"heuristic": False},
    "mstc:nodes=50,edges=250,conflicts=3000": {"preprocess": "none", "heuristic_moves": 0},
    "steiner:width=12,height=12,holes=0,terminals=8": {"preprocess": "none", "start": "zero"},
}


def by_highs(*problem: Any) -> np.ndarray | None:
    diagonal, costs, matrix, lower, upper = as_qp(*problem)
    entries, heights, width, highs = csc_array(matrix), problem[1], len(problem[3]), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", SECONDS)
    highs.passModel(
        *(len(costs), len(heights), entries.nnz, 1, 1, 0.0, costs, lower, upper, heights - np.inf, heights),
        *(entries.indptr, entries.indices, entries.data, np.zeros(len(costs), np.int32)),
    )
    starts = np.minimum(np.arange(len(costs) + 1), width).astype(np.int32)
    highs.passHessian(len(costs), width, 1, starts, np.arange(width, dtype=np.int32), diagonal[:width])
    highs.run()
    return np.array(highs.getSolution().col_value[:width]) if highs.getModelStatus().name == "kOptimal" else None


def masters(reference: str, options: dict[str, Any]) -> tuple[list[tuple[Any, ...]], float]:
    """The arguments of each master problem of a run, and the seconds of an iteration."""
    kept = []

    def keeping(*arguments: Any) -> Any:
        kept.append(tuple(np.copy(each) if isinstance(each, np.ndarray) else each for each in arguments))
        return proximal_step(*arguments)

    with mock.patch.object(cutting_model, "proximal_step", keeping):
        solve(load(reference), "bundle", {"max_iterations": 100}, options)
    result = solve(load(reference), "bundle", {"max_iterations": 100}, options)
    return [each for each in kept if each[-1] > 0], result.seconds / result.evaluations


def main() -> None:
    print_machine()
    print(
        f"{'run':<48}{'rows':>6}{'planes':>7}{'iteration ms':>13}"
        + "".join(f"{n + ' ms':>10}{'right':>6}" for n in ("our", "DAQP", "HiGHS"))
    )
    for reference, options in RUNS.items():
        problems, iteration = masters(reference, options)
        seconds, right = np.zeros(3), np.zeros(3, int)
        for number in np.linspace(0, len(problems) - 1, SAMPLE + 1)[1:].astype(int):
            slopes, heights, models, shift, _, _, step, *_ = arguments = problems[number]
            gains = []
            for place, solver in enumerate((proximal_step, by_daqp, by_highs)):
                start = time.perf_counter()
                move = solver(*arguments[: 7 if place else 9])
                seconds[place] += (time.perf_counter() - start) / SAMPLE
                gains.append(-np.inf if move is None else value(slopes, heights, models, shift, step, move))
            right += np.array(gains) >= max(gains) - 0.01 * abs(max(gains))
        cells = "".join(f"{1000 * each:10.2f}{count:4}/{SAMPLE}" for each, count in zip(seconds, right, strict=True))
        print(f"{reference:<48}{len(shift):6}{len(heights):7}{1000 * iteration:13.2f}{cells}", flush=True)


if __name__ == "__main__":
    main()
