"""The instances of a TOML scenario: loading them, holding some out, and their reference values."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from instances.errors import InputError
from instances.instance import Instance
from instances.loading import load_all
from orchestrator.planning.instance_names import with_unique_names
from orchestrator.planning.tasks import fingerprint
from orchestrator.planning.toml_file import TomlFile
from orchestrator.tuning.scenarios.toml_keys import ScenarioKeys
from orchestrator.tuning.targets.arguments import arguments
from solvers import registry


def training_and_test(file: TomlFile, keys: ScenarioKeys, data: Path | None) -> tuple[list[Instance], list[Instance]]:
    if keys.loads_instances:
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
