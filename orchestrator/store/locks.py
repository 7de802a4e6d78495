"""Locks that a killed holder does not leave shut, also on file systems without `flock`, as many clusters have."""

import _thread
import errno
import logging
from pathlib import Path

import filelock

log = logging.getLogger("dualrace")

LEASE_SECONDS = 30.0
"""A holder on another machine that shows no sign of life for this long counts as dead."""

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def locked(path: Path, *, wait: bool = True) -> filelock.AcquireReturnProxy:
    """Take a lock, for a `with` block. Without `wait`, a living holder raises `filelock.Timeout`."""
    try:
        return filelock.FileLock(path, fallback_to_soft=False).acquire(blocking=wait)
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
    lease = filelock.SoftFileLease(f"{path}.lease", lease_duration=LEASE_SECONDS, on_compromise=_stop)
    try:
        return lease.acquire(blocking=False)
    except filelock.Timeout:
        log.info("%s is taken. Watching for %.0f s whether its holder is alive.", lease.lock_file, LEASE_SECONDS)
    return lease.acquire(timeout=-1 if wait else 1.2 * LEASE_SECONDS + 1, poll_interval=LEASE_SECONDS / 100)


def _stop(loss: filelock.LeaseCompromise) -> None:
    """A holder that was suspended may wake up to find a successor, and must not write beside it."""
    log.warning("The lock %s is lost (%s), so this command stops.", loss.lock_file, loss.reason)
    _thread.interrupt_main()
