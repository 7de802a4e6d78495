"""`index.html`: every table and figure of the papers, with its verdict."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from experiments.document import Report
from experiments.study import Study, studies
from orchestrator.reporting.files import REPORT
from orchestrator.reporting.html import render
from orchestrator.store.files import write_text

INDEX = "index.html"


class _Part(NamedTuple):
    title: str
    link: str | None
    status: str
    evidence: str


class _Paper(NamedTuple):
    name: str
    summary: str
    link: str | None
    warnings: list[str]
    parts: list[_Part]


def write_index(folder: Path, reports: Mapping[str, Report | str]) -> Path:
    """`reports` has, by paper, the report that was written to `folder / name`, or the reason why there is none."""
    papers = [
        _paper(study, reports.get(name, "It was not run.")) for name, study in studies().items() if study.is_paper
    ]
    counts = dict.fromkeys(["matches", "differs", "stand-in", "data missing"], 0)
    counts |= Counter(part.status for paper in papers for part in paper.parts)
    write_text(folder / INDEX, render(INDEX, papers=papers, counts=counts))
    return folder / INDEX


def _paper(study: Study, report: Report | str) -> _Paper:
    link = f"{quote(study.name)}/{REPORT}" if isinstance(report, Report) else None
    sections = {section.key: section for section in report.sections} if isinstance(report, Report) else {}
    parts = []
    for key in sorted({*study.parts, *study.tunings}, key=_as_in_the_paper):
        if section := sections.get(key):
            verdict = getattr(section, "verdict", None) or ("not judged", "")
            parts.append(_Part(section.title, f"{link}#{quote(key)}", *verdict))
        else:
            parts.append(_Part(key.replace("-", " ", 1).capitalize(), link, "data missing", "It has no results."))
    warnings = list(report.warnings) if isinstance(report, Report) else [report]
    return _Paper(study.name, study.summary, link, warnings, parts)


def _as_in_the_paper(key: str) -> tuple[bool, list[int], str]:
    """Tables before figures, and Table 2 before Table 10."""
    return not key.startswith("table"), [int(number) for number in re.findall(r"\d+", key)], key
