"""A spec's entry with a `command` as the target. Its runs are the very tasks that `dualrace run` makes of it."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from instances.instance import Instance
from orchestrator.planning.program_keys import ProgramKeys
from orchestrator.planning.programs import Command
from orchestrator.planning.tasks import Recipe, Row
from orchestrator.tuning.scenario import FIXED_SEED
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.targets.times import time_in
from orchestrator.tuning.targets.winner_text import as_spec
from solvers.outside.placeholders import OF_THE_TASK, filled, names_in
from solvers.problem import Problem
from workers.orders import Limits


@dataclass(frozen=True)
class CommandTarget:
    command: Command
    keys: ProgramKeys
    folder: Path
    problem: type[Problem]
    params: Mapping[str, Any]
    """Those that are not tuned."""
    options: Mapping[str, Any]
    limits: Limits
    label: str
    plugins: Sequence[str] = ()

    @property
    def title(self) -> str:
        return f"the program {self.label}"

    def recipe(self, configuration: Configuration, instance: Instance, bound: float | None = None) -> Recipe:
        return self.command.recipe(self.problem, self.options, {**self.params, **configuration.values}, instance, bound)

    def seconds(self, row: Row) -> float | None:
        return time_in(row, "seconds")

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        """A spec for `dualrace run`. A program finds its `files` only if their paths stay as they are."""
        params = {**self.params, **values}
        words = self._without_inactive([*params, *OF_THE_TASK])
        entry = {
            "label": f"{self.label} tuned",
            "command": words if self.keys.files else [self._in_full(word) for word in words],
            "parse": self.keys.parse or None,
            "files": self.keys.files or None,
            "params": params or None,
            "options": self.options or None,
        }
        head = {"plugins": list(self.plugins) or None, "problem": self.problem.name, "seeds": [FIXED_SEED]}
        note = "# Copy this file beside the scenario, where its paths start.\n" if self.keys.files else ""
        return note + as_spec(head | dataclasses.asdict(self.limits), instances, entry)

    def _without_inactive(self, active: Sequence[str]) -> list[str]:
        """`filled` knows which words go with an inactive parameter. Each word that stays is passed through it whole."""
        kept = {f"w{at}": word for at, word in enumerate(self.keys.command) if set(names_in(word)) <= set(active)}
        shown = [
            f"{{w{at}}}" if f"w{at}" in kept and (names_in(word) or "{{" in word) else word
            for at, word in enumerate(self.keys.command)
        ]
        return filled(shown, kept)

    def _in_full(self, word: str) -> str:
        switch, equals, path = ("", "", word) if os.path.isfile(self.folder / word) else word.partition("=")
        return switch + equals + os.path.abspath(self.folder / path) if os.path.isfile(self.folder / path) else word
