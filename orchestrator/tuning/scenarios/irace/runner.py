"""The runner of an irace set-up, its command line, and its evaluator."""

import functools
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from instances.errors import InputError, unknown
from orchestrator.tuning.scenario import Judge
from orchestrator.tuning.scenarios.irace.keys import Assignments
from orchestrator.tuning.space.space import Space
from orchestrator.tuning.targets.judge import EvaluatorProgram
from orchestrator.tuning.targets.runner import PROTOCOL, Manner, RunnerTarget, check_program
from orchestrator.tuning.targets.shell_words import shell_words
from solvers.outside.batch_job import QUERIES
from solvers.outside.runner import Answer, quoted_mark
from workers.orders import Limits

_ACLIB = ("--instance", "{instance}", "--seed", "{seed}", "--config", "{targetRunnerArgs}")


def read_runner(keys: Assignments, folder: Path, space: Space) -> RunnerTarget:
    timeout, retries = keys.real("targetRunnerTimeout") or None, keys.number("targetRunnerRetries", 0, 1000)
    answer: Answer = "time" if keys.text("targetEvaluator") else "aclib" if keys.number("aclib", 0, 1) else "cost"
    manner = Manner(retries, answer, _scheduler(keys), as_shell=True)
    command = _command(keys, answer)
    with keys.place("targetRunner" if os.path.isdir(folder) else "execDir"):
        return RunnerTarget(command, folder, space, Limits(wall_limit=timeout), manner)


def read_evaluator(keys: Assignments, runner: RunnerTarget) -> Callable[[Path], Judge] | None:
    if not (program := _program(keys, "targetEvaluator")):
        return None
    with keys.place("targetEvaluator"):
        check_program("evaluator", program)
    return functools.partial(EvaluatorProgram, program, runner)


def _program(keys: Assignments, key: str) -> str | None:
    """A file beside the scenario goes before a program on the PATH."""
    if (path := keys.file(key)) is None:
        return None
    name = keys.text(key)
    return (shutil.which(name) if os.sep not in name and not os.path.isfile(path) else None) or str(path)


def _scheduler(keys: Assignments) -> str | None:
    if (given := keys.values.get("batchmode", "")) in ("", "0", 0):
        return None
    if (name := str(given).lower()) not in QUERIES:
        raise keys.error("batchmode", unknown("batchmode", str(given), QUERIES))
    if not keys.text("targetEvaluator"):
        raise keys.error("batchmode", "with batchmode the runner only submits a job, so targetEvaluator must be set.")
    with keys.place("batchmode"):
        check_program("command", QUERIES[name][0])
    return name


def _command(keys: Assignments, answer: Answer) -> list[str]:
    runner = _program(keys, "targetRunner") or str(keys.path.absolute().parent / "target-runner")
    if answer == "aclib":
        words = ["--cutoff", "{bound}", *_ACLIB] if keys.real("boundMax") else list(_ACLIB)
    else:
        words = _words(keys, "targetCmdline") or list(PROTOCOL)
    if not (launcher := keys.text("targetRunnerLauncher")):
        return [runner, *(word.replace("{targetRunner}", runner) for word in words if word != "{targetRunner}")]
    if not os.path.isfile(runner):
        raise keys.error("targetRunner", f"the runner {runner!r} does not exist.")
    if "{targetRunner}" not in " ".join(words):
        around = _words(keys, "targetRunnerLauncherArgs") or ["{targetRunner}", "{targetRunnerArgs}"]
        words = [each for word in around for each in _with_arguments(word, words)]
    if os.sep in launcher or os.path.isfile(keys.path.parent / launcher):
        launcher = str(keys.file("targetRunnerLauncher"))
    return [launcher, *(word.replace("{targetRunner}", runner) for word in words)]


def _with_arguments(word: str, arguments: list[str]) -> list[str]:
    """In the launcher's line of version 3.5, {targetRunnerArgs} stands for all arguments of the runner."""
    if word == "{targetRunnerArgs}":
        return arguments
    line = " ".join(quoted_mark(each) if each in ("{instance}", "{targetRunnerArgs}") else each for each in arguments)
    return [word.replace(quoted_mark("{targetRunnerArgs}"), line)]


def _words(keys: Assignments, key: str) -> list[str]:
    with keys.place(key):
        words = shell_words(line := keys.text(key))
        for mark in re.findall(r"(?<!\$)\{\w+\}", line):
            if mark not in (*PROTOCOL, "{targetRunner}"):
                raise InputError(f"{key} has the unknown mark {mark}.")
        if words and "{targetRunnerArgs}" not in line:
            raise InputError(f"{key} needs {{targetRunnerArgs}}, or the runner gets no configuration.")
        if words and key == "targetCmdline" and keys.real("boundMax") and "{bound}" not in line:
            raise InputError(f"with boundMax, {key} needs {{bound}}, or the runner cannot know when to stop.")
    return words
