"""A private temporary folder for Ray's sockets and logs. One that a killed driver left is removed by the next."""

import contextlib
import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

_PREFIX, _HELD = "dualrace-", "held"
_LONGEST_PARENT = 16
"""Ray adds some 70 bytes for its sockets, whose paths may have 103."""


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    parent = tempfile.gettempdir() if len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_PARENT else "/tmp"
    _remove_abandoned(Path(parent))
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    try:
        with (folder / f"{_HELD}.soon").open("w") as held:
            with contextlib.suppress(OSError):  # Without `flock` nobody can tell whether it is abandoned, and it stays.
                fcntl.flock(held, fcntl.LOCK_EX)
                os.rename(held.name, folder / _HELD)
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _remove_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):
            if folder.lstat().st_uid == os.getuid():
                with (folder / _HELD).open("r+") as held:
                    fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    shutil.rmtree(folder)
