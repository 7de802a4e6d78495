"""A program that speaks irace's runner protocol as the target."""

import dataclasses
import os
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from instances.errors import InputError
from instances.instance import Instance
from orchestrator.planning.tasks import Recipe, Row, fingerprint
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.r_values import text
from orchestrator.tuning.space.space import Space
from orchestrator.tuning.targets.arguments import file_digest, split_words
from orchestrator.tuning.targets.shell_words import shell_words
from orchestrator.tuning.targets.times import time_in
from orchestrator.tuning.targets.winner_text import as_configuration
from solvers.outside.black_box import BlackBox, Identity
from solvers.outside.runner import Answer, RunnerCall, quoted_mark
from workers.orders import Limits

PROTOCOL = ("{configurationID}", "{instanceID}", "{seed}", "{instance}", "{bound}", "{targetRunnerArgs}")


@dataclass(frozen=True)
class Manner:
    """How a runner is called. `RunnerCall` explains the first four."""

    retries: int = 0
    timeout: float | None = None
    answer: Answer = "cost"
    scheduler: str | None = None
    as_shell: bool = False
    """The switches are one line, in which `~` and variables are expanded."""


def check_program(role: str, program: str) -> None:
    if not shutil.which(program):
        cause = "is not executable. Use chmod +x" if os.path.isfile(program) else "does not exist"
        raise InputError(f"the {role} {program!r} {cause}.")


class RunnerTarget:
    """`command` is the program and its arguments, with the marks of `PROTOCOL`. It is run in `folder`."""

    def __init__(self, command: Sequence[str], folder: Path, space: Space, limits: Limits, manner: Manner) -> None:
        if not folder.is_dir():
            raise InputError(f"the folder {str(folder)!r}, in which the runner is to be called, does not exist.")
        check_program("runner", command[0])
        program = [word for word in command if "{" not in word][: 1 if manner.answer == "aclib" else None]
        self.title = f"the runner {' '.join(map(os.path.basename, program))}"
        self.folder = os.path.abspath(folder)
        self.quotes_instance = any(quoted_mark("{instance}") in word for word in command)
        self.known: dict[int, str] = {}
        """What each configuration's number stands for."""
        self._command, self._limits, self._manner = command, limits, manner
        self._switches = {parameter.name: parameter.switch for parameter in space.parameters}
        # Stored runs keep their ids: {bound}, and whatever else is not in use, is left out.
        code = [file_digest(folder / word) or word for word in command if word != "{bound}"]
        further = [each for each in (manner.timeout, manner.answer) if each not in (None, "cost")]
        lines = [*self._switches.values(), *(v for each in space.parameters for v in each.domain if isinstance(v, str))]
        expanded = [shell_words(line, strict=False) for line in lines if manner.as_shell and {"~", "$"} & set(line)]
        self._digest = fingerprint(code, list(self._switches.items()), *further, *expanded)

    def recipe(self, configuration: Configuration, instance: Instance, bound: float | None = None) -> Recipe:
        manner = dataclasses.asdict(self._manner)
        del manner["as_shell"]
        call = RunnerCall(
            values=configuration.values,
            command=tuple(word.replace("{configurationID}", str(configuration.id)) for word in self._command),
            switches=tuple(self._words(configuration.values)),
            folder=self.folder,
            bound=bound,
            **manner,
        )
        digest = self._digest
        if self._manner.answer == "time":
            # The evaluator finds a run's files by the number, so a run under another number is of no use.
            digest = fingerprint(digest, configuration.id)
            self.known[configuration.id] = fingerprint(digest, configuration.values)
        return Recipe(BlackBox, Identity(target=self.title, digest=digest, bound=bound), call, self._limits)

    def seconds(self, row: Row) -> float | None:
        return time_in(row, "runner_seconds")

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        switches = " ".join(shlex.join(self._words(values)).split())
        return f"# As switches: {switches}\n{as_configuration(values)}"

    def _words(self, values: Values) -> list[str]:
        form = "-{} {}" if self._manner.answer == "aclib" else "{}{}"
        pairs = [form.format(self._switches[name], text(value)) for name, value in values.items()]
        if self._manner.as_shell:
            return shell_words(" ".join(pairs), strict=False)
        return [word for pair in pairs for word in split_words(pair)]
