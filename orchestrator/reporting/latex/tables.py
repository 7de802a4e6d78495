"""Tables as LaTeX with booktabs. A long one runs over pages, and a wide one is cut into pieces."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import cache

from experiments.document import Table
from experiments.stand_ins import WORD, rests_on_stand_ins
from orchestrator.reporting import cells, splitting
from orchestrator.reporting.cells import Column
from orchestrator.reporting.latex import layout
from orchestrator.reporting.latex.escaping import escaped

_PACKAGES = r"\usepackage{amssymb,array,booktabs,graphicx,longtable}"
_SIZE = r"\footnotesize\setlength{\tabcolsep}{4pt}"
_DIGIT = 4.25
"""In points."""
_NUMBER = re.compile(r"-?[\d.]+(e[-+]\d+)?")


def document(keys: Sequence[str]) -> str:
    """A whole document that shows the tables of these keys, whose files lie beside it."""
    head = [r"\documentclass{article}", r"\usepackage[a4paper,margin=15mm]{geometry}", _PACKAGES, r"\begin{document}"]
    return "\n".join([*head, *(rf"\input{{{key}.tex}}\clearpage" for key in keys), r"\end{document}", ""])


def table_source(table: Table, columns: list[Column]) -> str:
    """What `\\input` takes."""
    title = re.sub(
        r"^Table [\d.]+: (.)", lambda match: match[1].upper() if match[1].isascii() else match[1], table.title
    )
    if rests_on_stand_ins(table) and WORD not in title:
        title += f" (with {WORD} instances)"
    natural = [layout.natural_width(column) for column in columns]
    widths = [min(width, layout.WRAP_AT) for width in natural]
    short = layout.fits_one_page(columns, table.note)
    pieces = splitting.pieces(columns, widths, table.naming, layout.SHRUNK_LINE if short else layout.LINE)
    lines = [f"% Needs {_PACKAGES}"]
    for number, piece in enumerate(pieces if columns else [], 1):
        caption = escaped(title + (f", part {number} of {len(pieces)}" if len(pieces) > 1 else ""))
        label = rf"\label{{tab:{table.key}{f'-part-{number}' if number > 1 else ''}}}"
        chosen, wrapped = [columns[at] for at in piece], [natural[at] > widths[at] for at in piece]
        kinds = "".join(map(_kind, chosen, wrapped))
        head = [r"\toprule", *_headings(chosen, [widths[at] for at in piece]), r"\midrule"]
        body = [" & ".join(row) + r" \\" for row in zip(*map(_cells, chosen, wrapped), strict=True)]
        if 0 < table.footer < len(body):
            body.insert(-table.footer, r"\midrule")
        note = escaped(table.note) if number == len(pieces) else ""
        lines += (_floating if short else _long)(rf"\caption{{{caption}}}{label}", kinds, head, body, note)
        if short and number % 10 == 0:
            lines.append(r"\clearpage")  # LaTeX holds back only so many floats.
    return "\n".join([*lines, ""])


def _floating(caption: str, kinds: str, head: list[str], body: list[str], note: str) -> list[str]:
    return [
        *(r"\begin{table}[htbp]", rf"\centering{caption}\smallskip", _SIZE),
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        *(rf"\begin{{tabular}}{{{kinds}}}", *head, *body, r"\bottomrule", r"\end{tabular}}"),
        *([rf"\par\smallskip\parbox{{\linewidth}}{{{note}}}"] if note else []),
        r"\end{table}",
    ]


def _long(caption: str, kinds: str, head: list[str], body: list[str], note: str) -> list[str]:
    return [
        *(rf"\begingroup{_SIZE}", rf"\begin{{longtable}}{{{kinds}}}", rf"{caption} \\"),
        *(*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"),
        *([rf"\noindent {note}\par"] if note else []),
        r"\endgroup",
    ]


def _kind(column: Column, wrapped: bool) -> str:
    if wrapped:
        return rf">{{\raggedright\arraybackslash}}p{{{layout.WRAP_AT * _DIGIT:g}pt}}"
    return "r" if column.numeric else "l"


def _headings(columns: list[Column], widths: list[int]) -> Iterator[str]:
    shared, rules, at = [], [], 0
    for name, span in cells.upper_headings(columns):
        room = sum(widths[at : at + span]) + splitting.PADDING * (span - 1)
        shared.append(rf"\multicolumn{{{span}}}{{c}}{{{_stacked(name, max(room, 12), 'c')}}}")
        rules += [rf"\cmidrule(lr){{{at + 1}-{at + span}}}"] if name else []
        at += span
    if shared:
        yield from (" & ".join(shared) + r" \\", "".join(rules))
    own = [
        _stacked(c.heading, max(width, 5), "r" if c.numeric else "l") for c, width in zip(columns, widths, strict=True)
    ]
    yield " & ".join(own) + r" \\"


def _stacked(text: str, width: int, side: str) -> str:
    lines = [escaped(line) for line in textwrap.wrap(text, width, break_on_hyphens=False)]
    rows = r"\\".join(lines)
    return rows if len(lines) < 2 else rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{rows}\end{{tabular}}"


def _cells(column: Column, wrapped: bool) -> list[str]:
    @cache
    def source(text: str) -> str:
        if column.numeric and _NUMBER.fullmatch(text):
            return text.replace("-", "$-$")
        return _breakable(text) if wrapped else escaped(text)

    pairs = zip(map(source, column.texts), column.marked.tolist(), strict=True)
    return [rf"\textbf{{\boldmath {text}}}" if marked else text for text, marked in pairs]


def _breakable(text: str) -> str:
    """Paths and generator specs have no blanks, so a line may also end after their punctuation, or in a long word."""
    pieces = re.findall(r"[^,/_:]{1,20}(?:\s|[,/_:]+|$)|[^,/_:]{1,20}|[,/_:]+", text)
    return "".join(escaped(piece) + ("" if piece[-1] == " " else r"\allowbreak{}") for piece in pieces[:-1]) + escaped(
        "".join(pieces[-1:])
    )
