"""Calling a program that speaks irace's runner protocol."""

import math
import shlex
import subprocess
from typing import ClassVar

from instances.errors import InputError, shorten
from solvers.outside.black_box import Argument, BlackBox, Call, report_cost
from solvers.run import Run


class ProgramCall(Call):
    name: ClassVar[str] = "runner"

    command: tuple[str, ...]
    """With {instance}, {instanceID} and {seed} still to be filled in."""
    switches: tuple[str, ...]
    folder: str
    retries: int = 0

    def solve(self, problem: BlackBox, run: Run) -> str:
        words = self._words(problem.instance, run.seed)
        for _ in range(self.retries):
            try:
                return self._call(words, run)
            except InputError:
                continue
        return self._call(words, run)

    def _words(self, instance: Argument, seed: int) -> list[str]:
        several = {"{instance}": instance.words, "{targetRunnerArgs}": self.switches}
        single = {"{instanceID}": instance.number, "{seed}": seed, "{instance}": " ".join(instance.words)}
        words: list[str] = []
        for word in self.command:
            if word not in several:
                for mark, value in single.items():
                    word = word.replace(mark, str(value))
                words.append(word)
            else:
                words += several[word]
        return words

    def _call(self, words: list[str], run: Run) -> str:
        call = f"The call was: {shorten(shlex.join(words), 2000)}"
        try:
            done = subprocess.run(words, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            raise InputError(f"cannot start the runner: {error.strerror}. Check its #! line. {call}") from None
        output, errors = (" ".join(text.decode(errors="replace").split()) for text in (done.stdout, done.stderr))
        if done.returncode:
            raise InputError(f"the runner ended with status {done.returncode}: {(errors or output)[-500:]!r}. {call}")
        try:
            cost, *time = map(float, output.split())
            (run.metrics["runner_seconds"],) = time or [math.nan]
        except ValueError:
            raise InputError(f"the runner printed {shorten(output, 200)!r}, not a cost and a time. {call}") from None
        return report_cost(cost, run)
