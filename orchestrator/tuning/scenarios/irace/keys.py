"""irace's `scenario.txt`: assignments of constants, and what becomes of each key here."""

import re
from pathlib import Path
from typing import Any

from instances.errors import InputError, shorten, unknown
from orchestrator.tuning.scenarios.irace.text import at, code_lines
from orchestrator.tuning.space.expressions import STRING, Expression

METHOD = {
    "testType": "test",
    "confidence": "confidence",
    "firstTest": "first_test",
    "eachTest": "each_test",
    "mu": "mu",
    "nbIterations": "iterations",
    "minNbSurvival": "survivors",
    "nbConfigurations": "race_size",
    "nbExperimentsPerIteration": "race_budget",
    "elitist": "elitist",
    "elitistNewInstances": "new_instances",
    "elitistLimit": "patience",
    "softRestart": "soft_restart",
    "softRestartThreshold": "restart_distance",
    "sampleInstances": "shuffle",
    "postselection": "final_race",
}
"""The keys that set the race, each with its name in `Method`."""

_USED = """parameterFile forbiddenFile configurationsFile digits execDir maxExperiments seed deterministic parallel
    instances trainInstancesDir trainInstancesFile testInstances testInstancesDir testInstancesFile testNbElites
    targetRunner targetRunnerLauncher targetRunnerLauncherArgs targetCmdline targetRunnerRetries targetRunnerTimeout"""
_WITHOUT_EFFECT = """scenarioFile logFile quiet debugLevel loadBalancing mpi budgetEstimation minMeasurableTime
    cappingType cappingAfterFirstTest boundType boundDigits boundPar boundAsTimeout"""
"""These concern irace's own output and processes, or matter only beside a key that is refused."""
_REFUSED = {
    "maxTime": "Give the budget in runs, with maxExperiments.",
    "minExperiments": "Give the budget with maxExperiments.",
    "capping": "Runs are not capped; targetRunnerTimeout sets a fixed limit.",
    "boundMax": "Runs are not capped; targetRunnerTimeout sets a fixed limit.",
    "targetEvaluator": "The runner must print the cost itself.",
    "batchmode": "Use a Ray cluster, with --address.",
    "recoveryFile": "A tuning resumes by itself from its output folder.",
    "blockSize": "Instances are raced one by one, or eachTest at a time.",
    "testIterationElites": "Only the final elites are tested.",
    "forbiddenExps": "Use forbiddenFile, or [forbidden] in the parameter file.",
    "initConfigurations": "Use configurationsFile.",
    "parameters": "Use parameterFile.",
    **dict.fromkeys(["repairConfiguration", "targetRunnerParallel", "targetRunnerData", "aclib"], "It needs R."),
}
"""Each is accepted while it has irace's default."""
_KNOWN = {key.lower(): key for key in [*METHOD, *_USED.split(), *_WITHOUT_EFFECT.split(), *_REFUSED]}


class Assignments:
    """The values of a scenario file. One that is NA or NULL is as good as absent."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.values: dict[str, Any] = {}
        self.lines: dict[str, int] = {}
        statement, start = "", 0
        for number, line in code_lines(path):
            statement, start = f"{statement} {line}", start if statement else number
            bare = re.sub(STRING, "", statement)
            if bare.count("(") <= bare.count(")") and not bare.endswith(("=", "<-")):
                for part in re.findall(rf"(?:{STRING}|[^;])+", statement):
                    with at(path, start):
                        self._assign(part.strip(), start)
                statement = ""
        if statement:
            raise InputError("this assignment does not end.", path, start)

    def place(self, key: str) -> Any:
        return at(self.path, self.lines.get(key))

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.values.get(key, default), str):
            raise InputError(f"{key} must be text in quotes.", self.path, self.lines[key])
        return value

    def number(self, key: str, default: int, most: int) -> int:
        value = self.values.get(key, default)
        try:
            if 0 <= float(value) <= most and float(value) % 1 == 0:
                return int(float(value))
        except (TypeError, ValueError):
            pass
        raise InputError(f"{key} must be a whole number from 0 to {most:,}.", self.path, self.lines[key])

    def _assign(self, statement: str, line: int) -> None:
        if not (found := re.fullmatch(r"([\w.]+)\s*(?:<-|=)(.*)", statement)):
            raise InputError(f"expected KEY = VALUE, found {shorten(statement)!r}. R code is not run.")
        key, source = _KNOWN.get(found[1].lower(), found[1]), found[2].strip()
        if key not in _KNOWN.values() and not key.startswith("."):
            raise InputError(unknown("key", key, _KNOWN.values()))
        if key in _REFUSED and source not in _neutral(key):
            raise InputError(f"{key} is not supported, and ignoring it would change the result. {_REFUSED[key]}")
        if re.match(r"function\b", source):
            raise InputError(f"{key} is an R function, and R code is not run.")
        expression, known = Expression(source), {"T": True, "F": False, **self.values}
        if missing := expression.names - known.keys():
            raise InputError(f"{min(missing)!r} has no value. Text needs quotes.")
        self.lines[key] = line
        self.values.pop(key, None)
        if (value := expression(known)) is not None:
            self.values[key] = value


def _neutral(key: str) -> set[str]:
    off = {"1", "1L"} if key == "blockSize" else {"0", "0L", "FALSE", "F", '"0"'}
    return off | {"NA", "NULL", '""', "''"}
