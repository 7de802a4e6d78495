"""HTML that escapes all text. A table's rows are built here, which is several times faster than in a template."""

from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape

from experiments.document import Table
from orchestrator.reporting import cells
from orchestrator.reporting.cells import Column

PAGE_ROWS = 250
"""The browser lays out this many rows at once."""
MAX_ROWS = 10_000
"""Further rows are only in the exports."""

_PROSE_FROM = 60
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values).lstrip()


class TableView(NamedTuple):
    upper: list[tuple[str, int]]
    columns: list[Column]
    first_page: Markup
    other_pages: Markup
    footer: Markup
    shown: int
    total: int
    page_rows: int = PAGE_ROWS

    @property
    def pinned(self) -> int:
        """The number, from 1, of the first column of short texts among the first three; 0 if there is none."""
        names = (not each.numeric and max(map(len, each.texts), default=0) <= _PROSE_FROM for each in self.columns[:3])
        return next((number for number, is_name in enumerate(names, 1) if is_name), 0)


def table_view(table: Table, columns: list[Column]) -> TableView:
    total = max(len(table.frame) - table.footer, 0)
    shown = min(total, MAX_ROWS)
    parts = slice(min(shown, PAGE_ROWS)), slice(PAGE_ROWS, shown), slice(total, None)
    first_page, other_pages, footer = (_rows(columns, part) for part in parts)
    return TableView(cells.upper_headings(columns), columns, first_page, other_pages, footer, shown, total)


def _rows(columns: list[Column], part: slice) -> Markup:
    rows = zip(*(_cells(column, part) for column in columns), strict=True)
    return Markup("".join(f"<tr>{''.join(row)}</tr>\n" for row in rows))


def _cells(column: Column, part: slice) -> list[str]:
    found = []
    flags = column.marked[part].tolist(), column.alarming[part].tolist()
    for text, marked, alarming in zip(column.texts[part], *flags, strict=True):
        kind = "prose" if len(text) > _PROSE_FROM else "number" * column.numeric
        classes = f"{kind}{' marked' * marked}{' alarm' * alarming}".strip()
        found.append(f'<td class="{classes}">{escape(text)}</td>' if classes else f"<td>{escape(text)}</td>")
    return found
