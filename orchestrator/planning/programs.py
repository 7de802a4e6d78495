"""From an entry with a `command` to recipes. What is wrong with the command is found here, before any task runs."""

import dataclasses
import math
import os
import pickle
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from instances.errors import InputError, shorten, unknown
from instances.instance import Instance
from instances.parameters import Parameters
from orchestrator.planning.instance_files import instance_files
from orchestrator.planning.program_keys import ProgramKeys, patterns_by_column
from orchestrator.planning.tasks import Recipe, Row, fingerprint
from orchestrator.plugins.attachments import Attachment, Parcels, full_path, named_files, parcels_of
from solvers import registry
from solvers.outside.placeholders import OF_THE_TASK, names_in
from solvers.outside.program import Program
from solvers.problem import Problem
from solvers.problems.file import FileOptions
from workers.orders import Limits, Order
from workers.program_job import ProgramJob

__all__ = ["Command", "ProgramKeys"]

_SCRIPTS = (".py", ".jl", ".r", ".sh", ".jar", ".m", ".pl", ".rb", ".js", ".lua", ".gms", ".mod", ".run")
_BACKSTOP_SECONDS = 60
"""A worker ends its program itself, and so keeps the output. It is only killed if it is this late in doing so."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ProgramRecipe(Recipe):
    job: ProgramJob
    code: str
    """A hash of the command, its patterns and its files."""
    attached: Parcels = field(repr=False)

    @cached_property
    def preparation(self) -> str:
        """Our own preprocessing and its version play no part."""
        return fingerprint(self.problem.name, self.options_json, self.code)

    @cached_property
    def pickled(self) -> bytes:
        return pickle.dumps(self.job)

    @property
    def columns(self) -> Row:
        return {"reported": 1, "sense": "max"} if self.job.program.maximize else {"reported": 1}

    def task_id(self, instance: Instance, seed: int) -> str:
        return fingerprint(instance.digest, instance_files(instance).identity, self.digest, seed)

    def order(self, instance: Instance, seed: int) -> Order:
        deadline = self.job.program.deadline(self.limits.time_limit, self.limits.wall_limit)
        backstop = Limits(wall_limit=deadline and deadline + _BACKSTOP_SECONDS)
        return Order(instance.digest, self.preparation, self.pickled, seed, backstop, instance_files(instance).files)

    def parcels(self, instance: Instance) -> Parcels:
        return self.attached | instance_files(instance).parcels


class Command:
    """`names` are those of all its parameters. Its paths start in `folder`, and `data` is the user's data folder."""

    def __init__(
        self, keys: ProgramKeys, folder: Path, names: Collection[str], limits: Limits, data: Path | None = None
    ) -> None:
        _check_names(keys.command, names, limits)
        home = tuple(os.path.expanduser(word) if word.startswith("~/") else word for word in keys.command)
        self._command, self._parse, self._limits, self._data = home, keys.parse, limits, data
        self._folder = folder.resolve()
        self._listed = named_files(keys.files, self._folder)
        self._read: dict[Path, Attachment] = {}
        for path in self._listed:
            self._attachment(path)
        if not names_in(home[0]):
            self._attachment(self._program(home[0]))

    @property
    def title(self) -> str:
        """The name of the program, or of the script that it is given."""
        scripts = [word for word in self._command[1:] if word.lower().endswith(_SCRIPTS) and not names_in(word)]
        return os.path.basename(next(iter(scripts), self._command[0]))

    def check(self, instance: Instance) -> None:
        """Find or write the instance's file, or refuse it. For a plugin's problem, call this inside `using`."""
        instance_files(instance, self._data)

    def recipe(
        self,
        problem: type[Problem],
        options: Mapping[str, Any],
        values: Mapping[str, Any],
        instance: Instance,
        bound: float | None = None,
    ) -> Recipe:
        """Of the problem's options, only the sense counts. A parameter without a value is left out of the call.

        A tuning's `bound` replaces the time limit, and a run that reaches it is capped.
        """
        self.check(instance)
        _check_values(values)
        turned = bool(getattr(registry.build_options(problem, options), "maximize", False))
        maximize = turned or maximizes(instance)
        patterns = patterns_by_column(self._parse, maximize=maximize)
        program = Program(command=self._command, values=dict(values), patterns=patterns, maximize=maximize, bound=bound)
        limits = self._limits if bound is None else dataclasses.replace(self._limits, time_limit=bound)
        own, installed = self._files_of(program.words("\0", 0, limits.time_limit))
        top = os.path.commonpath([self._folder, *own, *installed.values()])
        files = {path: self._attachment(path).at(os.path.relpath(path, top)) for path in [*own, *installed.values()]}
        laid_out, copies = tuple(map(files.__getitem__, own)), {word: files[path] for word, path in installed.items()}
        job = ProgramJob(program, limits, laid_out, os.path.relpath(self._folder, top), copies)
        # Paths count from the spec's folder, so that moving a project computes nothing again.
        content = sorted(self._attachment(path).at(os.path.relpath(path, self._folder)) for path in own)
        content += [self._attachment(path).at(word) for word, path in installed.items()]
        code = fingerprint(self._command, patterns, maximize, bound, content)
        shown = FileOptions(maximize=True) if turned else Parameters()
        parcels = parcels_of(map(self._attachment, files))
        return ProgramRecipe(problem, shown, program, limits, job=job, code=code, attached=parcels)

    def _files_of(self, words: list[str]) -> tuple[list[Path], dict[str, Path]]:
        """The files that are laid out for each task, and by their words those that a node may have itself."""
        own, installed = dict.fromkeys(self._listed), {}
        program = self._program(words[0] if words else "")
        if os.path.isabs(words[0]) or os.sep not in words[0]:
            installed[words[0]] = program
        else:
            own[program] = None
        for word in words[1:]:
            for text in dict.fromkeys([word, word.partition("=")[2]]):
                if not os.path.isfile(path := full_path(text, self._folder)):
                    continue
                if not os.path.isabs(text):
                    own[path] = None
                # Any other full path may be a place for output, or for data that all nodes have.
                elif text == word and (path in own or word.lower().endswith(_SCRIPTS) or os.access(path, os.X_OK)):
                    installed[word] = path
        return list(own), installed

    def _program(self, word: str) -> Path:
        path = full_path(word, self._folder)
        if os.sep not in word:
            if found := "\0" not in word and shutil.which(word):
                return Path(os.path.abspath(found))
            hint = f' For the file beside the spec, write "./{word}".' if os.path.isfile(path) else ""
            hint = hint or " Each argument is a word of its own in the list." * (" " in word)
            raise InputError(f"there is no program {shorten(word)!r} on the PATH.{hint}")
        if not os.path.isfile(path):
            hint = " Each argument is a word of its own in the list." * (" " in word)
            raise InputError(f"there is no program {str(path)!r}.{hint}")
        if not os.access(path, os.X_OK):
            raise InputError(f"the program {str(path)!r} is not executable. Use chmod +x.")
        return path

    def _attachment(self, path: Path) -> Attachment:
        if path not in self._read:
            self._read[path] = Attachment.read(path)
        return self._read[path]


def maximizes(instance: Instance) -> bool:
    """Whether the instance itself says so, as a model's file does."""
    return getattr(instance, "maximize", False) is True


def _check_values(values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        is_text = isinstance(value, str) and "\0" not in value
        if not (is_text or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))):
            raise InputError(f"{name} = {shorten(repr(value))}: a program takes finite numbers, text, true or false.")


def _check_names(command: list[str], names: Collection[str], limits: Limits) -> None:
    used = names_in(*command)
    for name in used:
        if name not in (*OF_THE_TASK, *names):
            cause = unknown("placeholder", name, [*OF_THE_TASK, *names])
            raise InputError(f"{cause} For the text itself, write {{{{{name}}}}}.")
    for name in names:
        if name in OF_THE_TASK:
            raise InputError(f"a program's parameter cannot be called {name}: {{{name}}} comes from the task.")
        if name not in used:
            raise InputError(f"the parameter {name!r} never reaches the program. Put {{{name}}} in the command.")
    if "time_limit" in used and limits.time_limit is None:
        raise InputError("the command has {time_limit}, but no time_limit is set.")
    if set(names_in(command[0])) & set(OF_THE_TASK):
        raise InputError("the command must begin with the program. Each argument is a word of its own in the list.")
