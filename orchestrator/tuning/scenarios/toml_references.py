"""The reference values of a TOML scenario: for the gaps in the report, or as what an algorithm is to reach."""

import logging
from collections.abc import Sequence

from instances.errors import InputError
from instances.instance import Instance
from instances.reference_sheet import Matched
from instances.spelling import respelled
from orchestrator.planning.references import read_matched, references
from orchestrator.planning.spec import ReferenceKeys
from orchestrator.planning.toml_file import TomlFile
from orchestrator.tuning.scenarios.toml_keys import ReachKeys, ScenarioKeys
from orchestrator.tuning.targets.times import Reach
from solvers.outside.timed import RISING

log = logging.getLogger("dualrace")


def read_references(
    file: TomlFile, keys: ScenarioKeys, training: Sequence[Instance], test: Sequence[Instance]
) -> tuple[dict[str, float], str]:
    """The values for the report, in the sign of the goal, and their name. A time has no gap to them."""
    if keys.reference is None or keys.reach is not None:
        return {}, ""
    given, sheet = _sheet(file, keys.reference, [*training, *test])
    compared = test or training
    is_negated = keys.goal.column in ("lower_bound", "objective")
    values = {
        each.name: -value if is_negated and _maximizes(keys, each) else value
        for each in compared
        if (value := sheet.values.get(each.name))
    }
    if zeros := sum(sheet.values.get(each.name) == 0 for each in compared):
        log.warning("%d instance(s) have the %s 0, to which there is no gap in percent.", zeros, given.column)
    elif not values:
        with file.at("reference"):
            raise InputError(f"{given.file} has no {given.column} for instances such as {compared[0].name!r}.")
    return values, given.column if values else ""


def read_reach(file: TomlFile, keys: ScenarioKeys, instances: Sequence[Instance]) -> Reach | None:
    if keys.reach is None:
        return None
    with file.at("reach"):
        reach = ReachKeys.build(respelled(keys.reach, ReachKeys), "key of reach")
        if any(_maximizes(keys, each) != reach.column.startswith("profit") for each in instances):
            raise InputError("a maximization reaches a profit or profit_upper_bound, and a minimization the other two.")
        if reach.value is not None:
            return Reach(reach.column, {each.name: reach.value for each in instances})
        given, sheet = (None, Matched({}, [])) if keys.reference is None else _sheet(file, keys.reference, instances)
        known = references(instances, given, sheet, use_catalogue=not _is_turned(keys)).values
        if missing := [each.name for each in instances if each.name not in known]:
            raise InputError(f"a gap needs a reference value for every instance, and {missing[0]!r} has none.")
    share = (reach.gap or 0.0) * (-1 if reach.column in RISING else 1)
    return Reach(reach.column, {name: value + share * abs(value) for name, value in known.items()})


def _sheet(file: TomlFile, table: dict[str, object], instances: Sequence[Instance]) -> tuple[ReferenceKeys, Matched]:
    with file.at("reference"):
        given = ReferenceKeys.build(table, "key of reference")
        return given, read_matched(given, file.folder, instances)


def _is_turned(keys: ScenarioKeys) -> bool:
    return any(name.lower() == "maximize" and value is True for name, value in keys.options.items())


def _maximizes(keys: ScenarioKeys, instance: Instance) -> bool:
    return _is_turned(keys) or getattr(instance, "maximize", False) is True
