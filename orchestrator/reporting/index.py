"""`index.html`: every table and figure of the papers, with its verdict and the cause of it."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from experiments.document import Cause, Report, Verdict
from experiments.study import Study, studies
from orchestrator.reporting.files import REPORT
from orchestrator.reporting.html import render
from orchestrator.store.files import write_text

INDEX = "index.html"

_PLAIN, _NO_RESULT = "plain match", "data missing"


class _Part(NamedTuple):
    title: str
    link: str | None
    verdict: Verdict | None


class _Paper(NamedTuple):
    name: str
    summary: str
    link: str | None
    warnings: list[str]
    parts: list[_Part]
    """The paper's own, also those that we leave out."""
    ours: list[_Part]
    illustrations: list[str]
    counts: dict[str, int]


def write_index(folder: Path, reports: Mapping[str, Report | str]) -> Path:
    """`reports` has, by paper, the report that was written to `folder / name`, or the reason why there is none."""
    papers = _papers(reports)
    write_text(folder / INDEX, render(INDEX, papers=papers, counts=_total(papers)))
    return folder / INDEX


def counts_by_cause(reports: Mapping[str, Report | str]) -> dict[str, int]:
    """Of the papers' own tables and figures."""
    return _total(_papers(reports))


def _papers(reports: Mapping[str, Report | str]) -> list[_Paper]:
    return [_paper(study, reports.get(name, "It was not run.")) for name, study in studies().items() if study.is_paper]


def _total(papers: list[_Paper]) -> dict[str, int]:
    return {heading: sum(paper.counts[heading] for paper in papers) for heading in papers[0].counts}


def _paper(study: Study, report: Report | str) -> _Paper:
    link = f"{quote(study.name)}/{REPORT}" if isinstance(report, Report) else None
    sections = {section.key: section for section in report.sections} if isinstance(report, Report) else {}
    parts, ours = list[_Part](), list[_Part]()
    for key in sorted({*study.parts, *study.tunings, *study.left_out}, key=_as_in_the_paper):
        if section := sections.get(key):
            part = _Part(section.title, f"{link}#{quote(key)}", getattr(section, "verdict", None))
        else:
            verdict = study.left_out.get(key, Verdict("data missing", "It has no results."))
            part = _Part(_title(key), None if key in study.left_out else link, verdict)
        (ours if key in study.ours else parts).append(part)
    counts = dict.fromkeys([_PLAIN, *map(str, reversed(Cause)), _NO_RESULT], 0)
    counts |= Counter(_heading(part.verdict) for part in parts)
    warnings = list(report.warnings) if isinstance(report, Report) else [report]
    return _Paper(
        study.name, study.summary, link, warnings, parts, ours, list(map(_title, study.illustrations)), counts
    )


def _title(key: str) -> str:
    return key.replace("-", " ", 1).capitalize()


def _heading(verdict: Verdict | None) -> str:
    if verdict is None or verdict.status == "data missing":
        return _NO_RESULT
    return str(verdict.cause or _PLAIN)


def _as_in_the_paper(key: str) -> tuple[bool, list[int], str]:
    """Tables before figures, and Table 2 before Table 10."""
    return not key.startswith("table"), [int(number) for number in re.findall(r"\d+", key)], key
