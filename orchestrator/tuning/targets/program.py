"""A program that speaks irace's runner protocol as the target."""

import os
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path

from instances.errors import InputError
from instances.instance import Instance
from orchestrator.planning.tasks import Recipe, fingerprint
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.r_values import text
from orchestrator.tuning.space.space import Space
from orchestrator.tuning.targets.arguments import file_digest, split_words
from orchestrator.tuning.targets.winner_text import as_configuration
from solvers.outside.black_box import BlackBox, Identity
from solvers.outside.runner import ProgramCall
from workers.orders import Limits

PROTOCOL = ("{configurationID}", "{instanceID}", "{seed}", "{instance}", "{targetRunnerArgs}")


class ProgramTarget:
    """`command` is the program and its arguments, with the marks of `PROTOCOL`. It is run in `folder`."""

    def __init__(self, command: Sequence[str], folder: Path, space: Space, limits: Limits, retries: int = 0) -> None:
        if not folder.is_dir():
            raise InputError(f"the folder {str(folder)!r}, in which the runner is to be called, does not exist.")
        if not shutil.which(command[0]):
            cause = "is not executable. Use chmod +x" if os.path.isfile(command[0]) else "does not exist"
            raise InputError(f"the runner {command[0]!r} {cause}.")
        program = [word for word in command if "{" not in word]
        self.title = f"the runner {' '.join(map(os.path.basename, program))}"
        self._command, self._folder, self._limits, self._retries = command, folder, limits, retries
        self._switches = {parameter.name: parameter.switch for parameter in space.parameters}
        code = [file_digest(folder / word) or word for word in command]
        self._identity = Identity(target=self.title, digest=fingerprint(code, list(self._switches.items())))

    def recipe(self, configuration: Configuration, instance: Instance) -> Recipe:
        call = ProgramCall(
            values=configuration.values,
            command=tuple(word.replace("{configurationID}", str(configuration.id)) for word in self._command),
            switches=tuple(self._words(configuration.values)),
            folder=os.path.abspath(self._folder),
            retries=self._retries,
        )
        return Recipe(BlackBox, self._identity, call, self._limits)

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        switches = " ".join(shlex.join(self._words(values)).split())
        return f"# As switches: {switches}\n{as_configuration(values)}"

    def _words(self, values: Values) -> list[str]:
        return [word for name, value in values.items() for word in split_words(self._switches[name] + text(value))]
