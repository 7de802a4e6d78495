"""Calling a program that speaks irace's runner protocol."""

import json
import math
import re
import shlex
from collections.abc import Sequence
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from instances.errors import InputError, shorten
from solvers.outside import process
from solvers.outside.batch_job import wait_for_job
from solvers.outside.black_box import Argument, BlackBox, Call, report_cost, used_up
from solvers.run import Run

Answer: TypeAlias = Literal["cost", "aclib", "time"]
"""What a runner prints: its cost and maybe its time, the line of GenericWrapper4AC, or at most its time."""

SEVERAL = ("{instance}", "{targetRunnerArgs}")
"""The marks that stand for several words, unless they are in quotes."""

_ACLIB = re.compile(r"Result of this algorithm run:\s*(\{.*\})")


def quoted_mark(mark: str) -> str:
    return f"{{quoted {mark[1:]}"


class RunnerCall(Call):
    name: ClassVar[str] = "runner"

    command: tuple[str, ...]
    """With all marks but {configurationID} still to be filled in."""
    switches: tuple[str, ...]
    folder: str
    retries: int = 0
    timeout: float | None = None
    """Seconds for each try."""
    answer: Answer = "cost"
    scheduler: str | None = None
    """The runner only submits a job to this batch system, and prints the job's number."""

    def solve(self, problem: BlackBox, run: Run) -> str:
        words = self.words(problem.instance, run.seed)
        for _ in range(self.retries):
            try:
                return self._call(words, run)
            except InputError:
                continue
        return self._call(words, run)

    def words(self, instance: Argument, seed: int) -> list[str]:
        marks: dict[str, Sequence[str]] = {
            "{instanceID}": [str(instance.number)],
            "{seed}": [str(seed)],
            "{bound}": [] if self.bound is None else [np.format_float_positional(self.bound, trim="-")],
            "{instance}": instance.words,
            "{targetRunnerArgs}": self.switches,
        }
        marks |= {quoted_mark(mark): [" ".join(marks[mark])] for mark in SEVERAL}
        return [filled for word in self.command for filled in _filled(word, marks)]

    def _call(self, words: list[str], run: Run) -> str:
        output = output_of("runner", words, self.folder, self.timeout)
        if self.scheduler:
            wait_for_job(self.scheduler, output)
            return "returned"
        if self.answer == "time":
            time = (numbers_in(output) or [math.nan])[-1]
            run.metrics["runner_seconds"] = time
            return "capped" if used_up(self.bound, time, run) else "returned"
        numbers = _aclib_numbers(output, self.bound) if self.answer == "aclib" else numbers_in(output)
        if not 1 <= len(numbers) <= 2:
            raise refusal("runner", output, "a cost and a time", words)
        cost, time = (*numbers, math.nan)[:2]
        run.metrics["runner_seconds"] = time
        return report_cost(cost, run, capped=used_up(self.bound, time, run))


def output_of(role: str, words: Sequence[str], folder: str, seconds: float | None = None) -> str:
    """What a runner or an evaluator prints. irace also takes an answer from standard error."""
    try:
        ended = process.call(words, folder, seconds=seconds)
    except OSError as error:
        raise InputError(f"cannot start the {role}: {error.strerror}. Check its #! line. {_shown(words)}") from None
    if ended.stopped:
        raise InputError(f"the {role} was killed after {seconds:g} s. {_shown(words)}")
    if ended.status:
        said = " ".join((ended.errors.strip() or ended.output).split())
        raise InputError(f"the {role} ended with {ended.how}: {said[-500:]!r}. {_shown(words)}")
    return ended.output.strip() or ended.errors.strip()


def numbers_in(output: str) -> list[float]:
    """Nothing, unless every word is a number."""
    try:
        return [float(word) for word in output.split()]
    except ValueError:
        return []


def refusal(role: str, output: str, expected: str, words: Sequence[str]) -> InputError:
    return InputError(f"the {role} printed {shorten(' '.join(output.split()), 200)!r}, not {expected}. {_shown(words)}")


def _shown(words: Sequence[str]) -> str:
    return f"The call was: {shorten(shlex.join(words), 2000)}"


def _filled(word: str, marks: dict[str, Sequence[str]]) -> list[str]:
    """Text before a mark joins the first of its words, and text after it the last."""
    words = [] if word else [""]
    for piece in filter(None, re.split(r"(\{[\w ]+\})", word)):
        if filling := marks.get(piece, [piece]):
            words[-1:] = ["".join(words[-1:]) + filling[0], *filling[1:]]
    return words


def _aclib_numbers(output: str, bound: float | None) -> list[float]:
    """Without a cost, the time is the cost. A run that timed out has used up its bound, whatever time it gives."""
    try:
        result = json.loads(_ACLIB.findall(output)[-1])
        status, time = result["status"], float(result.get("runtime", math.nan))
        cost = time if result.get("cost") is None else float(result["cost"])
    except (IndexError, KeyError, TypeError, ValueError):
        return []
    if status == "TIMEOUT":
        return [cost, max(bound or 0, time)]
    return [cost, time] if status in ("SUCCESS", "SAT", "UNSAT") else []
