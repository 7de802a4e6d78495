import csv
import math

import pandas as pd
import pytest

from experiments.document import Figure, Report, Table, Verdict
from experiments.plotting import new_figure
from experiments.stand_ins import labelled
from orchestrator.reporting import analysis
from orchestrator.reporting.cells import cell_text
from orchestrator.reporting.files import write_files
from orchestrator.reporting.terminal import table_lines
from tests.support.made_results import made_results, run, section


def table(key, value=1):
    return Table(key, key, pd.DataFrame({"value": [value]}))


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_same_results_give_the_same_bytes(tmp_path, monkeypatch):
    results = made_results([run("x", "a", 1), run("x", "b", 2)])
    for name, moment in (("first", "0"), ("second", "1000000000")):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", moment)  # Matplotlib's clock.
        (tmp_path / name).mkdir()
        write_files(analysis.report(results), tmp_path / name)
    files = contents(tmp_path / "first")
    assert files == contents(tmp_path / "second")
    assert files["figures/convergence-lower-bound.pdf"].startswith(b"%PDF")
    assert files["figures/convergence-lower-bound.png"].startswith(b"\x89PNG")
    assert {f"tables/{key}.{kind}" for key in ("summary", "instances", "results") for kind in ("csv", "tex")} < set(
        files
    )


def test_writing_again_removes_only_what_it_wrote_itself(tmp_path):
    write_files(Report("", [table("old"), table("changed"), table("kept")]), tmp_path)
    own = {f"tables/{name}": name.encode() for name in ("mine.csv", "changed.tex", "kept.tex", "new.csv")}
    for name, content in own.items():
        (tmp_path / name).write_bytes(content)
    for value in (2, 3):
        write_files(Report("", [table("kept", value), table("new")]), tmp_path)
    files = contents(tmp_path / "tables")
    assert {name: content for name, content in files.items() if content in own.values()} == {
        "mine.csv": b"mine.csv",
        "changed.tex": b"changed.tex",
        "kept.edited-1.tex": b"kept.tex",
        "new.edited-1.csv": b"new.csv",
    }
    assert len(files) == 9 and files["kept.csv"].split() == [b"value", b"3"]


@pytest.mark.parametrize("record", ["", "[1]", '{"../outside": "0", "tables/mine.csv": null}'])
def test_a_damaged_record_loses_nothing(tmp_path, record):
    write_files(Report("", [table("mine")]), tmp_path)
    (tmp_path / ".exports.json").write_text(record)
    write_files(Report("", [table("other")]), tmp_path)
    assert (tmp_path / "tables/mine.csv").exists()


def test_csv_keeps_numbers_exact_and_formulas_inert(tmp_path):
    frame = pd.DataFrame(
        {"=name": ["=1+1", 'a,"b"\rc', "λ"], "value": [-1 / 3, math.inf, None], "mixed": [-2, "@x", 3]}
    )
    write_files(Report("", [Table("t", "", frame, formats={"value": ".1f"})]), tmp_path)
    with (tmp_path / "tables/t.csv").open(encoding="utf-8", newline="") as stream:
        assert list(csv.reader(stream)) == [
            ["'=name", "value", "mixed"],
            ["'=1+1", repr(-1 / 3), "-2"],
            ['a,"b"\rc', "inf", "'@x"],
            ["λ", "", "3"],
        ]


def test_labels_stay_text_in_figures(tmp_path):
    labels = ["_hidden", r"$\nonsense$", r"\$a$ 中", "$" + "long " * 40 + "$"]
    report = analysis.report(made_results([run("x", label, 1) for label in labels]))
    write_files(report, tmp_path)
    shown = section(report, "convergence-lower-bound").figure.legends[0].get_texts()
    drawn = [text._preprocess_math(text.get_text()) for text in shown]
    assert [(" ".join(text.lstrip("\u200b").split()), is_math) for text, is_math in drawn] == [
        (x, False) for x in labels
    ]


def test_a_stand_in_verdict_reaches_every_export(tmp_path):
    verdict, frame = Verdict("stand-in", ""), pd.DataFrame({"value": [1]})
    figure = Figure("f", "", new_figure()[0], verdict=verdict, frame=frame)
    write_files(Report("", [Table("t", "", frame, verdict=verdict), figure, table("real")]), tmp_path)
    labelled_files = {name for name, content in contents(tmp_path).items() if b"stand-in" in content}
    assert labelled_files == {"report.html", ".description.md", "tables/t.csv", "tables/t.tex", "figures/f.csv"}
    assert "stand-in" in figure.figure.texts[0].get_text()


def test_rows_that_name_a_stand_in_get_a_label_unless_they_have_one():
    frame = pd.DataFrame({"name": ["real", "made", "mean"], "value": [1, 2, 1.5]}, index=[0, 0, 1])
    assert labelled(Table("t", "", frame, footer=1), {"made"}).frame["stand-in"].tolist() == ["no", "yes", ""]
    for enough in (frame.iloc[:1], frame.assign(kind=["file", "stand-in", ""]), frame.iloc[:0]):
        assert labelled(Table("t", "", enough), {"made"}).frame is enough


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (-0.001, ".2f", "0.00"),
        (-math.inf, ".2f", "-∞"),
        (math.nan, "d", "–"),
        (pd.NA, None, "–"),
        (True, ".1f", "True"),
    ],
)
def test_odd_values_have_plain_texts(value, spec, text):
    assert cell_text(value, spec) == text


def test_a_narrow_terminal_gets_the_table_in_pieces_and_no_control_characters():
    frame = pd.DataFrame({"name": ["a\x1b[2J"], "first / x": [1], "first / y": [22], "second / value": [333]})
    assert list(table_lines(Table("t", "", frame), width=20)) == [
        *("       first", "name   x   y", "a�[2J  1  22", ""),
        *("       second", "name    value", "a�[2J     333"),
    ]
