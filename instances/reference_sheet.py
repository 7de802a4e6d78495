"""A user's sheet of reference values, such as optima, and the instances that its rows mean."""

import csv
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from instances.errors import InputError, shorten, unknown
from instances.instance import Instance
from instances.reference_numbers import read_numbers
from instances.text import read_text

_NAME_COLUMNS = ("instance", "instances", "instance name", "name", "file", "file name", "filename", "problem")
_DELIMITERS = (";", "\t", ",", "|", " ")
_HEADER_LINES = 200
_EXTENSION = re.compile(r"(?<=[^/])(\.[A-Za-z][A-Za-z0-9]{0,5})??(\.gz)?$", re.IGNORECASE)


class Matched(NamedTuple):
    values: dict[str, float | None]
    """By the name of each instance that has a row. None stands for a cell such as n/a."""
    unmatched: list[str]
    """The sheet's names that have a value and mean no instance, or several."""


def read_sheet(path: Path, column: str) -> dict[str, float | None]:
    """One column by the names in the sheet, which stand under `instance` or the like, or else first."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError("this is a workbook. Save the sheet as CSV.", path)
    lines = read_text(path).split("\n")
    start, delimiter, header = _find_header(lines, column, path)
    if header.count(_title(column)) > 1:
        raise InputError(f"several columns are called {column!r}. Rename all but one.", path, start)
    place = header.index(_title(column))
    others = [index for index in range(len(header)) if index != place]
    named = next((index for title in _NAME_COLUMNS for index in others if header[index] == title), None)
    rows = {}
    for line, row in _rows(lines, start, delimiter, path):
        split = delimiter == "," and len(row) > len(header) and row[place + 1].rstrip("* ").isdecimal()
        if split or "".join(row[len(header) :]).strip():
            hint = " A number with a comma needs quotes, or semicolons between the cells." * (delimiter == ",")
            raise InputError(f"this row has more cells than the header.{hint}", path, line)
        if len(row) > place and _title(row[place]) != header[place]:
            rows[line] = row + [""] * len(header)
    if named is None:
        texts = {index: "".join(row[index].strip() for row in rows.values()) for index in others}
        named = max(
            others, key=lambda index: (any(map(str.isalpha, texts[index])) and index < place, bool(texts[index]))
        )
    cells = {line: row[place] for line, row in rows.items() if row[named].strip()}
    values: dict[str, float | None] = {}
    for line, value in read_numbers(cells, delimiter, path).items():
        name = rows[line][named].strip().rstrip("*").strip()
        if value is not None and values.get(name) not in (None, value):
            raise InputError(f"{shorten(name)!r} has two values, {values[name]} and {value}.", path, line)
        values[name] = values.get(name) if value is None else value
    return values


def match(sheet: Mapping[str, float | None], instances: Iterable[Instance]) -> Matched:
    """Exact names go first, then those that differ in their extension, and then in letter case."""
    spellings = {instance.name: _spellings(instance) for instance in instances}
    names, values = dict.fromkeys(sheet), {}
    settled: set[str] = set()
    for fold in (str, str.casefold):
        for cut_ours, cut_theirs in ((False, False), (True, False), (True, True)):
            owners, claims = defaultdict(set), defaultdict(list)
            for instance, paths in spellings.items():
                for spelling in (_key(instance, False), *(_key(path, cut_ours) for path in paths)):
                    owners[fold(spelling)].add(instance)
            for name in names:
                if len(meant := owners[fold(_key(name, cut_theirs))]) == 1 and not meant & settled:
                    claims[next(iter(meant))].append(name)
            for instance, claimants in claims.items():
                if len(agreed := {sheet[name] for name in claimants}) == 1:
                    values[instance] = agreed.pop()
                    for name in claimants:
                        del names[name]
            settled |= claims.keys()
    return Matched(values, [name for name in names if sheet[name] is not None])


def _spellings(instance: Instance) -> list[str]:
    """Every end of its path. That of one of several instances in a file has its number, as in `gap1.txt#2`."""
    parts = instance.source.split(os.sep)
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _key(name: str, without_extension: bool) -> str:
    name = re.sub(r"^(\.\.?/)+", "", unicodedata.normalize("NFC", name).replace("\\", "/"))
    return _EXTENSION.sub("", name, count=1) if without_extension else name


def _title(cell: str) -> str:
    return " ".join(cell.replace("_", " ").strip().lstrip("#").casefold().split())


def _find_header(lines: Sequence[str], column: str, path: Path) -> tuple[int, str, list[str]]:
    """Its line, the delimiter and the titles. A title or a comment may have the column's name among its words."""
    declared = re.fullmatch(r'"?sep=(.)"?[;,\s]*', lines[0].lstrip(), re.IGNORECASE)
    found = [
        (number, delimiter, [_title(cell) for cell in _cells(line, delimiter)])
        for number, line in enumerate(lines[:_HEADER_LINES], 1)
        for delimiter in (declared[1] if declared else _DELIMITERS)
        if len(line) < csv.field_size_limit()
    ]

    def likelihood(candidate: tuple[int, str, list[str]]) -> tuple[bool, ...]:
        number, delimiter, titles = candidate
        below = next((line for line in lines[number:] if line.strip(' \t;,"')), "")
        has_numbers = any(re.fullmatch(r"\W*\d[\d\W]*", cell) for cell in _cells(below[:10_000], delimiter)[1:])
        has_names = any(title in _NAME_COLUMNS for title in titles)
        return delimiter != " ", not _is_comment(lines[number - 1]), has_names, has_numbers

    tables = [each for each in found if len(each[2]) > 1]
    headers = [each for each in tables if _title(column) in each[2]]
    if any(delimiter != " " for _, delimiter, _ in tables):  # Then words between spaces are prose, or no cells at all.
        headers = [each for each in headers if each[1] != " " or all(likelihood(each)[2:])]
    if headers:
        return max(headers, key=likelihood)
    if not tables:
        raise InputError(f"the sheet needs a header with the columns instance and {column}.", path)
    number, _, titles = max(tables, key=likelihood)
    raise InputError(unknown("column", column, (shorten(title) for title in titles if title)), path, number)


def _is_comment(line: str) -> bool:
    return bool(re.match(r'[ \t"]*(#(?!N/?[AV]\b)|%|//|\* )', line))


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.expandtabs().strip().lstrip("# ") if delimiter == " " else line
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _rows(lines: Sequence[str], start: int, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """The rows below the header, each with the line on which it ends."""
    body = ("" if _is_comment(line) and '"' not in line[1:] else line for line in lines[start:])
    body = (line.expandtabs().strip() if delimiter == " " else line for line in body)
    rows = csv.reader((f"{line}\n" for line in body), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in rows:
            if row and row[-1].endswith("\n") and start + rows.line_num == len(lines):
                raise csv.Error("a quote is never closed")
            if row and not _is_comment(row[0]):
                yield start + rows.line_num, row
    except csv.Error as error:
        raise InputError(f"this is not valid CSV: {error}.", path, start + rows.line_num) from None
