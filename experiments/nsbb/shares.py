"""The shares of instances that the text quotes for Figures 3.1 to 3.3, beside those of the paper's tables and ours."""

from collections.abc import Sequence

import pandas as pd

from experiments.document import Cause, Claim, Table, Verdict
from experiments.nsbb.published import METHODS, published
from experiments.nsbb.runs import STEPS, Runs
from experiments.verdicts import compare, explained, gravest, judge

POINTS = 5
"""The distance, in percentage points, up to which two shares agree."""

_QUOTED = {
    "best": {"subgradient": 27, "polyak": 20, "nsbb": 58},
    "within 0.5%": {"subgradient": 71, "polyak": 63, "nsbb": 90},
    "within 1%": {"subgradient": 89, "polyak": 69, "nsbb": 96},
    "optimal": {"subgradient": 41, "polyak": 29, "nsbb": 45},
}
_KNOWN_OPTIMA = 144
"""As the paper counts them. Our copy shows 142."""
_WITHOUT_POLYAK = ["subgradient", "nsbb"]


def gaps_to_best(bounds: pd.DataFrame, decimals: int = 2) -> pd.DataFrame:
    """In percent, with bounds compared to two decimals, as the paper prints them."""
    bounds = bounds.round(decimals)
    return 100 * (1 - bounds.div(bounds.max(axis="columns"), axis="index"))


def happens(event: str, bounds: pd.DataFrame, decimals: int = 2) -> pd.DataFrame:
    """Whether each bound is the best, near it or optimal. The last has only the instances with a proved optimum."""
    if event != "optimal":
        return gaps_to_best(bounds, decimals) <= {"best": 0, "within 0.5%": 0.5, "within 1%": 1}[event]
    optima = published().query("opt_proved == 1").set_index("instance")["opt"]
    bounds = bounds[bounds.index.isin(optima.index)]
    return bounds.round(decimals).ge(optima[bounds.index], axis="index")


def verdict(runs: Runs, events: Sequence[str], *further: Claim) -> Verdict:
    if not runs.complete:
        return Verdict("data missing", "Not all instances were run.")
    by_tables = _against_tables(runs, events)
    coarser = _against_tables(runs, events, decimals=1)
    reason = "They agree once bounds are compared to one decimal, so they turn on the last printed digit."
    by_tables = explained(by_tables, Cause.CANNOT_DECIDE, bool(coarser.holds), reason)
    sound = by_tables.cause is not Cause.UNEXPLAINED and runs.polyak_is_no_worse()
    return judge([by_tables, _against_text(runs, events, sound), *further])


def table(runs: Runs) -> Table:
    readable, ours, events = runs.published_bounds(), runs.by_method("lower_bound"), list(_QUOTED)
    readable = readable[readable.index.isin(ours.index)]
    by_step = _by_step(runs, events, readable.index)
    columns = {
        "all instances / quoted": _quoted(events),
        "all instances / ours": _shares(events, ours),
        "readable rows / paper": _shares(events, readable),
        "readable rows / ours": _shares(events, ours.loc[readable.index]),
        "without Polyak / paper": _shares(events, readable[_WITHOUT_POLYAK]),
        "without Polyak / ours": by_step[STEPS[0]],
        "without Polyak / least": by_step.min(axis="columns"),
        "without Polyak / greatest": by_step.max(axis="columns"),
    }
    frame = pd.DataFrame(columns, index=_quoted(events).index).rename_axis("% of instances").reset_index()
    note = (
        f"Not in the paper. The readable rows are the {len(readable)} of Tables 7.1 to 7.3 whose three bounds we can "
        "read. The quoted best bound also counts another paper's. Without Polyak, it is the better of the other two, "
        f"and the least and the greatest share are over NSBB's {len(STEPS)} first steps."
    )
    title = "The shares behind Figures 3.1 to 3.3"
    return Table("table-shares", title, frame, note, formats=dict.fromkeys(columns, ".0f"))


def _name(event: str, method: str) -> str:
    return f"{METHODS[method]} {event}"


def _quoted(events: Sequence[str]) -> pd.Series:
    return pd.Series({_name(event, method): share for event in events for method, share in _QUOTED[event].items()})


def _shares(events: Sequence[str], bounds: pd.DataFrame, decimals: int = 2) -> pd.Series:
    found = {event: 100 * happens(event, bounds, decimals).astype(float).mean() for event in events}
    return pd.Series({_name(event, method): share for event in events for method, share in found[event].items()})


def _by_step(runs: Runs, events: Sequence[str], rows: pd.Index, decimals: int = 2) -> pd.DataFrame:
    bounds = {step: runs.by_method("lower_bound", step)[_WITHOUT_POLYAK] for step in STEPS}
    return pd.DataFrame({step: _shares(events, each[each.index.isin(rows)], decimals) for step, each in bounds.items()})


def _against_tables(runs: Runs, events: Sequence[str], decimals: int = 2) -> Claim:
    readable = runs.published_bounds()[_WITHOUT_POLYAK]
    text = f"Without Polyak, the shares agree within {POINTS} points with those of the paper's readable rows."
    ours = _by_step(runs, events, readable.index, decimals).round(1)
    return compare(text, _shares(events, readable, decimals).round(1), ours, POINTS)


def _against_text(runs: Runs, events: Sequence[str], sound: bool) -> Claim:
    """`sound`: our shares are those of the paper's tables, so what is left lies between its tables and its text."""
    ours, causes, notes = _shares(events, runs.by_method("lower_bound")), [], []
    for event in events:
        for method, quoted in _QUOTED[event].items():
            if abs(ours[name := _name(event, method)] - quoted) <= POINTS:
                continue
            low, high = _allowed(runs, event, method)
            notes.append(f"{name} {ours[name]:.0f}% (quoted {quoted}%, its tables allow {low:.0f} to {high:.0f}%)")
            if not low - 1 <= quoted <= high + 1:
                causes.append(Cause.OWN_TABLES)
            else:
                causes.append(Cause.CANNOT_DECIDE if event == "optimal" and method != "polyak" else Cause.NOT_PUBLIC)
    text = f"The shares agree within {POINTS} points with those that the text quotes."
    if not causes:
        return Claim(text, True, "")
    unknown = "unreadable rows" if "optimal" in events else "another paper's bounds, unreadable rows"
    evidence = f"Not {', '.join(notes)}. The quoted ones rest on {unknown} and Polyak's target."
    return Claim(text, False, evidence, gravest(causes) if sound else None)


def _allowed(runs: Runs, event: str, method: str) -> tuple[float, float]:
    """The least and the greatest share that the paper's tables leave possible.

    An unreadable row may go either way. Another paper's bounds can raise the best bound, but not above Opt.
    """
    readable = runs.published_bounds()
    possible = happens(event, readable)[method]
    if event == "optimal":
        total, certain = _KNOWN_OPTIMA, possible.sum()
    else:
        total, certain = len(published()), happens(event, readable.assign(opt=runs.paper["opt"]).dropna())[method].sum()
    return 100 * certain / total, 100 * (possible.sum() + total - len(possible)) / total
