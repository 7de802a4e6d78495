"""The instances of an irace set-up: given in the scenario, listed in a file, or the files of a folder."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path

from instances.errors import InputError
from orchestrator.tuning.scenarios.irace.keys import Assignments
from orchestrator.tuning.scenarios.irace.text import at, code_lines
from orchestrator.tuning.space.r_values import as_character
from orchestrator.tuning.targets.runner import RunnerTarget
from orchestrator.tuning.targets.shell_words import shell_words


def read_instances(keys: Assignments, side: str, runner: RunnerTarget) -> list[list[str]]:
    """The words of each instance of the side `train` or `test`."""
    start, words = Path(runner.folder), _one_word if runner.quotes_instance else _words
    inline = "instances" if side == "train" else "testInstances"
    if (given := keys.values.get(inline, "")) not in ("", ()):
        with keys.place(inline):
            return [words(as_character(each), None, start) for each in (given if type(given) is tuple else [given])]
    folder, listing = keys.file(f"{side}InstancesDir"), keys.file(f"{side}InstancesFile")
    if side == "train" and "trainInstancesDir" not in keys.values:
        folder = _usual_folder(keys.path.absolute().parent / "Instances", listing, start)
    if listing:
        lines = []
        for number, line in code_lines(listing):
            with at(listing, number):
                lines.append(words(line, folder, start))
    elif folder and folder.is_dir():
        lines = [[str(path)] for path in _files(folder, frozenset())]
    elif side == "test" and folder is None:
        return []
    else:
        cause = f"there is no folder of instances {str(folder or '')!r}, and no file that lists them."
        raise keys.error(f"{side}InstancesDir", cause)
    if not lines:
        raise InputError("there are no instances in it.", listing or folder)
    return lines


def _usual_folder(usual: Path, listing: Path | None, start: Path) -> Path | None:
    """Version 3.5 puts this folder before each line of a list, and 4 does not. The files show which one is meant."""
    if listing is None:
        return usual
    if not usual.is_dir():
        return None
    names = [(shell_words(line, strict=False) or [line])[0] for _, line in code_lines(listing)]
    # The runner may add an extension.
    inside, as_written = (
        any(glob.glob(glob.escape(path) + "*") for path in paths)
        for paths in ([f"{usual}{os.sep}{name}" for name in names], [os.path.join(start, name) for name in names])
    )
    return None if as_written and not inside else usual


def _files(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    """Without hidden ones. Links are followed, except back to a folder that they lie in."""
    try:
        entries = [] if folder.resolve() in above else sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot list the folder: {error.strerror}.", folder) from None
    for path in (each for each in entries if not each.name.startswith(".")):
        if path.is_dir():
            yield from _files(path, above | {folder.resolve()})
        elif path.is_file():
            yield path


def _one_word(line: str, folder: Path | None, start: Path) -> list[str]:
    """In quotes, a line is passed on as it is. It is expanded only if that makes it the path of something."""
    whole = line if folder is None else f"{folder}{os.sep}{line}"
    expanded = os.path.expandvars(os.path.expanduser(whole))
    return [expanded if os.path.exists(os.path.join(start, expanded)) else whole]


def _words(line: str, folder: Path | None, start: Path) -> list[str]:
    """What follows an instance on its line becomes further arguments, unless the whole line names a file."""
    prefix = "" if folder is None else f"{folder}{os.sep}"
    if os.path.exists(os.path.join(start, prefix + line)):
        return [prefix + line]
    first, *others = shell_words(line) or [line]
    words = [prefix + first, *others]
    if re.search(r"[*?[]", line) and not re.search(r"""["'\\]""", line):
        return [match for word in words for match in sorted(glob.glob(word, root_dir=start)) or [word]]
    return words
