"""Starting a local Ray or joining a running one, and leaving nothing of it behind."""

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

from instances.errors import InputError
from orchestrator.cluster import privacy, ray_token
from orchestrator.cluster.janitor import janitor
from orchestrator.cluster.ray_address import check_address
from orchestrator.cluster.scratch import scratch_folder

log = logging.getLogger("dualrace")

_TRIES = 3
_PATIENT = {
    "RAY_agent_register_timeout_ms": "300000",
    "RAY_gcs_server_port_wait_time_s": "120",
    "RAY_worker_register_timeout_seconds": "300",
    "RAY_health_check_timeout_ms": "60000",
}
"""On one machine, a process that is slow to answer is starved and not lost."""
_TASKS_FIRST = {"RAY_worker_niceness": "2"}
"""Just behind the driver, which feeds them. With Ray's 15, the MLflow mirror would slow the timed tasks."""
_UNNEEDED = ("start_monitor", "start_log_monitor", "start_api_server")
"""The autoscaler, the log forwarder and the usage reporter, for which `ray.init` has no switch."""


@contextlib.contextmanager
def local_ray(cores: int) -> Iterator[Any]:
    """Its logs go with it, unless the user has given them a place with `RAY_TMPDIR`."""
    with _imported(privacy.LOOPBACK_ONLY | _PATIENT | _TASKS_FIRST) as (ray, scratch), janitor(scratch) as entrust:
        for tries_left in reversed(range(_TRIES)):
            earlier, started = set(psutil.Process().children()), None
            try:
                try:
                    _start(ray, scratch, cores)
                except Exception as error:  # Some of Ray's waits are fixed, and too short for a busy machine.
                    if not tries_left:
                        raise OSError(f"Ray did not start: {_one_line(error)}") from None
                    log.warning("Ray did not start, and is tried again: %s", _one_line(error))
                    continue
                started = set(psutil.Process().children()) - earlier
                entrust(_family(started))
                yield ray
                return
            finally:
                _shut_down(ray, started or set(psutil.Process().children()) - earlier)


def _start(ray: Any, scratch: Path, cores: int) -> None:
    hidden = dict.fromkeys(privacy.TRACKER_VARIABLES)
    variables = hidden | privacy.ray_home(scratch) | ray_token.variables(may_make=True) | _absolute_import_path()
    options = {} if "RAY_TMPDIR" in os.environ else {"_temp_dir": str(scratch)}
    with contextlib.ExitStack() as changes:
        changes.enter_context(privacy.environment(variables))
        # Ray reads whether to keep to loopback when it is imported, which may have been long ago.
        constants = ray._private.ray_constants
        outward = constants.env_bool(constants.ENABLE_RAY_CLUSTERS_ENV_VAR, False)
        changes.enter_context(_replaced(constants, "ENABLE_RAY_CLUSTER", outward))
        for name in _UNNEEDED:
            changes.enter_context(_replaced(ray._private.node.Node, name, lambda *_, **__: None))
        _init(ray, scratch, "local", num_cpus=cores, include_dashboard=False, **options)


@contextlib.contextmanager
def remote_ray(address: str) -> Iterator[Any]:
    check_address(address)
    with _imported({}) as (ray, scratch):
        try:
            try:
                with privacy.environment(ray_token.variables(may_make=False)):
                    _init(ray, scratch, address)
            except Exception as error:
                cause = privacy.without_credentials(_one_line(error), address)
                raise InputError(f"cannot use the Ray cluster at {privacy.redacted(address)}: {cause}") from None
            yield ray
        finally:
            ray.shutdown()


@contextlib.contextmanager
def _imported(settings: dict[str, str]) -> Iterator[tuple[Any, Path]]:
    """Ray, imported under the quiet settings, and a scratch folder. A value that the user has set wins."""

    def unless_set(values: dict[str, str]) -> contextlib.AbstractContextManager[None]:
        return privacy.environment({key: value for key, value in values.items() if key not in os.environ})

    with unless_set(privacy.QUIET | {"RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1"}):  # It dumps a stack on SIGTERM.
        import ray

        relayed = _replaced(ray._private.worker, "print_to_stdstream", _relay)
        with unless_set(settings), relayed, scratch_folder() as scratch:
            yield ray, scratch


@contextlib.contextmanager
def _replaced(module: Any, name: str, value: Any) -> Iterator[None]:
    before = getattr(module, name, None)
    setattr(module, name, value)
    try:
        yield
    finally:
        setattr(module, name, before)


def _relay(data: dict[str, Any], **_: Any) -> None:
    """Ray would print its notices, with pages of its logs, among the results on standard output."""
    for notice in data["lines"]:
        log.warning("Ray: %s.", notice.strip().partition("\n")[0].partition(". ")[0].rstrip(".")[:300])


def _init(ray: Any, scratch: Path, address: str, **options: Any) -> None:
    """Ray puts the working directory on its workers' import path, where a user's `solvers.py` would hide ours."""
    ray_token.reload(ray)
    on_termination = signal.getsignal(signal.SIGTERM)
    try:
        with contextlib.chdir(scratch):
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
    finally:
        if on_termination is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_termination)


def _absolute_import_path() -> dict[str, str]:
    folders = os.environ.get("PYTHONPATH")
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, folders.split(os.pathsep)))} if folders else {}


def _family(started: set[psutil.Process]) -> set[psutil.Process]:
    family = set(started)
    for process in started:
        with contextlib.suppress(psutil.Error):
            family.update(process.children(recursive=True))
    return family


def _shut_down(ray: Any, started: set[psutil.Process]) -> None:
    """Ray leaves its agents and workers to notice that it is gone, and after a broken start everything."""
    family = _family(started)
    try:
        ray.shutdown()
    finally:
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(started, timeout=1)


def _one_line(error: BaseException) -> str:
    cause = f" ({error.__cause__})" if error.__cause__ else ""
    return " ".join(f"{error}{cause}".split())[:700] or type(error).__name__
