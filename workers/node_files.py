"""Users' files on a node. Each is fetched by the first of the node's workers that needs it, and kept by its content."""

import fcntl
import os
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

SCRATCH = "DUALRACE_SCRATCH"
"""The variable that names the folder to use in place of the system's temporary one."""

_COPIED_BYTES = 1_000_000
"""A task gets its own copy of data up to this size, and a read-only link to anything else."""
_UNTOUCHED = 1_000_000_000
"""The time of change that kept files are given. Root can write through a read-only link, and this shows it."""


class File(NamedTuple):
    path: str
    """Relative to the folder that it is laid out in."""
    digest: str
    executable: bool = False


class NodeFiles:
    def __init__(self, fetch: Callable[[str], bytes]) -> None:
        self._fetch = fetch

    def new_folder(self) -> Path:
        """The caller may remove it. Otherwise it goes with the rest of the node's files."""
        self._root.mkdir(0o700, parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(dir=self._root))

    def lay_out(self, files: Iterable[File], folder: Path) -> None:
        for file in files:
            kept, target = self._kept(file), folder / file.path
            target.parent.mkdir(parents=True, exist_ok=True)
            if not file.executable and kept.stat().st_size <= _COPIED_BYTES:
                target.write_bytes(kept.read_bytes())
                continue
            try:
                os.link(kept, target)  # Through a symbolic link, a script would not find the files beside it.
            except OSError:
                shutil.copy(kept, target)

    def _kept(self, file: File) -> Path:
        path = self._root / f"{file.digest}{'.x' * file.executable}"
        if not _is_untouched(path):
            with open(f"{path}.lock", "w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not _is_untouched(path):
                    fresh = Path(f"{path}.new")
                    fresh.unlink(missing_ok=True)
                    fresh.write_bytes(self._fetch(file.digest))
                    fresh.chmod(0o500 if file.executable else 0o400)
                    os.utime(fresh, (_UNTOUCHED, _UNTOUCHED))
                    fresh.replace(path)
        return path

    @cached_property
    def _root(self) -> Path:
        """Workers hold a shared lock for life. One that finds itself alone removes what earlier ones left."""
        parent = Path(os.environ.get(SCRATCH) or tempfile.gettempdir()).absolute()
        home = parent / f"dualrace-files-{os.getuid()}-{os.uname().nodename}"
        home.mkdir(0o700, parents=True, exist_ok=True)
        found = home.lstat()
        if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o022:
            raise PermissionError(f"{home} is not this user's own folder. Remove it, or set {SCRATCH}")
        users = os.open(home / "users", os.O_CREAT | os.O_RDWR)
        with open(home / "door", "w") as door:  # A lock is let go for a moment while it changes its kind.
            fcntl.flock(door, fcntl.LOCK_EX)
            try:
                fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(home / "files", ignore_errors=True)
            except BlockingIOError:
                pass
            fcntl.flock(users, fcntl.LOCK_SH)
        (home / "files").mkdir(exist_ok=True)
        return home / "files"


def _is_untouched(path: Path) -> bool:
    try:
        return path.stat().st_mtime == _UNTOUCHED
    except FileNotFoundError:
        return False
