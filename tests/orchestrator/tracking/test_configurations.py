"""The runs that compare configurations, and the parent's description."""

import html
import json
import shutil

import pandas as pd
import pytest
from mlflow import MlflowClient

from experiments.document import Claim, Report, Table, Verdict
from orchestrator.folder_views import update_description
from orchestrator.reporting import analysis, description
from orchestrator.tracking.runs import NOTE_TAG
from tests.support.harness import ROOT
from tests.support.made_results import store_made_up
from tests.support.mlflow_runs import by_name, mirror

CONFIGURATIONS = "tags.dualrace.kind = 'configuration'"


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(analysis, "MAX_DRAWN", 0)


def spec(steps, **more):
    algorithms = [{"name": "nsbb", "params": {"first_step": steps}}, {"name": "polyak"}]
    return {"name": "made", "instances": ["mstc:seed=1", "mstc:seed=2"], "algorithms": algorithms, **more}


def test_each_configuration_has_its_numbers_and_the_searches_for_tasks_find_only_tasks(out, tracker, tmp_path):
    """The bounds are 100, 101 and 102 on the first instance, and 103, 104 and a failure on the second."""
    first = store_made_up(tmp_path / "named", spec([0.1, 0.2])).manifest.spec["groups"][0]["instances"][0]["name"]
    (sheet := tmp_path / "best.csv").write_text(f"instance,optimum\n{first},101\n")
    reference = {"file": str(sheet), "column": "optimum"}
    store_made_up(out, spec([0.1, 0.2], reference=reference), faults={5: {"status": "failed", "lower_bound": None}})
    mirror(out, tracker)
    runs = by_name(tracker, CONFIGURATIONS)
    assert [name.removesuffix(" (with stand-ins)") for name in runs] == [
        *("nsbb first_step=0.2", "polyak", "nsbb first_step=0.1")
    ]
    best, failing, _ = (run.data for run in runs.values())
    expected = {"mean_gap": 50 / 102, "mean_rank": 1.5, "times_best": 1, "failures": 0, "median_seconds": 1}
    expected |= {"mean_gap_to_reference": 0, "references_reached": 1, "mean_lower_bound": 102.5}
    assert {key: best.metrics[key] for key in expected} == pytest.approx(expected)
    assert best.params["first_step"] == "0.2" and "mlflow.parentRunId" not in best.tags and "warning" not in best.tags
    assert failing.metrics["failures"] == failing.metrics["bounds_beyond_reference"] == 1 and failing.tags["warning"]
    assert len(by_name(tracker, "tags.algorithm = 'nsbb'")) == 4 and len(by_name(tracker, "tags.task_id != ''")) == 6
    (flagged,) = by_name(tracker, "tags.warning != '' and tags.task_id != ''").values()
    assert flagged.data.metrics["lower_bound_gap_to_reference"] == pytest.approx(-100 / 101)


def test_a_configuration_that_leaves_the_spec_goes_and_its_tasks_stay(out, tracker):
    for steps in ([0.1, 0.2], [0.2, 0.3]):
        store_made_up(out, spec(steps))
        mirror(out, tracker)
    assert {run.data.params.get("first_step") for run in by_name(tracker, CONFIGURATIONS).values()} == {
        "0.2",
        "0.3",
        None,
    }
    assert len(by_name(tracker, "tags.task_id != ''")) == 8


@pytest.mark.parametrize("bulk", [True, False])
def test_tuning_again_in_one_folder_leaves_nothing_stale(tmp_path, tracker, bulk):
    folder = shutil.copytree(ROOT / "tests/fixtures/format-1-tuning", tmp_path / "tuning")
    record = json.loads((folder / "race.json").read_text())
    record["configurations"] = {key: record["configurations"][key] for key in ("8", "10")}
    (folder / "race.json").write_text(json.dumps(record))
    mirror(folder, tracker, bulk)
    assert "test_runs" in by_name(tracker)["configuration 8"].data.metrics
    record |= {"test": None, "configurations": {"8": record["configurations"]["8"] | {"runs": 1, "mean": 3.0}}}
    (folder / "race.json").write_text(json.dumps(record))
    mirror(folder, tracker, bulk)
    (run,) = by_name(tracker, CONFIGURATIONS).values()
    assert run.data.metrics == {"runs": 1, "failed_runs": 0, "mean_lower_bound": 3.0}


def test_the_parent_describes_the_results_below_the_users_notes(out, tracker):
    for steps in ([0.1, 0.2], [0.2, 0.3]):
        store_made_up(out, spec(steps))
        (out / description.FILE).unlink(missing_ok=True)
        update_description(out)
        mirror(out, tracker)
        parent = by_name(tracker)["made"]
        MlflowClient(tracker).set_tag(parent.info.run_id, NOTE_TAG, f"Mine.\n{parent.data.tags[NOTE_TAG]}")
    text = parent.data.tags[NOTE_TAG]
    assert text.startswith("Mine.\n") and "mean rank" in text and "step=0.3" in text and "step=0.1" not in text


def test_a_description_has_the_verdicts_keeps_text_as_text_and_is_cut_between_lines(tmp_path):
    hostile = "a|b <img src=x> ![](http://h/i) *c*\n# d"
    tables = [Table(f"t{n}", hostile, pd.DataFrame(), verdict=Verdict("matches", "")) for n in range(200)]
    description.write(Report("", tables, claims=[Claim("it is faster", False, "")]), tmp_path)
    whole = description.read(tmp_path)
    assert whole.startswith("Verdicts: matches 200.") and "- **does not hold (unexplained)**: it is faster" in whole
    (line,) = {line for line in whole.splitlines() if line.startswith("- **matches**: ")}
    assert not set("<[|") & set(line) and html.unescape(line).endswith(" ".join(hostile.split()))
    cut = description.after_notes("Mine.", whole, 1000)
    assert len(cut) <= 1000 and cut.endswith(f"{line}\n\n… The rest is in report.html, under Artifacts.")
    assert description.after_notes("n" * 999, whole, 1000) == "n" * 999
