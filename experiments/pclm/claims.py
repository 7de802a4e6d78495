"""The paper's claims about its runs, each tested on ours, and the verdicts that follow from them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import pandas as pd

from experiments.document import Cause, Claim, Verdict
from experiments.pclm.design import SEARCHES
from experiments.pclm.runs import global_minimum
from experiments.verdicts import across, explained, judge
from instances.piecewise_concave.small import SMALL

MOST = 0.8
"""The share of instances from which a claim about "almost all" of them holds."""

_Outcome: TypeAlias = tuple[bool | None, str]


class _Test(NamedTuple):
    text: str
    tables: tuple[int, ...]
    outcome: Callable[[pd.DataFrame], _Outcome]
    on_any_instance: bool = False
    """It should hold whatever the instance, so the stand-ins cannot be the cause if it fails."""
    variables: int | None = None


def claims(runs: pd.DataFrame) -> list[Claim]:
    return [_tested(test, runs) for test in _TESTS]


def verdict(runs: pd.DataFrame, table: int) -> Verdict:
    """A table of stand-ins never matches. It differs if one of its claims fails for no reason that we can show."""
    own = runs[runs["table"] == table]
    tested = [_tested(test, own) for test in _TESTS if table in test.tables]
    tested = [claim for claim in tested if claim.status != "not tested"]
    if own.empty or not tested:
        return Verdict("data missing", "Its runs have no results.")
    evidence = f"{len(own)} runs on {own['instance'].nunique()} stand-ins; no cell can be compared with the paper's."
    judged = judge(tested)
    return Verdict("differs" if judged.cause is Cause.UNEXPLAINED else "stand-in", f"{evidence}\n{judged.evidence}")


def below_minimum(runs: pd.DataFrame) -> int:
    """How many runs on the small instances report a value that branch and bound has shown to be impossible."""
    least = runs["instance"].map({name: global_minimum(name).lower for name in SMALL}).astype(float)
    return int((runs["objective"] < least - 1e-9).sum())


def _tested(test: _Test, runs: pd.DataFrame) -> Claim:
    runs = runs[runs["table"].isin(test.tables) & (runs["n"] == (test.variables or runs["n"]))]
    if min(test.tables) >= 4:
        runs = runs[runs.groupby("instance")["algorithm"].transform("nunique") == len(SEARCHES)]
    if runs.empty:
        return Claim(test.text, None, "No runs.")
    if test.on_any_instance:
        return _claim(test, runs)
    by_box = {box: _claim(test, own) for box, own in runs.groupby("box")}
    evidence = " ".join(f"On {box}: {each.evidence}" for box, each in by_box.items())
    claim = across(by_box, "boxes", evidence=evidence) if len(by_box) > 1 else _claim(test, runs)
    holding = [bool(test.outcome(own)[0]) for _, own in runs.groupby("instance")]
    reason = f"It turns on the instance: taken alone, {sum(holding)} of our {len(holding)} bear it out."
    # One lucky instance among many excuses nothing.
    return explained(claim, Cause.NOT_PUBLIC, holding.count(False) < MOST * len(holding), reason)


def _claim(test: _Test, runs: pd.DataFrame) -> Claim:
    holds, evidence = test.outcome(runs)
    tied = holds is None and evidence.endswith(_TIE)
    return Claim(test.text, holds, evidence, Cause.CANNOT_DECIDE if tied else None)


def _by_search(runs: pd.DataFrame, column: str, statistic: str = "mean") -> pd.DataFrame:
    return runs.groupby(["instance", "algorithm"])[column].agg(statistic).unstack()


def _terminates(runs: pd.DataFrame) -> _Outcome:
    count = int((runs["stop_reason"] == "stationary").sum())
    return count == len(runs), f"It does in {count} of {len(runs)} runs."


def _possible(runs: pd.DataFrame) -> _Outcome:
    return not below_minimum(runs), f"{below_minimum(runs)} of {len(runs)} runs do."


def _few(runs: pd.DataFrame) -> _Outcome:
    ratios = runs["per_iteration"]
    return bool(ratios.max() <= 6), f"n_f^it is {ratios.mean():.1f} on average and {ratios.max():.1f} at most."


def _falling(runs: pd.DataFrame) -> _Outcome:
    means = runs.groupby("n")["per_iteration"].mean()
    evidence = f"The mean n_f^it is {', '.join(f'{mean:.1f} at n = {n}' for n, mean in means.items())}."
    return bool((means.diff().dropna() < 0).all()) if len(means) > 1 else None, evidence


def _no_backtracking(runs: pd.DataFrame) -> _Outcome:
    mean = runs["per_iteration"].mean()
    return bool(mean <= 1.2), f"The mean n_f^it is {mean:.1f}; the test is 1.2."


def _small_bundle(runs: pd.DataFrame) -> _Outcome:
    small = (runs["per_centre"] / runs["m"]).groupby(runs["instance"]).mean() <= 0.75
    evidence = f"The mean n_g^sc is at most ¾ m on {small.sum()} of {len(small)} instances; the test is {MOST:.0%}."
    return bool(small.mean() >= MOST), evidence


def _located(runs: pd.DataFrame) -> _Outcome:
    located = _by_search(runs, "success", "any")
    counts = ", ".join(f"{name.upper()} {located[name].sum()}" for name in SEARCHES)
    return bool(located.all(axis=None)), f"Minima located, of {len(located)}: {counts}."


def _always_located(runs: pd.DataFrame) -> _Outcome:
    own = runs.groupby("algorithm")["success"]
    counts = ", ".join(f"{name.upper()} in {own.sum()[name]} of {own.size()[name]} runs" for name in SEARCHES)
    return bool(runs["success"].all()), f"{counts}. In the paper's own Table 4, PCCDS misses on TS1.7 from some starts."


def _ahead(runs: pd.DataFrame, columns: dict[str, str]) -> _Outcome:
    means = {heading: _by_search(runs, column) for heading, column in columns.items()}
    wins = pd.DataFrame({heading: mean["pccds"] < mean["pcvns"] for heading, mean in means.items()})
    counts = ", ".join(f"{heading} on {count}" for heading, count in wins.sum().items())
    evidence = f"Of {len(wins)} instances, PCCDS has the lower mean {counts}; the test is {MOST:.0%} for each."
    return bool((wins.mean() >= MOST).all()), evidence


def _fewer_evaluations(runs: pd.DataFrame) -> _Outcome:
    return _ahead(runs, {"N_f": "n_f", "N_g": "n_g"})


def _less_work(runs: pd.DataFrame) -> _Outcome:
    return _ahead(runs, {"N_L": "local_searches", "N*": "updates", "cpu": "seconds"})


def _fewer_failures(runs: pd.DataFrame) -> _Outcome:
    rates = _by_search(runs, "success")
    failures = (rates < 1).sum()
    counts = ", ".join(f"{name.upper()} on {failures[name]} (mean {rates[name].mean():.0%})" for name in SEARCHES)
    evidence = f"Of {len(rates)} instances, w* is below 100% for {counts}."
    if failures["pccds"] == failures["pcvns"]:
        return None, f"{evidence} {_TIE}"
    return bool(failures["pccds"] < failures["pcvns"]), evidence


_TIE = "That is a tie."
_TESTS = (
    _Test("PCLM always ends by its stopping test.", (2, 3), _terminates, on_any_instance=True),
    _Test("On TS1, no run ends below the global minimum.", (2, 4), _possible, on_any_instance=True),
    _Test("On TS1, PCLM never needs more than 6 function evaluations an iteration.", (2,), _few),
    _Test("On TS1, the bundle is almost always substantially smaller than m.", (2,), _small_bundle),
    _Test("On TS2, the bundle is almost always substantially smaller than m.", (3,), _small_bundle),
    _Test("On TS2, the function evaluations an iteration fall as n grows.", (3,), _falling),
    _Test("At n = 1000, hardly any iteration backtracks.", (3,), _no_backtracking, variables=1000),
    _Test("On TS1, the starts of each global search together locate every global minimum.", (4,), _located),
    _Test("On TS1, every single start of each global search locates the global minimum.", (4,), _always_located),
    _Test("On TS1, PCCDS needs fewer function and gradient evaluations than PCVNS.", (4,), _fewer_evaluations),
    _Test("On TS1, PCCDS needs fewer local searches, fewer updates and less time than PCVNS.", (4,), _less_work),
    _Test("On TS2, PCCDS needs fewer function and gradient evaluations than PCVNS.", (5, 6), _fewer_evaluations),
    _Test("On TS2, PCCDS has a success rate below 100% on fewer instances than PCVNS.", (5, 6), _fewer_failures),
)
