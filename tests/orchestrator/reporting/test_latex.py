"""The LaTeX files, compiled by pdflatex and read back from the PDF."""

import re
import shutil
import string
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.document import Report, Table
from orchestrator.reporting import analysis
from orchestrator.reporting.files import write_files
from orchestrator.reporting.latex.escaping import _MATH, _TEXT, escaped
from tests.support.made_results import made_results, run

HOSTILE = [r"\input{secret}", "50% & $5 #1 a_b {x} ^^41 ~", "[1cm]", "*star", "<a|b> --x !` ''", "}", "two\n\nlines"]


def compiled(folder, sections, name="all-tables"):
    """The text of the PDF, and pdflatex's log."""
    if not all(map(shutil.which, ["pdflatex", "pdftotext", "kpsewhich"])):
        pytest.skip("pdflatex or pdftotext is not installed")
    if subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("LaTeX's booktabs is not installed")
    write_files(Report("", sections), folder)
    options = {"cwd": folder / "tables", "capture_output": True, "text": True, "errors": "replace"}
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name], **options
    )
    assert done.returncode == 0, done.stdout[-2000:]
    text = subprocess.run(["pdftotext", "-layout", f"{name}.pdf", "-"], **options).stdout
    return text, (folder / "tables" / f"{name}.log").read_text(errors="replace")


def test_users_text_stays_text(tmp_path):
    frame = pd.DataFrame({"name": HOSTILE} | {f"{HOSTILE[1]} / {text}": -1.5 for text in HOSTILE[:3]})
    marked = pd.DataFrame({"name": [True, False] * 3 + [True]})
    text, _ = compiled(tmp_path, [Table("t", HOSTILE[1], frame, HOSTILE[0], marked=marked, footer=1)])
    for expected in (r"\input{secret}", "50% & $5 #1", "[1cm]", "*star", "<a|b> --x !", "two lines", "−1.5"):
        assert expected in text


def test_every_character_compiles_and_greek_is_greek(tmp_path):
    ranges = [
        range(0x250),
        range(0x300, 0x400),
        range(0x1E00, 0x1E20),
        range(0x2000, 0x2270),
        [0x4E2D, 0x1F600, 0xDC80],
    ]
    signs = "".join([*(chr(code) for some in ranges for code in some), *_MATH, *_TEXT, "λ̄x̂ é̇ \u0301"])
    texts = ["α ≤ λ² ‖g‖ Sagastizábal 中", *(signs[at : at + 6] for at in range(0, len(signs), 6))]
    text, log = compiled(tmp_path, [Table("t", "Ω ε", pd.DataFrame({"β / γ": pd.Series(texts, dtype=object)}))])
    assert re.search(r"α ≤ λ2 ∥g∥ Sagastiz.{1,2}bal\s+\[U\+4E2D\]", text)
    assert "Missing character" not in log


@given(st.text() | st.text(string.punctuation))
def test_escaped_text_is_ascii_with_balanced_braces_and_dollars(text):
    source = re.sub(r"\\[{}$%&#_]", "", escaped(text))
    assert source.isascii() and not set(source) & set("%&#_\n")
    assert source.count("{") == source.count("}") and source.count("$") % 2 == 0


@pytest.mark.parametrize(("rows", "columns"), [(3, 400), (130, 30), (0, 2)])
def test_wide_and_long_tables_keep_every_cell_on_the_page(tmp_path, rows, columns):
    names = [f"mstc:nodes=100,edges=990,conflicts=10000,seed={row}" for row in range(rows)]
    cells = {f"method {at // 3} / v{at}": range(10**7 + at * rows, 10**7 + (at + 1) * rows) for at in range(columns)}
    text, log = compiled(tmp_path, [Table("t", "Wide", pd.DataFrame({"instance": names} | cells), "A note.")])
    assert sorted(map(int, re.findall(r"1\d{7}", text))) == list(range(10**7, 10**7 + rows * columns))
    assert "Overfull" not in log and "Float too large" not in log
    assert r"\toprule" in (tmp_path / "tables/t.tex").read_text()


def test_the_generic_tables_compile_in_a_document_with_only_the_named_packages(tmp_path):
    runs = [run(f"i_{i}", label, 100 + i * len(label), 200) for i in range(3) for label in HOSTILE[:3]]
    runs[0] = run("i_0", HOSTILE[0], status="failed")
    tables = [each for each in analysis.report(made_results(runs)).sections if isinstance(each, Table)]
    write_files(Report("", tables), tmp_path)
    needs = (tmp_path / "tables/summary.tex").read_text().splitlines()[0].removeprefix("% Needs ")
    inputs = "".join(rf"\input{{{table.key}}}" for table in tables)
    (tmp_path / "tables/paper.tex").write_text(
        rf"\documentclass{{article}}{needs}\begin{{document}}{inputs}\end{{document}}"
    )
    text, _ = compiled(tmp_path, tables, "paper")
    assert all(word in text for word in ("Summary", "Paired tests", "failed", "50% & $5"))
    assert rf"\textbf{{\boldmath {100 + len(HOSTILE[1])}}}" in (tmp_path / "tables/instances.tex").read_text()
