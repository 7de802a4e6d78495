"""The short form of a report, for standard output."""

import re
import sys
from collections.abc import Iterator

from rich.cells import cell_len

from experiments.document import Report, Table
from instances.errors import shorten
from orchestrator.reporting import cells, splitting

MAX_ROWS = 40

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def summary(report: Report, width: int = sys.maxsize) -> Iterator[str]:
    """The lines to print: warnings, the printed tables, and the verdicts."""
    yield from (f"Note: {text}" for text in report.warnings)
    for section in report.sections:
        if isinstance(section, Table) and section.printed:
            yield from ("", section.title, *table_lines(section, width=width))
    verdicts = [(each.key, verdict) for each in report.sections if (verdict := getattr(each, "verdict", None))]
    if verdicts:
        yield ""
        for key, verdict in verdicts:
            yield f"{key}: {verdict.summary}."
            yield from (f"    {line}" for line in verdict.evidence.splitlines())
    if report.claims:
        yield ""
        yield from (f"{claim.summary}: {claim.text}" for claim in report.claims)


def table_lines(table: Table, max_rows: int = MAX_ROWS, width: int = sys.maxsize) -> Iterator[str]:
    """A table that is wider than `width` comes in pieces."""
    columns = cells.columns(table, max_rows)
    widths = [max(cell_len(_printable(text)) for text in [column.heading, *column.texts]) for column in columns]
    for number, piece in enumerate(splitting.pieces(columns, widths, table.naming, width)):
        yield from [""] * (number > 0)
        yield from _aligned([columns[at] for at in piece], [widths[at] for at in piece])
    if len(table.frame) > max_rows:
        yield f"... and {len(table.frame) - max_rows} more rows in the report."


def _aligned(columns: list[cells.Column], widths: list[int]) -> Iterator[str]:
    over, at = [], 0
    for name, span in cells.upper_headings(columns):
        room = sum(widths[at : at + span]) + 2 * (span - 1)
        over.append(_padded(_printable(name), room))
        widths[at] += cell_len(over[-1]) - room
        at += span
    if over:
        yield "  ".join(over).rstrip()
    for row in zip(*([column.heading, *column.texts] for column in columns), strict=True):
        yield "  ".join(map(_padded, map(_printable, row), widths, (column.numeric for column in columns))).rstrip()


def _printable(text: str) -> str:
    return shorten(_CONTROL.sub("�", text), 160)


def _padded(text: str, width: int, right: bool = False) -> str:
    blank = " " * (width - cell_len(text))
    return blank + text if right else text + blank
