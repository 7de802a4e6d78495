"""Waiting for the job that a runner has submitted, as irace's `batchmode` does."""

import re
import time

from instances.errors import InputError, shorten
from solvers.outside import process

QUERIES = {
    "slurm": ("squeue", "--noheader", "-j"),
    "sge": ("qstat", "-j"),
    "pbs": ("qstat",),
    "torque": ("qstat",),
    "htcondor": ("condor_q",),
}
"""Each lists the job whose number follows, for as long as it waits or runs."""

_LONGEST_PAUSE = 10.0
_UNREACHABLE = re.compile(r"connect|contact|timed out", re.IGNORECASE)


def wait_for_job(scheduler: str, output: str) -> None:
    if not re.fullmatch(r"\w[\w.@\[\]-]*", job := output.strip()):
        raise InputError(f"with batchmode the runner must print its job's number alone, not {shorten(output, 200)!r}.")
    pause = 0.1
    while _is_listed(scheduler, job):
        time.sleep(pause)
        pause = min(1.5 * pause, _LONGEST_PAUSE)


def _is_listed(scheduler: str, job: str) -> bool:
    try:
        ended = process.call([*QUERIES[scheduler], job], "/")
    except OSError as error:
        raise InputError(f"cannot start {QUERIES[scheduler][0]}: {error.strerror}.") from None
    if ended.status:  # It has forgotten the job, unless it could not be asked.
        return bool(_UNREACHABLE.search(ended.errors))
    # The list may cut off what follows the number, and Torque goes on listing a job in the state C.
    number = re.compile(rf"(?<!\S){re.split(r'[^0-9A-Za-z]', job)[0]}(?![^\s._@\[])")
    rows = [line.split() for line in ended.output.splitlines() if number.search(line)]
    return any(scheduler not in ("pbs", "torque") or row[-2:-1] not in (["C"], ["F"]) for row in rows)
