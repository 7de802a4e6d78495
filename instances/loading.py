"""From what a user writes (a path, a pattern, a catalogue name or a generator spec) to instances."""

import dataclasses
import fnmatch
import glob
import os
from collections.abc import Sequence
from pathlib import Path

from instances.catalogue import catalogue, fetch
from instances.errors import InputError, unknown
from instances.family import Family, families, family
from instances.file import FAMILY as ANY_FILE
from instances.instance import Instance
from instances.parameters import parse_assignments
from instances.spelling import respelled, spelled_as
from instances.text import read_text, split_name

_FOR_PROGRAMS = '\n  A spec with problem = "file" passes any file to your own program.'


def load(reference: str | Path, problem: str | None = None, data: Path | None = None) -> Instance:
    """One instance, from a path, a catalogue name or a generator spec such as `mstc:nodes=25,seed=1`."""
    found = load_all(str(reference), problem, data=data)
    if len(found) > 1:
        raise InputError(f"{str(reference)!r} names {len(found)} instances. Pick one, such as {found[0].name!r}.")
    return found[0]


def load_all(
    reference: str, problem: str | None = None, *, base: Path = Path(), data: Path | None = None
) -> list[Instance]:
    """Every instance that a reference names. Files, relative to `base`, win over catalogue names.

    `FILE#2` is the second instance of a file that holds several.
    """
    if problem is not None:
        family(problem)
    path = base / os.path.expanduser(reference)
    whole, _, member = reference.rpartition("#")
    if os.path.isfile(path):
        found = read(path, problem)
    elif spelled_as(reference.partition(":")[0], families()) in families() and ":" in reference:
        found = [generate(reference)]
    elif whole and member.isdecimal():
        found = load_all(whole, problem, base=base, data=data)
        if not 1 <= int(member) <= len(found):
            raise InputError(f"{whole!r} holds {len(found)} instances; there is no number {member}.")
        found = [found[int(member) - 1]]
    elif files := _matching_files(reference, base, problem):
        found = [instance for file in files for instance in read(file, problem)]
    else:
        found = _named(reference, problem, base, data)
    for instance in found:
        if problem not in (None, instance.problem):
            raise InputError(f"{instance.name!r} is an instance of {instance.problem}, not of {problem}.")
    return found


def read(path: Path, problem: str | None = None) -> list[Instance]:
    """The instances in a file. Without `problem`, the extension decides, or else the one reader that fits."""
    suffix = split_name(path)[1]
    readers = [each for each in families().values() if each.read and each.read is not ANY_FILE.read]
    chosen = [family(problem)] if problem else [each for each in readers if suffix in each.suffixes]
    if len(chosen) == 1:
        return _read_as(chosen[0], path)
    read_text(path)  # A file that cannot be read at all is one error, not one for each reader.
    fits, refusals = {}, []
    for each in chosen or readers:
        try:
            fits[each.problem] = _read_as(each, path)
        except InputError as error:
            refusals.append(f"\n  as {each.problem}: {f'line {error.line}: ' if error.line else ''}{error.cause}")
    if len(fits) == 1:
        return next(iter(fits.values()))
    if fits:
        raise InputError(f"the file fits {' and '.join(fits)}. Say which with --problem or `problem =`.", path)
    raise InputError(f"the file fits no problem's format.{''.join(refusals)}{_FOR_PROGRAMS}", path)


def companions_of(path: Path, problem: str) -> list[Path]:
    """The files beside an instance's file that are part of the instance."""
    endings = [each for suffix in family(problem).companions for each in (suffix, suffix.upper())]
    found = [path.with_name(split_name(path)[0] + ending + packed) for ending in endings for packed in ("", ".gz")]
    return [each for each in found if os.path.isfile(each)]


def generate(spec: str) -> Instance:
    """The instance of a generator spec, `PROBLEM:KEY=VALUE,...`."""
    problem, _, settings = spec.partition(":")
    problem = spelled_as(problem, families())
    generator = family(problem).generator
    if generator is None:
        raise InputError(f"{problem} has no generator.")
    values = parse_assignments([word for word in settings.split(",") if word.strip()])
    instance = generator.build(respelled(values, generator), f"setting of the {problem} generator").generate()
    return dataclasses.replace(instance, generated=True, source=spec)


def _read_as(chosen: Family, path: Path) -> list[Instance]:
    if chosen.read is None:
        raise InputError(f"{chosen.problem} instances are not read from files.", path)
    found = chosen.read(path)
    return _from_source(found if isinstance(found, Sequence) else [found], os.path.abspath(path))


def _from_source(found: Sequence[Instance], source: str) -> list[Instance]:
    return [
        dataclasses.replace(instance, source=source if len(found) == 1 else f"{source}#{number}")
        for number, instance in enumerate(found, 1)
    ]


def _matching_files(pattern: str, base: Path, problem: str | None) -> list[Path]:
    if os.path.isdir(base / os.path.expanduser(pattern)):
        pattern = os.path.join(glob.escape(pattern), "*")
    matches = glob.glob(os.path.expanduser(pattern), root_dir=base, recursive=True)
    companions = {
        suffix for each in families().values() if problem in (None, each.problem) for suffix in each.companions
    }
    files = [base / match for match in sorted(matches) if (base / match).is_file()]
    return [file for file in files if split_name(file)[1] not in companions] or files


def _named(pattern: str, problem: str | None, base: Path, data: Path | None) -> list[Instance]:
    built_in = {name: each for each in families().values() for name in each.built_in}
    problems = {name: each.problem for name, each in built_in.items()}
    problems |= {name: entry.problem for name, entry in catalogue().items()}
    names = [name for name in problems if fnmatch.fnmatchcase(name.lower(), pattern.lower())]
    if glob.has_magic(pattern):
        names = [name for name in names if problem in (None, problems[name])]
        if not names:
            raise InputError(f"the pattern {pattern!r} matches no file in {base.resolve()} and no catalogue name.")
    elif not names:
        if Path(pattern).suffix or os.sep in pattern:
            raise InputError(f"there is no file {str(base / pattern)!r}.")
        raise InputError(f"{unknown('instance', pattern, problems)} It is neither a file nor in the catalogue.")
    entries = [catalogue()[name] for name in names if name not in built_in]
    found = [dataclasses.replace(built_in[n].built_in[n](), source=n) for n in names if n in built_in]
    for entry, path in zip(entries, fetch(entries, data), strict=True):
        found += _from_source(read(path, entry.problem), entry.name)
    return found
