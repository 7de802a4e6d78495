"""A report's warnings and its summary or verdicts in Markdown, kept in the folder for MLflow's parent run."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from experiments.document import Report, Table
from orchestrator.reporting.terminal import table_lines
from orchestrator.store.files import write_text

FILE = ".description.md"

_HEAD = "_dualrace writes all that follows. Notes above this line are kept._"
_CUT = "\n\n… The rest is in report.html, under Artifacts."
_MAX_ROWS, _LINE = 12, 100


def write(report: Report, folder: Path) -> None:
    write_text(folder / FILE, "\n".join(_lines(report)) + "\n")


def read(folder: Path) -> str:
    return (folder / FILE).read_text(encoding="utf-8") if (folder / FILE).is_file() else ""


def after_notes(present: str, description: str, length: int) -> str:
    """The user's part of the present text, and then as many whole lines of the description as there is room for."""
    notes = present.partition(_HEAD)[0].rstrip()
    head = f"{notes}\n\n{_HEAD}\n\n".lstrip()
    if len(head) + len(description) > length:
        description = description[: max(length - len(head) - len(_CUT), 0)].rpartition("\n")[0] + _CUT
    return head + description if description and len(head) + len(description) <= length else notes


def _lines(report: Report) -> Iterator[str]:
    judged = [(each.title, verdict) for each in report.sections if (verdict := getattr(each, "verdict", None))]
    if counts := Counter(verdict.status for _, verdict in judged):  # MLflow shows only the first lines at once.
        yield from (f"Verdicts: {', '.join(f'{status} {count}' for status, count in counts.items())}.", "")
    for text in report.warnings:
        yield from (f"**{_escaped(text)}**", "")
    for kind, items in (("Parts", judged), ("Claims", [(claim.text, claim) for claim in report.claims])):
        if items:
            yield from (f"**{kind}**", "", *(f"- **{each.summary}**: {_escaped(text)}" for text, each in items), "")
    printed = [each for each in report.sections if isinstance(each, Table) and each.printed and not each.verdict]
    for table in sorted(printed, key=lambda each: each.key != "summary"):
        # As a block of code: MLflow sets the cells of a Markdown table with no space between them.
        lines = (f"    {line}" for line in table_lines(table, _MAX_ROWS, _LINE))
        yield from (f"**{_escaped(table.title)}**", "", *lines, "")


def _escaped(text: str) -> str:
    """As character references: MLflow's Markdown does not take a backslash before each of these."""
    return re.sub(
        r"[\\`*_\[\]<>|&~#$@]|:(?=\S)|(?<=www)\.", lambda found: f"&#{ord(found[0])};", " ".join(text.split())
    )
