"""The index of the papers, in a real browser."""

import pandas as pd

from experiments.document import Cause, Report, Table, Verdict
from experiments.study import studies
from orchestrator.reporting.files import write_files
from orchestrator.reporting.index import counts_by_cause, write_index
from tests.support.browser import open_page

ATTACK = "</td><img src=x onerror=document.title=1>"
PAPERS = {name: study for name, study in studies().items() if study.is_paper}
VERDICTS = {
    "table-3.2": Verdict("matches", ATTACK, Cause.OPEN_CHOICE),
    "table-3.3": Verdict("matches", ATTACK),
    "table-7.1": Verdict("differs", ATTACK),
    "table-7.2": Verdict("differs", ATTACK, Cause.OWN_TABLES),
    "table-shares": Verdict("matches", ATTACK),
}
REPORT = Report("", [Table(key, f"Our {key}", pd.DataFrame({"a": [1]}), verdict=v) for key, v in VERDICTS.items()])


def test_only_the_papers_own_parts_are_counted_each_under_its_cause():
    before, after = counts_by_cause({}), counts_by_cause({"nsbb": REPORT})
    changed = {heading: after[heading] - count for heading, count in before.items() if after[heading] != count}
    assert changed == {
        "plain match": 1,
        Cause.OPEN_CHOICE: 1,
        Cause.OWN_TABLES: 1,
        "unexplained": 1,
        "data missing": -4,
    }
    # Tables and figures with results, in the papers on NSBB, the volume algorithm, surrogate relaxation and PCLM.
    assert sum(after.values()) == (6 + 4) + 8 + (1 + 7) + (6 + 3)


def test_the_page_lists_every_part_and_links_to_it(tmp_path):
    (tmp_path / "nsbb").mkdir()
    write_files(REPORT, tmp_path / "nsbb")
    with open_page() as page:
        page.goto(write_index(tmp_path, dict.fromkeys(PAPERS, "Its files are missing.") | {"nsbb": REPORT}).as_uri())
        rows = [row.split("\t") for row in page.locator(".verdicts tr").all_inner_texts()]
        assert len(rows) == sum(len({*each.parts, *each.tunings, *each.left_out}) for each in PAPERS.values())
        assert ["Our table-7.1", "differs unexplained.", ATTACK] in rows
        assert ["Table 1", f"left out {Cause.NOT_PUBLIC}.", PAPERS["pclm"].left_out["table-1"].evidence] in rows
        assert page.locator("h3 + table").first.inner_text().startswith("Our table-shares")
        assert page.get_by_text("Its files are missing.").count() == len(PAPERS) - 1
        page.get_by_role("link", name="Our table-7.1").click()
        assert page.locator(":target h2").inner_text() == "Our table-7.1"
