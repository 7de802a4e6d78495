"""An instance as a program gets it: its own file, or else a written one."""

import contextlib
import dataclasses
import functools
import hashlib
import os
import re
import tempfile
import weakref
from dataclasses import dataclass
from pathlib import Path

from instances.catalogue import catalogue, find
from instances.errors import InputError
from instances.family import family
from instances.file import FileInstance
from instances.instance import Instance
from instances.loading import companions_of, read
from orchestrator.plugins.attachments import Attachment, Parcels, parcels_of
from workers.node_files import File


@dataclass(frozen=True)
class InstanceFiles:
    files: tuple[File, ...]
    """The one that `{instance}` names, and then its companions."""
    parcels: Parcels

    @functools.cached_property
    def identity(self) -> list[tuple[str, str]]:
        """A program may tell the format by the extension. The rest of the name is no part of a task's id."""
        return [(os.path.splitext(file.path)[1], file.digest) for file in self.files]


_known: weakref.WeakKeyDictionary[Instance, InstanceFiles] = weakref.WeakKeyDictionary()


def instance_files(instance: Instance, data: Path | None = None) -> InstanceFiles:
    """The first call for an instance must be made where its problem is known, as inside `plugins.using`."""
    if instance not in _known:
        path = _own_file(instance, data)
        _known[instance] = _written(instance) if path is None else _on_disk(instance, path)
    return _known[instance]


def _own_file(instance: Instance, data: Path | None) -> Path | None:
    """It must hold this instance alone. One that was edited in Python still has the `source` that it came from."""
    if isinstance(instance, FileInstance):
        return Path(instance.source)
    entry = catalogue().get(instance.source)
    path = find(entry, data) if entry else Path(instance.source)
    if path and (entry or path.is_absolute()) and os.path.isfile(path):
        with contextlib.suppress(InputError):
            if [each.digest for each in read(path, instance.problem)] == [instance.digest]:
                return path
    return None


def _on_disk(instance: Instance, path: Path) -> InstanceFiles:
    """The bytes are read again when they are sent, so that planning does not hold a whole collection."""
    if isinstance(instance, FileInstance):
        files = {path: File(path.name, instance.sha256)}
    else:
        paths = [path, *companions_of(path, instance.problem)]
        files = {each: File(each.name, Attachment.read(each).digest) for each in paths}
    parcels: Parcels = {file.digest: functools.partial(_unchanged, each, file.digest) for each, file in files.items()}
    return InstanceFiles(tuple(files.values()), parcels)


def _unchanged(path: Path, digest: str) -> bytes:
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != digest:
        raise InputError("the file has changed during the run. What was stored is safe; run the command again.", path)
    return content


def _written(instance: Instance) -> InstanceFiles:
    chosen = family(instance.problem)
    if chosen.write is None:
        raise InputError(f"a program cannot be given {instance.name!r}: it has no file, and none can be written.")
    name = re.sub(r"[^\w.+=-]", "_", instance.name)[:100] + "".join(chosen.suffixes[:1])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        chosen.write(dataclasses.replace(instance, name="instance"), path)
        written = {each.name: Attachment.read(each) for each in [path, *companions_of(path, instance.problem)]}
    return InstanceFiles(tuple(each.at(name) for name, each in written.items()), parcels_of(written.values()))
