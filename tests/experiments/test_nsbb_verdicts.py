"""The verdicts on made-up results: the paper's own numbers, and then wrong ones."""

import json

import numpy as np
import pandas as pd
import pytest

from experiments.document import Cause
from experiments.nsbb import STUDY, academic_table, figures, mstc_tables, shares
from experiments.nsbb.claims import claims
from experiments.nsbb.published import published, published_averages, published_counts
from experiments.nsbb.runs import Runs
from experiments.results import Results
from orchestrator.tuning.views.comparison_tables import _paper_claim
from orchestrator.tuning.views.paired_gain import NO_DIFFERENCE

UNEXPLAINED = "differs (unexplained)"


def results(rows, traces=None):
    return Results(rows, lambda keys: ((key, traces(key)) for key in keys), lambda _: iter(()))


@pytest.fixture(scope="module")
def rows():
    """Every MSTC task gives the published bound, or where that is unreadable, the dual optimum."""
    parts = []
    for group in STUDY.spec("default")["groups"][1:]:
        paper, means = published().query("table == @group['name']"), published_averages().loc[group["name"]]
        for entry in group["algorithms"]:
            label = entry.get("label", entry["name"])
            columns = {"group": group["name"], "label": label, "algorithm": entry["name"], "status": "ok"}
            columns |= {"task_id": paper["instance"] + f" {label}", "instance": paper["instance"], "seconds": 1.0}
            columns |= {"lower_bound": paper[f"{entry['name']}_lb"].fillna(paper["dual_optimum"])}
            parts.append(
                pd.DataFrame(columns | {"iterations": means["iterations"], "steps_in_range": means["in_range"]})
            )
    return pd.concat(parts, ignore_index=True)


def scaled(rows, where, factor, column="lower_bound"):
    return Runs(results(rows.assign(**{column: rows[column] * np.where(rows.eval(where), factor, 1)})))


def test_equal_bounds_are_no_plain_match_while_cells_are_not_compared(rows):
    runs = Runs(results(rows))
    for name in ("7.1", "7.2", "7.3"):
        verdict = mstc_tables.bounds_table(runs, name).verdict
        assert verdict.summary == "undecided (the measure cannot decide)"
        assert ("are unreadable" in verdict.evidence) == (name != "7.1")


@pytest.mark.parametrize(
    ("where", "factor", "expected"),
    [
        ("algorithm == 'nsbb' and instance == 'z50-200-995'", 0.99, UNEXPLAINED),
        ("algorithm == 'subgradient' and instance == 'z50-200-type2-3903'", 1.01, UNEXPLAINED),
        ("label == 'nsbb' and instance == 'z50-200-995'", 0.99, f"differs ({Cause.OPEN_CHOICE})"),
        ("label == 'polyak' and instance == 'z50-200-995'", 1.1, f"differs ({Cause.NOT_PUBLIC})"),
        ("label == 'polyak' and instance == 'z50-200-995'", 2, UNEXPLAINED),
        ("label == 'polyak'", 0.98, UNEXPLAINED),
        ("label == 'nsbb 1 raw'", np.nan, "data missing"),
    ],
)
def test_a_table_of_bounds_fails_on_wrong_ones(rows, where, factor, expected):
    assert mstc_tables.bounds_table(scaled(rows, where, factor), "7.1").verdict.summary == expected


def test_the_printed_mean_tests_the_unreadable_rows(rows):
    unreadable = published()["instance"][published()["nsbb_lb"].isna()].tolist()
    runs = scaled(rows, f"algorithm == 'nsbb' and instance in {unreadable}", 0.9)
    assert mstc_tables.bounds_table(runs, "7.2").verdict.summary == UNEXPLAINED


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("label == 'polyak'", "matches"),
        ("label == 'nsbb'", f"differs ({Cause.OPEN_CHOICE})"),
        ("group == '7.2'", UNEXPLAINED),
    ],
)
def test_table_3_2_fails_on_wrong_counts(rows, where, expected):
    assert mstc_tables.range_table(scaled(rows, where, 1.2, "iterations")).verdict.summary == expected


@pytest.mark.parametrize("events", [["best"], ["within 0.5%", "within 1%"], ["optimal"]])
def test_no_cause_excuses_wrong_shares(rows, events):
    assert shares.verdict(Runs(results(rows)), events).cause is not Cause.UNEXPLAINED
    for where in ("algorithm == 'nsbb'", "algorithm == 'subgradient'", "algorithm == 'polyak'"):
        assert shares.verdict(scaled(rows, where, 0.98), events).summary == UNEXPLAINED


def test_a_claim_fails_on_wrong_bounds_and_a_tie_does_not_confirm_it(rows):
    def found(runs):
        return {claim.text: claim.summary for claim in claims(runs)}

    good, bad = found(Runs(results(rows))), found(scaled(rows, "algorithm == 'nsbb'", 0.9))
    text = "NSBB has the smallest mean gap in Table 7.1."
    assert (good[text], bad[text]) == ("holds", "does not hold (unexplained)")
    assert good["NSBB is the fastest in Table 7.1."] == "undecided (the measure cannot decide)"


@pytest.mark.parametrize(
    ("leader", "expected"),
    [
        ("nsbb", "matches"),
        ("nsbb 1", f"differs ({Cause.OPEN_CHOICE})"),
        ("subgradient", UNEXPLAINED),
        ("none", UNEXPLAINED),
    ],
)
def test_figure_3_4_follows_the_traces(rows, leader, expected):
    def trace(key):
        return {"iteration": np.zeros(1), "lower_bound": np.array([1.0 + (f" {leader}" in key)])}

    made = results(rows, trace)
    runs = Runs(made)
    assert figures.gap_by_iteration(runs, figures.gaps_by_iteration(runs, made)).verdict.summary == expected


@pytest.mark.parametrize(
    ("wrong", "column", "expected"),
    [
        ("label == 'none'", "evaluations", "matches"),
        ("label == 'sqrt' and instance == 'lq'", "evaluations", UNEXPLAINED),
        ("algorithm == 'nsbb' and instance == 'lq'", "evaluations", UNEXPLAINED),
        ("algorithm == 'nsbb' and instance == 'ql'", "steps_in_range", UNEXPLAINED),
        ("label == 'nsbb' and instance == 'lq'", "evaluations", f"differs ({Cause.OPEN_CHOICE})"),
    ],
)
def test_table_3_3_compares_every_column(wrong, column, expected):
    records = []
    for entry in STUDY.spec("default")["groups"][0]["algorithms"]:
        label = entry.get("label", entry["name"])
        for name, printed in published_counts().iterrows():
            text, guarded = printed[label.split()[0]], entry["name"] == "nsbb" and pd.notna(printed["in_range"])
            count = int(text.lstrip(">"))
            records.append(
                {"group": "3.3", "status": "ok", "instance": name, "label": label, "algorithm": entry["name"]}
                | {"stop_reason": "iteration_limit" if ">" in text else "converged", "evaluations": count}
                | {"iterations": count - 1, "steps_in_range": float(printed["in_range"]) - 2}
                | {"params": json.dumps({"safeguard": "harmonic"} if guarded else {})}
            )
    made = pd.DataFrame(records)
    made[column] += made.eval(wrong)
    assert academic_table.table(results(made)).verdict.summary == expected


@pytest.mark.parametrize(
    ("winner", "findings", "expected"),
    [
        (1, {2: "worse", 3: "worse"}, "holds"),
        (1, {2: NO_DIFFERENCE, 3: "worse"}, "undecided"),
        (2, {1: NO_DIFFERENCE, 3: "worse"}, "undecided"),
        (1, {}, "undecided"),
        (1, {2: "better", 3: "worse"}, "does not hold"),
        (2, {1: "worse", 3: "worse"}, "does not hold"),
    ],
)
def test_a_tie_does_not_confirm_a_value_of_table_3_1(winner, findings, expected):
    assert _paper_claim("theta", winner, 1, findings).status == expected
