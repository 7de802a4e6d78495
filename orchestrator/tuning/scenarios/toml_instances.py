"""The instances of a TOML scenario: loading them, holding some out, and their reference values."""

import csv
import glob
import math
import os
from collections.abc import Sequence
from pathlib import Path

from instances.errors import InputError, shorten, unknown
from instances.instance import Instance
from instances.loading import load_all
from instances.text import read_text
from orchestrator.planning.instance_names import with_unique_names
from orchestrator.planning.tasks import fingerprint
from orchestrator.planning.toml_file import TomlFile
from orchestrator.tuning.scenarios.toml_keys import ScenarioKeys
from orchestrator.tuning.targets.arguments import arguments
from solvers import registry


def training_and_test(file: TomlFile, keys: ScenarioKeys, data: Path | None) -> tuple[list[Instance], list[Instance]]:
    if keys.algorithm:
        training, test = (_load(file, keys, key, data) for key in ("instances", "test_instances"))
        renamed = with_unique_names(training + test)
        training, test = renamed[: len(training)], renamed[len(training) :]
    else:
        training = list(arguments(_lines(file, "instances", keys.instances or ["none"]), file.folder))
        test = list(arguments(_lines(file, "test_instances", keys.test_instances), file.folder, len(training) + 1))
    if keys.test_share:
        held_out = round(keys.test_share * len(training))
        if not 0 < held_out < len(training):
            with file.at("test_share"):
                raise InputError(f"a test_share of {keys.test_share} cannot split {len(training)} instance(s).")
        # By a hash of the name, so that no seed of the race can move an instance across the split.
        chosen = set(sorted(training, key=lambda instance: fingerprint(instance.name))[:held_out])
        training, test = ([each for each in training if (each in chosen) == side] for side in (False, True))
    return training, test


def _load(file: TomlFile, keys: ScenarioKeys, key: str, data: Path | None) -> list[Instance]:
    found: dict[str, Instance] = {}
    for number, reference in enumerate(getattr(keys, key)):
        with file.at(key, number):
            problem = keys.problem and registry.problem_class(keys.problem).name
            given = isinstance(reference, Instance)
            loaded = [reference] if given else load_all(reference, problem, base=file.folder, data=data)
            found |= {each.digest: each for each in loaded}
    return list(found.values())


def _lines(file: TomlFile, key: str, references: Sequence[str]) -> list[list[str]]:
    """Files get their full paths. Any other text is passed on as it is."""
    lines = []
    for number, reference in enumerate(references):
        pattern = os.path.expanduser(reference)
        matches = [pattern] if os.path.isfile(file.folder / pattern) else glob.glob(pattern, root_dir=file.folder)
        if not matches and "*" in reference:
            with file.at(key, number):
                raise InputError(f"the pattern {reference!r} matches no file in {file.folder.resolve()}.")
        lines += [[os.path.abspath(file.folder / match)] for match in sorted(matches)] or [[reference]]
    return lines


def read_reference(path: Path, column: str) -> dict[str, float]:
    """A column of a CSV file, by instance name. Blank cells are left out."""
    lines = read_text(path).split("\n")
    rows = csv.reader(lines, delimiter=max(",;\t", key=next(filter(str.strip, lines), "").count))
    values = {}
    try:
        header = [name.strip().lower() for name in next((row for row in rows if "".join(row).strip()), [])]
        for name in ("instance", column.lower()):
            if name not in header:
                raise InputError(unknown("column", name, header), path, rows.line_num)
        for row in rows:
            cells = dict(zip(header, map(str.strip, row), strict=False))
            if "".join(row[len(header) :]).strip():
                raise InputError("this row has too many cells. A decimal comma must be a point.", path, rows.line_num)
            if cell := cells.get(column.lower()):
                values[cells.get("instance", "")] = _number(cell, path, rows.line_num)
    except csv.Error as error:
        raise InputError(f"this is not valid CSV: {error}.", path, rows.line_num) from None
    return values


def _number(cell: str, path: Path, line: int) -> float:
    try:
        if math.isfinite(value := float(cell)) and value:
            return value
    except ValueError:
        pass
    hint = " A decimal comma must be a point." if "," in cell else ""
    raise InputError(f"a gap needs a finite number other than 0, not {shorten(cell)!r}.{hint}", path, line)
