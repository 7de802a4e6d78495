"""The reproduction's report."""

import pandas as pd

from experiments.document import Figure, Report, Table
from experiments.pclm.claims import claims
from experiments.pclm.design import BLOCKS, PARTS, STARTS
from experiments.pclm.figures import figures
from experiments.pclm.runs import runs_of
from experiments.pclm.tables import table
from experiments.results import Results

STAND_INS = (
    "Every instance here is a stand-in. The paper's test functions and its generator are not available, so ours "
    "share only their sizes. No cell can be compared with the paper's, and the verdicts are on its claims."
)

DEPARTURES = (
    "A bound or row counts as active within a distance of 1e-6. With the paper's exact test, a search can creep along "
    "a bound in ever smaller steps.",
    "n_f counts the points at which the algorithm asks for f, and n_g the subgradients that enter a bundle. A "
    "component is computed only where its last tangent cannot decide a test, which changes no iterate or counter.",
    "Algorithm 2 draws one start in each neighbourhood, but the paper's tables show at least 23 local searches with "
    "six neighbourhoods. We draw four in each, which makes at least 25.",
    "The sizes of the neighbourhoods are not given. Our ℓ-th is the box, shrunk towards the best minimizer to ℓ/6 of "
    "its size.",
    "Algorithm 3 gives neither ε_G nor the size of E. We take ε_G = η_G = 0.1, and 40 directions or all if they are "
    "fewer, which fits the paper's 17 to 30 local searches at n = 1000.",
    "N* counts the first local minimizer as an update, since the paper's N* is never 0.",
    "The direction problems are solved through their dual over the simplex, and not by CPLEX.",
    "The paper plots three of its five two-variable instances, as its Figures 1 to 3. We plot all five.",
)


def report(results: Results) -> Report:
    runs = runs_of(results)
    sections: list[Table | Figure] = [table(runs, number) for number in range(2, 7)]
    return Report(
        "Minimizing piecewise-concave functions over polytopes, reproduced on stand-ins",
        sections + figures(results, runs),
        introduction=[
            "The paper is by Gaudioso, Giallombardo and Miglionico. PCLM is its local method, and PCVNS and PCCDS are "
            "its global searches. Each start is one task, and a seed gives all three methods the same start.",
            "Evaluation counts and success rates depend strongly on the instances, so the functions of TS2 run on two "
            "boxes. The stand-ins count as the cause of a failed claim only if over a fifth of them bear it out.",
        ],
        warnings=[STAND_INS, *_left_out(results), *_cut_short(runs)],
        claims=claims(runs),
        departures=DEPARTURES,
    )


def _left_out(results: Results) -> list[str]:
    """What the spec lacks of the paper's plan, among the tables that were asked for."""
    planned = {group["name"]: len(group["seeds"]) for group in results.spec["groups"]}
    wanted = {name for part in results.spec.get("parts") or PARTS for name in PARTS[part]}
    missing = []
    for block in BLOCKS:
        if block.name in wanted and (starts := planned.get(block.name, 0)) < STARTS:
            where = f"Table {block.table}" + (f" at n = {block.variables}" if block.variables else "")
            missing.append(f"{STARTS - starts} of the {STARTS} starts of {where}" if starts else f"all of {where}")
    return [f"Left out: {'; '.join(missing)}. --full runs everything."] if missing else []


def _cut_short(runs: pd.DataFrame) -> list[str]:
    count = ((runs["unfinished_searches"] > 0) | (runs["stop_reason"] == "time_limit")).sum()
    return [f"{count} of the {len(runs)} runs were cut short before a stopping test held. They count."] if count else []
