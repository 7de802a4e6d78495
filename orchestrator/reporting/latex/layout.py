"""Fitting a table to the page: how wide its columns are, and whether it is long."""

from collections.abc import Sequence

from orchestrator.reporting.cells import Column

LINE = 110
"""About this many digits in \\footnotesize fill a line of 16.5 cm. Widths are in digits."""
SHRUNK_LINE = 150
"""A table that fits on one page may be this wide, since it can be scaled down."""
WRAP_AT = 30
PAGE_LINES = 45


def natural_width(column: Column) -> int:
    """Headings of several words go on several lines."""
    return max(map(width_of, {*column.texts, *column.heading.split()}), default=1)


def width_of(text: str) -> int:
    if text.isascii():
        return len(text) + sum(map(str.isupper, text)) // 2
    return sum(1 if sign < "\u0250" or sign == "–" else 2 if sign < "\u2e80" else 9 for sign in text)


def fits_one_page(columns: Sequence[Column], note: str) -> bool:
    lines = len(note) // LINE
    for row in zip(*(column.texts for column in columns), strict=True):
        lines += max(map(width_of, row)) // WRAP_AT + 1
        if lines > PAGE_LINES:
            return False
    return True
