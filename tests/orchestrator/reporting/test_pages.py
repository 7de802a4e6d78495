"""The report in a real browser."""

import math

import pandas as pd
import pytest

from experiments.document import Report, Table
from orchestrator.reporting import analysis
from orchestrator.reporting.files import write_files
from orchestrator.reporting.html import MAX_ROWS, PAGE_ROWS
from tests.support.browser import open_page
from tests.support.made_results import made_results, run

ATTACK = "</template></script><img src=x onerror=document.title=1>"


@pytest.fixture(scope="module")
def page():
    with open_page() as opened:
        yield opened


def show(page, folder, report):
    write_files(report, folder)
    page.requests.clear()
    page.goto((folder / "report.html").as_uri())


def column(page, number):
    return page.locator(f"tbody td:nth-child({number}), tfoot td:nth-child({number})").all_text_contents()


def test_a_report_needs_no_other_file_and_shows_users_text_as_text(page, tmp_path):
    runs = [run(i, label, len(label)) for i in ("x", ATTACK) for label in ("a", ATTACK)]
    show(page, tmp_path, analysis.report(made_results(runs, ATTACK)))
    assert [url for url in page.requests if not url.startswith("data:")] == [page.url]
    assert page.title() == ATTACK and not page.errors
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True, True]
    assert page.locator("#instances .marked").all_text_contents() == [str(len(ATTACK))] * 2
    links = page.locator(".files a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert len(links) == 4 * 2 + 2 * 3 and all((tmp_path / link).is_file() for link in links)


def test_a_heading_sorts_up_then_down_then_back(page, tmp_path):
    values = [9, "failed", -2.5, None, 1e20, 10, math.inf, 0]
    frame = pd.DataFrame({"name": ["n10", "n9", "n1", "n2", "n3", "n4", "n5", "mean"], "a / value": values})
    show(page, tmp_path, Report("", [Table("t", "", frame, footer=1)]))
    before, seen = column(page, 2), []
    for _ in range(3):
        page.get_by_role("button", name="value").click()
        seen.append(column(page, 2))
    assert seen[0] == ["-2.5", "9", "10", "1e+20", "∞", "failed", "–", "0"]
    assert seen[1:] == [["∞", "1e+20", "10", "9", "-2.5", "failed", "–", "0"], before]
    page.get_by_role("button", name="name").press("Enter")
    assert column(page, 1) == ["n1", "n2", "n3", "n4", "n5", "n9", "n10", "mean"]


def test_ten_thousand_rows_are_paged_sorted_and_filtered_and_the_rest_is_exported(page, tmp_path):
    frame = pd.DataFrame({"name": [f"row {at} of many" for at in range(MAX_ROWS + 5)], "value": range(MAX_ROWS + 5)})
    show(page, tmp_path, Report("", [Table("t", "", frame)]))
    assert len(column(page, 2)) == PAGE_ROWS and "first 10,000 of 10,005" in page.locator(".warning").inner_text()
    page.get_by_role("button", name="value").dblclick()
    page.get_by_role("button", name="Next").click()
    assert column(page, 2)[0] == str(MAX_ROWS - PAGE_ROWS - 1)
    page.get_by_label("Filter rows").fill("MANY 777")
    assert column(page, 2) == [str(at) for at in reversed(range(MAX_ROWS)) if "777" in str(at)]
    assert len(pd.read_csv(tmp_path / "tables/t.csv")) == MAX_ROWS + 5 and not page.errors
