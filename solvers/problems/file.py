"""The problem of an instance that only a user's program understands."""

from typing import Any, ClassVar

from instances.file import FileInstance
from instances.parameters import Parameters
from solvers.problem import Problem, WrongResultError


class FileOptions(Parameters):
    maximize: bool = False
    """The programs maximize. See the columns `profit` and `profit_upper_bound`; `objective` and `lower_bound`
    are their negatives."""


class File(Problem):
    """Any file, for an entry with a `command`. It is passed on unread."""

    name: ClassVar[str] = FileInstance.problem
    Options: ClassVar[type[Parameters]] = FileOptions

    def cost(self, solution: Any) -> float:
        raise WrongResultError("the problem `file` cannot check a solution")
