"""A program that speaks irace's runner protocol as the target."""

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
from workers.orders import Limits, Order

PROTOCOL = ("{configurationID}", "{instanceID}", "{seed}", "{instance}", "{bound}", "{targetRunnerArgs}")


@dataclass(frozen=True)
class Manner:
    """How a runner is called. `RunnerCall` explains the first three."""

    retries: int = 0
    answer: Answer = "cost"
    scheduler: str | None = None
    as_shell: bool = False
    """The switches are one line, in which `~` and variables are expanded."""


class _SeveralCalls(Recipe):
    """Its wall limit is for each call of the runner, so the worker must not apply it to the whole task."""

    def order(self, instance: Instance, seed: int) -> Order:
        return super().order(instance, seed)._replace(limits=Limits())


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
        further: list[object] = [manner.answer] if manner.answer != "cost" else []
        if manner.as_shell:
            lines = [
                each.switch + text(value) for each in space.parameters for value in each.domain if type(value) is str
            ]
            lines += self._switches.values()
            further += [words for line in lines if (words := shell_words(line, strict=False)) != split_words(line)]
        self._digest = fingerprint(code, list(self._switches.items()), *further)

    def recipe(self, configuration: Configuration, instance: Instance, bound: float | None = None) -> Recipe:
        manner = self._manner
        is_one_call = not (manner.retries or manner.scheduler)
        call = RunnerCall(
            values=configuration.values,
            command=tuple(word.replace("{configurationID}", str(configuration.id)) for word in self._command),
            switches=tuple(self._words(configuration.values)),
            folder=self.folder,
            bound=bound,
            retries=manner.retries,
            timeout=None if is_one_call else self._limits.wall_limit,
            answer=manner.answer,
            scheduler=manner.scheduler,
        )
        digest = self._digest
        if manner.answer == "time":
            # The evaluator finds a run's files by the number, so a run under another number is of no use.
            digest = fingerprint(digest, configuration.id)
            self.known[configuration.id] = fingerprint(digest, configuration.values)
        identity = Identity(target=self.title, digest=digest, bound=bound)
        return (Recipe if is_one_call else _SeveralCalls)(BlackBox, identity, call, self._limits)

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
