"""The reproduction's report."""

from experiments.document import Report
from experiments.results import Results
from experiments.volume import result_tables, size_tables
from experiments.volume.claims import claims, controls
from experiments.volume.runs import METHODS, published

DEPARTURES = (
    "The paper's reduced graphs are not public. We reduce the originals by local tests, one round of elimination by "
    "dual ascent and one pass of the extended test (`preprocess=ascent`). The tree that elimination uses is not passed"
    " on, so the methods find their own. The source is the terminal with the best dual ascent among the first ten.",
    "A run has 20,000 iterations, and the borrowed controls skip the four instances on which the paper's VA runs out "
    "of time. `--full` has the paper's 500,000 iterations and 7,200 seconds, on all.",
    "The paper gives μ = 0.1 and no further control. Here μ starts between 0.002 and 0.02 and grows and shrinks with "
    "the outcome of the steps, and the step is bounded, as (38) asks. α is kept within a narrow range that follows the"
    " progress, so (29) seldom decides it. The step (16) takes θ at the center. The multipliers start at zero.",
    "Each control was tuned for few iterations on eight of these instances, and not fitted to the tables. RVA's "
    "`period_stretch` was then raised from 0.49 to 0.8, since it stalled on gap3036. That costs it about a third more "
    "subproblems on the others.",
    "Here VA moves its center at every improvement, as Barahona and Anbil's code does (`any_ascent=true`). With the "
    "stricter test (13) it stalls on these graphs. Having no model, it solves (29) without the error terms.",
    "After a serious step BVA refers 𝓔 to the new center, which section 6.2 leaves unsaid. RVA and BVA stop by (46), "
    "as in the paper's runs; `min_gain` adds the test (45).",
    "Too many null steps are 50. MSTM takes the largest β that joins the terminals, T&MV starts from each terminal in "
    "turn, and (1 − ŷ)c is not let below zero. After 30 rounds, half of T&MV's runs multiply each ŷ by a random factor"
    " between 0 and 2.",
    "Table 1 prints `tag` for `taq`. The text calls 693 optimal for taq0739, and Table 3 counts it as solved; on the "
    "paper's scale the optimum is 695.",
    "Our copy of Tables 6 and 7 is damaged. A bound is shown if it fits the known optimum, and PrAp, SubPb and the "
    "seconds if their group gives the figure in Tables 3 and 4. The other cells are shown if they are well formed, and"
    " could not be checked. An unreadable row confirms nothing.",
)


def report(results: Results) -> Report:
    sections = [size_tables.sizes(results)]
    sections += [result_tables.summary(results, method, number) for number, method in enumerate(METHODS, 2)]
    sections += [result_tables.details(results, method, number) for number, method in enumerate(METHODS, 5)]
    sections += [size_tables.fixed_costs(results), controls(results)]
    sections += [result_tables.defaults(results), result_tables.set_b(results)]
    warnings = []
    if (count := published().index.isin(results.rows["instance"]).sum()) < len(published()):
        warnings.append(f"{count} of the {len(published())} instances were run. All counts are of those alone.")
    return Report(
        "The volume algorithm revisited, reproduced",
        sections,
        introduction=[
            "The paper is by Bahiense, Maculan and Sagastizábal. The VLSI instances are from SteinLib (Koch, Martin "
            "and Voß), partly in the copies of PACE 2018, and set B is from Beasley's OR-Library.",
            "An optimum is found if a checked tree has the known optimal cost, and proved if UB − LB < 1. "
            "Of a table of results, only that can be compared, since the graphs are not the paper's.",
        ],
        warnings=warnings,
        claims=claims(results),
        departures=DEPARTURES,
    )
