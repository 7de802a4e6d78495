"""Tables 1 and 8: what our reductions leave and fix, beside the paper's."""

import pandas as pd

from experiments.document import Cause, Claim, Table
from experiments.results import Results
from experiments.verdicts import explained, judge
from experiments.volume.runs import absences, is_complete, published, runs

_AS_STRONG = 1.5
"""Reductions count as being as strong as the paper's up to this median ratio of the edges that they leave."""


def sizes(results: Results) -> Table:
    ours, paper = runs(results, "sizes"), published()
    commodities = ours["reduced_terminals"] - 1
    pairs = {
        "|V|": (ours["reduced_nodes"], paper["nodes"]),
        "|E|": (ours["reduced_edges"], paper["edges"]),
        "|T|": (ours["reduced_terminals"], paper["terminals"]),
        "n": (2 * ours["reduced_edges"] * commodities, paper["primal_size"]),
        "m": (ours["reduced_nodes"] * commodities, paper["dual_size"]),
    }
    note = "n = 2|E|(|T| − 1) counts the flow variables, as the paper's column does, and m = |V|(|T| − 1)."
    ratio = ours["reduced_edges"] / paper["edges"].reindex(ours.index)
    left_open = ratio[~ours["closed"]]
    sound = Claim(
        f"Our reductions leave at most {_AS_STRONG} times the paper's edges, in the median.",
        bool(ratio.median() <= _AS_STRONG and not left_open.median() > _AS_STRONG) if is_complete(ours) else None,
        f"They leave {ratio.median():.2f} times as many, and {left_open.median():.2f} times on the {len(left_open)} "
        "instances that they do not close.",
    )
    return _table(results, ours, "1", "sizes after the reductions", pairs, note, sound)


def fixed_costs(results: Results) -> Table:
    ours = runs(results, "sizes")
    pairs = {"fixed cost": (ours["fixed_cost"], published()["fixed_cost"])}
    note = "The optimum of an instance is that of its reduced graph plus this cost."
    rest = ours["optimum"] - ours["fixed_cost"]
    wrong = (rest < 0) | (ours["closed"] & (rest != 0))
    sound = Claim(
        "No fixed cost exceeds the known optimum, and where the reductions close an instance it is that optimum.",
        bool(not wrong.any()) if is_complete(ours) else None,
        f"{(~wrong).sum()} of {len(ours)} are so, {ours['closed'].sum()} of them closed.",
    )
    return _table(results, ours, "8", "the cost of the edges that the reductions fix", pairs, note, sound)


def _table(
    results: Results,
    ours: pd.DataFrame,
    key: str,
    title: str,
    pairs: dict[str, tuple[pd.Series, pd.Series]],
    note: str,
    sound: Claim,
) -> Table:
    """`sound` is what must hold although the paper's graphs are others."""
    frame = pd.DataFrame(index=published().index)
    for name, (our_values, paper_values) in pairs.items():
        frame[f"{name} / ours"], frame[f"{name} / paper"] = our_values, paper_values
    closed = pd.Series("closed by reductions", ours.index[ours["closed"]], dtype=object)
    frame["note"] = pd.concat([closed, absences(results, "sizes", ours)]).reindex(frame.index).fillna("")
    same = sum(all(mine[name] == theirs[name] for mine, theirs in pairs.values()) for name in ours.index)
    equal = Claim("The rows are the paper's.", same == len(ours), f"{same} of {len(ours)} are.")
    reason = "Its reduced graphs come from other tests, and are not public."
    verdict = judge([sound, explained(equal, Cause.NOT_PUBLIC, bool(sound.holds), reason)])
    formats = {"ours": ".0f", "paper": ".0f"}
    return Table(f"table-{key}", f"Table {key}: {title}", frame.reset_index(), note, verdict, formats)
