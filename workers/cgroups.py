"""The limits that Linux's control groups put on this process, as a container or a batch system sets them."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

MEMBERSHIP = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")


def cpu_quota() -> float:
    """How many cores' time the process may use; infinite without a quota."""
    quotas = [math.inf]
    for folder in _groups("cpu"):
        words = _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        if len(words) == 2 and all(map(str.isdecimal, words)):
            quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def memory_quota() -> float:
    """In bytes; infinite without a limit."""
    files = [folder / name for folder in _groups("memory") for name in ("memory.max", "memory.limit_in_bytes")]
    return min((int(word) for file in files for word in _words(file) if word.isdecimal()), default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """The process's group and those above it, in both versions. A container sees its own group as the top one."""
    with contextlib.suppress(OSError):
        for line in MEMBERSHIP.read_text(errors="surrogateescape").splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top, below = MOUNT / controller if controllers else MOUNT, Path(group.lstrip("/"))
                yield from (top / each for each in (below, *below.parents))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
