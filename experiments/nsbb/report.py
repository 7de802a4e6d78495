"""The reproduction's report."""

from experiments.document import Figure, Report, Table
from experiments.nsbb import academic_table, figures, mstc_tables, shares
from experiments.nsbb.claims import claims
from experiments.nsbb.design import FIRST_STEPS
from experiments.nsbb.published import TABLES, published
from experiments.nsbb.runs import Runs
from experiments.results import Results

DEPARTURES = (
    "Table 3.1 names neither the training instances nor the cost. We race all 27 combinations for the largest bound "
    "on instances of up to 100 nodes from both data sets, and hold a third of them out.",
    "The step is not the printed one. The tables come from α = ‖δ‖² / (ε + 2·error), kept within "
    "[t_m, 10 / ln(k + 1)] and applied as λ ← max(0, λ + α g), with no ‖g‖ anywhere. The printed form is "
    "`normalize=true`. The Subgradient column is α = 1/√k, not normalized either.",
    "The second starting point is not given. We take a first step of 0.2 from λ = 0, and of 0.1 on all academic "
    "problems. Both were fitted to the paper's tables, as were the form of the step and the preprocessing.",
    "“Range” is read as the count beside it less the steps that a safeguard cut.",
    "The paper does not say that the instances were preprocessed, but most of its type 2 bounds exceed the dual "
    "optimum of the raw files. We delete the rivals of bridges and probe edges. That lifts rows 12, 13, 18 and 19 "
    "of Table 7.1 far above the published bounds.",
    "Polyak's step aims at the cost of a heuristic tree that the paper does not describe. Ours comes from a tabu "
    "search; where that finds none, the target is the best bound so far plus 5%.",
    "Figures 3.1 and 3.2 also count bounds from another paper, which we lack. Ours take the best of the three methods.",
    "MAXQ starts at x_i = i for i ≤ 10, as usual, where the text prints 0. At a tie, a function's first piece gives "
    "the subgradient. Row 23 of Table 7.1 prints p = 20470; the file has 20469 pairs.",
)


def report(results: Results) -> Report:
    runs = Runs(results)
    sections: list[Table | Figure] = [mstc_tables.range_table(runs), academic_table.table(results)]
    sections += [mstc_tables.bounds_table(runs, name) for name in TABLES]
    found = [academic_table.reliability_claim(results)]
    if len(runs.by_method("task_id")):
        gaps = figures.gaps_by_iteration(runs, results)
        sections += [figures.best_by_time(runs), figures.gap_distribution(runs), figures.optimal_by_time(runs)]
        sections += [figures.gap_by_iteration(runs, gaps), shares.table(runs)]
        found += [*claims(runs), *figures.gap_claims(runs, gaps)]
    count, total = len(runs.paper), len(published())
    partial = f"{count} of the {total} MSTC instances were run. The claims are about those alone."
    return Report(
        "A two-point stepsize for the subgradient method, reproduced",
        sections,
        introduction=[
            "The paper is by Carrabs, Gaudioso and Miglionico. The instances are by Zhang, Kabadi and Punnen (2011) "
            "and by Carrabs, Cerulli, Pentangelo and Raiconi (2021), mirrored by Phillippe Samer.",
            f"The paper does not give NSBB's first step, so we run {', '.join(f'{step:g}' for step in FIRST_STEPS)}. "
            "Table 7.1 also runs without preprocessing. A column matches if all of its readable cells do. A cell "
            "that misses is out of reach if no choice matches it and it does not lie between two that miss.",
        ],
        warnings=[partial] if 0 < count < total else [],
        claims=found,
        departures=DEPARTURES,
    )
