"""The quick reproduction on the real files, and the paper's figures against the known optima."""

import dataclasses
import itertools
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import experiments.volume
from experiments.results import Results
from experiments.volume import STUDY
from experiments.volume.result_tables import _as_good
from experiments.volume.runs import METHODS, SET_B, published, published_groups, published_proofs
from instances import load
from instances.catalogue import catalogue
from orchestrator.running import plan_study, run_plan
from orchestrator.settings import Settings
from solvers import solve
from solvers.problems.steiner import Steiner
from solvers.registry import build_algorithm
from tests.reference.steiner import tree_cost


@pytest.fixture(scope="module")
def finished(data, cluster, tmp_path_factory):
    planned = plan_study(STUDY, "quick", data, None, 600)
    return run_plan(planned, STUDY, tmp_path_factory.mktemp("volume"), cluster, Settings(mlflow=False))


def sections(report):
    return {section.key: section for section in report.sections}


def test_the_published_figures_agree_with_the_catalogue_and_with_each_other():
    paper = published()
    best = [catalogue()[name].best_known for name in paper.index] - paper["fixed_cost"]
    assert len(paper) == 50 and not paper.filter(like="_lb").gt(best, axis="index").any(axis=None)
    assert not paper.filter(like="volume_").isna().any(axis=None) and published_proofs("volume").sum() == 43
    for method in METHODS:
        proofs, cost = published_proofs(method).fillna(False), paper[f"{method}_ub"]
        assert (cost == best)[proofs & cost.notna()].all()
        for column in ("evaluations", "seconds"):
            totals = paper[f"{method}_{column}"].groupby(lambda name: name[:-4].upper()).sum(min_count=1).dropna()
            assert totals.to_dict() == pytest.approx(published_groups(method)[column][totals.index].to_dict())


def test_the_quick_run_proves_every_optimum_and_fills_every_table(finished):
    rows = finished.archive.results().ok(*METHODS, "controls", "defaults", "b")
    assert finished.failed == 0 and len(rows) == 99
    assert rows["objective"].tolist() == [catalogue()[name].best_known for name in rows["instance"]]
    assert ((rows["objective"] - rows["lower_bound"]).between(0, 1, inclusive="left")).all()
    tables = sections(finished.report)
    assert set(tables) == set(STUDY.parts) and tables["table-controls"].frame.notna().all(axis=None)
    stops = tables["table-5"].frame.set_index("instance")["ours / stop"]
    assert stops[["diw0820", "gap3100", "dmxa0903"]].tolist() == ["not run", "reductions", "IDG"]


def made_report(*changes):
    """The report on made rows that bear the paper out, after changes of (a query, a column, what is added to it)."""
    rows = []
    for group in STUDY.spec("default")["groups"]:
        for algorithm, name in itertools.product(group["algorithms"], group["instances"]):
            best, method = catalogue()[name].best_known, algorithm["name"]
            lag = {"rva": 0, "volume": 1, "bva": 2}[method]
            row = {"group": group["name"], "instance": name, "algorithm": method, "status": "ok"}
            row |= {"label": algorithm.get("label", method), "stop_reason": "optimal", "best_heuristic": "MSTV"}
            row |= {"objective": best, "lower_bound": best - 0.5, "primal_value": best + 5 + lag, "fixed_cost": 0.0}
            row |= {"iterations": 100, "evaluations": 100 + lag, "seconds": 1.0 + (method != "volume")}
            rows.append(
                row | {"heuristic_seconds": 0.0, "reduced_nodes": 9, "reduced_edges": 9, "reduced_terminals": 3}
            )
    frame = pd.DataFrame(rows)
    for query, column, added in changes:
        frame.loc[frame.eval(query), column] += added
    report = STUDY.report(Results(frame, None, None, {"size": "default"}))
    verdicts = {key: section.verdict.summary for key, section in sections(report).items() if section.verdict}
    return verdicts | {claim.text: claim.summary for claim in report.claims}


CLOSEST, FEWEST = "RVA's primal approximations are the closest.", "RVA solves the fewest subproblems."
FASTEST, NOT_PUBLIC = "VA is the fastest.", "(the inputs are not public)"


def test_good_results_match_only_where_all_could_be_compared():
    assert made_report() == {
        **dict.fromkeys(["table-1", "table-8"], f"differs {NOT_PUBLIC}"),
        **{f"table-{number}": f"undecided {NOT_PUBLIC}" for number in range(2, 8)},
        **dict.fromkeys(["table-defaults", "table-b"], "matches"),
        "At least 47 of the 50 optima are found, as by the paper's VA.": "holds",
        "At least 43 of the 50 optima are proved, as by the paper's VA.": "holds",
        **dict.fromkeys(["No lower bound exceeds a known optimum.", CLOSEST, FEWEST, FASTEST], "holds"),
    }


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("group == 'sizes'", "reduced_edges", 999), {"table-1": "differs (unexplained)"}),
        (("instance == 'taq0023'", "fixed_cost", 9999), {"table-8": "differs (unexplained)"}),
        (
            ("instance == 'taq0751'", "lower_bound", -2),
            {f"table-{key}": "differs (unexplained)" for key in (3, 5, 6, 7, "defaults")},
        ),
        (
            ("instance == 'msm2846'", "objective", 1),
            {"table-5": f"undecided {NOT_PUBLIC}", "table-6": "differs (unexplained)"},
        ),
        (
            ("instance == 'taq0739'", "lower_bound", -2),
            {"table-3": "differs (the paper disagrees with its own tables)"},
        ),
        (
            ("group == 'rva' and instance == 'taq0023'", "status", "?"),
            {"table-3": "data missing", "table-6": "data missing"},
        ),
        (
            ("instance == 'b01'", "lower_bound", 2),
            {
                "table-b": "differs (unexplained)",
                "No lower bound exceeds a known optimum.": "does not hold (unexplained)",
            },
        ),
        (("algorithm == 'rva'", "primal_value", 9), {CLOSEST: "does not hold (unexplained)"}),
        (("group == 'rva'", "primal_value", 9), {CLOSEST: "does not hold (within the range of an unstated choice)"}),
        (("algorithm == 'rva'", "evaluations", 9), {FEWEST: "does not hold (the paper disagrees with its own tables)"}),
        (("algorithm == 'volume'", "seconds", 0.95), {FASTEST: "undecided (the measure cannot decide)"}),
        (("algorithm == 'volume'", "seconds", 5), {FASTEST: "does not hold (unexplained)"}),
    ],
)
def test_wrong_results_fail(change, expected):
    assert made_report(change).items() >= expected.items()


def test_an_unreadable_row_confirms_nothing():
    assert published_proofs("bva").isna()["taq0431"] and published_proofs("bva")["taq0751"]
    ours = pd.DataFrame({"proved": published().index != "taq0431"}, published().index)
    assert _as_good("", ours, "proved", published_proofs("bva"), "").summary == "undecided (the measure cannot decide)"


@pytest.mark.parametrize("group", ["sizes", "rva", "b"])
def test_the_report_copes_with_one_group_alone(finished, group):
    results = finished.archive.results()
    report = STUDY.report(dataclasses.replace(results, rows=results.ok(group)))
    assert sections(report)["table-7"].verdict.status == "data missing"


@pytest.mark.parametrize("name", [*SET_B, "msm2152", "diw0559", "taq0365", "alue2087", "gap2007", "msm2846"])
def test_the_defaults_solve_set_b_and_vlsi_graphs(data, name):
    result = solve(instance := load(name), "volume")
    assert result.objective - 1 < result.lower_bound <= catalogue()[name].best_known
    assert tree_cost(instance, result.solution) == catalogue()[name].best_known


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["msm0920", "dmxa0903", "gap3036"])
def test_no_method_stalls_on_a_tiny_graph_or_where_the_averages_mix_several_trees(data, name, method):
    options = {"preprocess": "ascent", "keep_tree": False, "start": "zero"}
    result = solve(load(name), method, {"max_iterations": 10_000}, options)
    assert result.stop_reason == "optimal" and result.objective == catalogue()[name].best_known


@pytest.mark.parametrize("method", METHODS)
def test_the_defaults_lie_in_the_space_of_their_scenario(method):
    scenario = Path(experiments.volume.__file__).with_name("scenarios") / f"{method}.toml"
    defaults = build_algorithm(method, Steiner, {})
    for name, keys in tomllib.loads(scenario.read_text())["space"].items():
        choices = keys.get("real") or keys.get("integer") or keys["categorical"]
        assert min(choices) <= getattr(defaults, name) <= max(choices), name
