"""What the report and MLflow make of a stored folder."""

from experiments.document import Figure
from orchestrator.folder_views import write_report
from orchestrator.tracking.task_entries import task_entries
from tests.support.made_results import store_made_up

GRID = [
    {"name": "nsbb", "params": {"first_step": [0.1, 0.2], "epsilon": 0.5}},
    {"name": "subgradient", "label": "sqrt"},
]


def test_failures_come_first_and_stand_ins_are_labelled_in_every_export(tmp_path):
    (tmp_path / "real.cms").write_text("real\n3\n3\n1\n0 1 1\n1 2 1\n0 2 1\n0 1 1 2\n")
    spec = {"instances": [str(tmp_path / "real.cms"), "mstc:seed=1"], "algorithms": GRID}
    faults = {0: {"stop_reason": "diverged"}, 4: {"status": "timeout", "error": "killed after 5 s"}}
    report = write_report(store_made_up(tmp_path / "out", spec, faults=faults))
    assert report.sections[0].frame[["configuration", "status", "error", "stand-in"]].to_numpy().tolist() == [
        ["nsbb first_step=0.1", "diverged", "The method diverged.", "no"],
        ["nsbb first_step=0.2", "timeout", "killed after 5 s", "yes"],
    ]
    assert "2 of 6 tasks did not end well" in report.warnings[0] and "1 of the 2 instances" in report.warnings[1]
    texts = [
        path for path in tmp_path.glob("out/*/*.*") if path.suffix in (".csv", ".tex") and path.stem != "all-tables"
    ]
    assert len(texts) == 12 and [path.name for path in texts if "stand-" not in path.read_text()] == []
    figures = [each.figure for each in report.sections if isinstance(each, Figure)]
    assert [text.get_text() for figure in figures for text in figure.texts] == ["With generated stand-in instances"] * 2


def test_run_names_say_instance_algorithm_and_what_varies(tmp_path):
    store = store_made_up(tmp_path, {"instances": ["cb2", "mstc:seed=1"], "algorithms": GRID, "seeds": [7]})
    names = sorted(entry.name for entry in task_entries(store, store.task_ids, False))
    assert names[:3] == [
        "cb2 · nsbb first_step=0.1 · seed 7",
        "cb2 · nsbb first_step=0.2 · seed 7",
        "cb2 · subgradient (sqrt) · seed 7",
    ]
    assert len(set(names)) == 6 and all("(stand-in) · " in name for name in names[3:])


def test_a_papers_runs_are_tagged_with_their_own_table_and_all_their_parts(tmp_path):
    groups = [{"name": name, "instances": ["cb2"], "algorithms": GRID[1:]} for name in ("3.3", "7.1")]
    store = store_made_up(tmp_path, {"groups": groups}, study="nsbb")
    tags = {entry.tags["group"]: entry.tags for entry in task_entries(store, store.task_ids, False)}
    assert [tags["7.1"][key] for key in ("paper", "table", "instance", "algorithm")] == [
        "nsbb",
        "7.1",
        "cb2",
        "subgradient",
    ]
    assert tags["3.3"]["parts"] == "table-3.3;" and "table-3.2;" in tags["7.1"]["parts"]
