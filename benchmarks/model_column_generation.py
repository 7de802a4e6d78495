"""Time until the dual optimum is proved: `bundle` beside column generation, and HiGHS's MILP bound after that time.

The column generation has HiGHS for the master and for every block. It starts from the LP's duals, smooths its duals
after Wentges, and shares our decomposition: identical blocks are solved once, and HiGHS has the same settings.
"""

import argparse
import math
import os
import time
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.machine import print_machine
from instances import load
from instances.model import ModelInstance
from solvers import solve
from solvers.problems.model.blocks import Block
from solvers.problems.model.oracle import ModelOptions
from solvers.problems.model.problem import Model

KNAPSACKS = ["gap42", "p12502", "p20501", "TEST0055", "N1C2W2_O"]
MODELS = [*KNAPSACKS, "atm_5_10_1", "colore_errera", "retail3", "neos_911880", "noswot"]
TOLERANCE = 1e-6
SMOOTHING = 0.8
NO_HEURISTIC = {"heuristic_variables": 0}


class Outcome(NamedTuple):
    seconds: float
    passes: int
    bound: float
    proved: bool


def model_file(name: str) -> Path:
    folder = Path(os.environ.get("DUALRACE_DATA", "data"), "model")
    files = [path for path in folder.glob(f"{name}.*") if path.suffix != ".dec"]
    if not files:
        raise SystemExit(f"there is no model {name} in {folder}. docs/benchmarks/models.md says where to get it.")
    return files[0]


def column_generation(model: ModelInstance, seconds: float) -> Outcome:
    start = time.perf_counter()
    problem = Model(model, ModelOptions())
    split, program = problem.decomposition, problem.program
    rows, blocks = split.rows, [Block(each.program, each.copies, each.rounding) for each in split.blocks]
    height, master = len(rows.right_side), highspy.Highs()
    master.setOptionValue("output_flag", False)
    master.setOptionValue("simplex_strategy", 4)  # New columns leave the basis primal feasible.
    lower = np.where(np.arange(height) < rows.equalities, rows.right_side, -np.inf)
    ones, nothing = np.ones(len(blocks)), np.zeros(0, np.int32)
    master.addRows(
        height + len(blocks), np.append(lower, ones), np.append(rows.right_side, ones), 0, nothing, nothing, []
    )

    def add(cost: float, entries: np.ndarray, low: float = 0.0, high: float = math.inf) -> None:
        places = np.flatnonzero(entries).astype(np.int32)
        master.addCol(cost, low, high, len(places), places, entries[places])

    center = rows.from_duals(program.continuous().solve(problem.costs).duals)
    penalty = 1e3 * max(np.abs(center).max(), np.abs(problem.costs).max())
    for unit in np.vstack([-np.eye(height), np.eye(height)[: rows.equalities]]):
        add(penalty, unit)
    artificial = master.getNumCol()
    starts, places, values = rows.matrix
    for column in split.loose:
        own = slice(starts[column], starts[column + 1])
        add(
            problem.costs[column],
            np.bincount(places[own], values[own], height),
            *(end[column] for end in (program.lower, program.upper)),
        )

    best, point, duals, offsets, misses = -math.inf, center, center, None, 0
    for passes in range(1, 100_000):
        priced, sizes = split.price(split.loose, point)
        ends = np.where(priced > 0, program.lower[split.loose], program.upper[split.loose])
        value = priced @ np.where(np.abs(priced) <= 1e-9 * (1 + sizes), 0.0, ends) - point @ rows.right_side
        added = 0
        for index, block in enumerate(blocks):
            minimum = block.minimize(*split.price(block.columns, point), seconds - (time.perf_counter() - start))
            if minimum.failure:
                return Outcome(time.perf_counter() - start, passes, best + problem.constant, proved=False)
            piece = split.piece(index, minimum.point)
            value += minimum.bound * len(block.copies)
            if offsets is None or piece.cost + piece.usage @ duals < offsets[index] - 1e-9:
                add(piece.cost, np.append(piece.usage, np.arange(len(blocks)) == index))
                added += 1
        if value > best:
            best, center = value, point
        master.run()
        solution, upper = master.getSolution(), master.getObjectiveValue()
        if upper - best <= TOLERANCE * abs(best) and max(solution.col_value[:artificial]) < 1e-9:
            break
        duals, offsets = -np.array(solution.row_dual[:height]), solution.row_dual[height:]
        misses = 0 if added else misses + 1
        share = max(1 - (misses + 1) * (1 - SMOOTHING), 0.0)
        point = share * center + (1 - share) * duals
    return Outcome(time.perf_counter() - start, passes, best + problem.constant, proved=True)


def bundle(model: ModelInstance, seconds: float) -> Outcome:
    start = time.perf_counter()
    result = solve(model, "bundle", options=NO_HEURISTIC, time_limit=seconds)
    proved = result.stop_reason == "dual_optimal"
    return Outcome(time.perf_counter() - start, result.evaluations, result.lower_bound, proved)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=MODELS)
    parser.add_argument("--seconds", type=float, default=60.0, help="The limit of each run.")
    arguments = parser.parse_args()
    print_machine()
    for name in ("gap42", "retail3"):  # Loads the compiled code.
        bundle(load(model_file(name)), 60)
    print(f"{'model':<15}" + f"{'seconds':>9}{'passes':>7}{'bound':>14} " * 2 + f"{'ratio':>7}{'HiGHS MILP':>14}")
    print(f"{'':<15}{'bundle':>31}{'column generation':>31}")
    figures = []
    for name in arguments.models:
        model = load(model_file(name))
        ours, peer = bundle(model, arguments.seconds), column_generation(model, arguments.seconds)
        milp = solve(model, "highs", time_limit=ours.seconds)
        figures.append((peer.seconds / ours.seconds, ours.passes, peer.passes))
        cells = "".join(f"{o.seconds:9.2f}{o.passes:7}{o.bound:14.9g}{' ' if o.proved else '*'}" for o in (ours, peer))
        bound = "none" if milp.lower_bound is None else f"{milp.lower_bound:.7g}"
        print(f"{name:<15}{cells}{figures[-1][0]:7.1f}{bound:>14}  {milp.stop_reason}", flush=True)
    ratio, our_passes, their_passes = np.exp(np.log(figures).mean(axis=0))
    print(f"\ngeometric means: {ratio:.1f} times faster, {our_passes:.1f} passes against {their_passes:.1f}")
    print("* stopped without a proof")


if __name__ == "__main__":
    main()
