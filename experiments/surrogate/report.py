"""The reproduction's report."""

from dataclasses import replace

from experiments.document import Claim, Report, Verdict
from experiments.results import Results
from experiments.surrogate import example, gap_distances, gap_duality, qap_distances
from experiments.surrogate.runs import Part
from experiments.surrogate.spec import GAP_FIGURES

DEPARTURES = (
    "No starting multipliers are given. Example 3.1 and Figures 3 to 5 start at zero. Figure 6, whose δ₀ = 500 suits "
    "only a start near the optimum, starts from a common price of capacity. Figure 7 starts at random in [0, 100].",
    "M and r are not given for Example 3.1; we take 25 and 0.06, as in Figures 3 to 5. Its 36 updates of three "
    "subproblems leave no room to solve more until (12) is strict, so they accept equality. A further row enforces it. "
    "As printed, the example's second row is five times the first plus 10, so λ₁ is 0 at the optimum.",
    "The captions of Figures 3 to 5 name no instance. We take d15900, d201600 and d801600 in that order. The lengths "
    "of the runs and α = 1 in (87) and (88) are our choice too.",
    "Effort is counted in passes, in which each subproblem is solved once. Subproblems that (12) adds are counted. The "
    "exact evaluations that give the surrogate method its bound, and the incremental method its q and g, are not.",
    "The level methods also reset σ when the best value has risen by δ/2, as in the method that the paper cites. "
    "The incremental step (88) is set once for each pass, and σ adds up the moves after every subproblem.",
    "The paper does not describe its heuristics, which give q̂ in (76) and UB in (86). Ours repacks the machines under "
    "a growing penalty, and then shifts and swaps jobs. Figure 7 also runs with q̂ = 0, the value of the LP relaxation.",
    "The reference runs of footnote 7 take steps of 0.1/√k from a common price of capacity. On chr20a the optimal "
    "multipliers are known exactly.",
    "The paper solves every subproblem with CPLEX. We use a knapsack algorithm, and on chr20a, whose flows form a "
    "tree, dynamic programming. For (96) we move one facility, or all to one location, which on chr20a is exact.",
)

_QUICK = "This is the quick run. Figures 3 to 6 and their reference runs are far too short to judge the paper by."


def report(results: Results) -> Report:
    quick = results.spec.get("size") == "quick"
    gap = [*(gap_distances.distances(results, key) for key in GAP_FIGURES), gap_duality.duality_gap(results)]
    parts = [
        example.table(results),
        example.trajectories(results),
        *(map(_unjudged, gap) if quick else gap),
        qap_distances.distances(results),
    ]
    return Report(
        "Convergence of the surrogate Lagrangian relaxation method, reproduced",
        [*(section for sections, _ in parts for section in sections), *gap_duality.final_values(results)],
        introduction=[
            "The paper is by Bragin, Luh, Yan, Yu and Stern. The generalized assignment instances are by Yagiura et "
            "al. (2004), and chr20a is by Christofides and Benavent, from QAPLIB.",
            "The paper's curves are not available as numbers. A table or figure matches if all that the text says of "
            "it holds for ours. A claim is tested from every start or seed, and holds if it does for most of them.",
        ],
        warnings=[_QUICK] if quick else [],
        claims=[claim for _, claims in parts for claim in claims],
        departures=DEPARTURES,
    )


def _unjudged(part: Part) -> Part:
    sections, claims = part
    too_short = Verdict("data missing", "The quick run is too short to tell.")
    return [replace(each, verdict=too_short) for each in sections], [
        Claim(each.text, None, too_short.evidence) for each in claims
    ]
