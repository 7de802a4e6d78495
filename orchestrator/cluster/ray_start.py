"""Starting a Ray of our own or joining a running one, and leaving nothing of it behind."""

import contextlib
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import psutil

from instances.errors import InputError
from orchestrator.cluster import privacy, ray_private, ray_token
from orchestrator.cluster.capacity import Capacity
from orchestrator.cluster.janitor import family, janitor, kill
from orchestrator.cluster.ray_address import check_address
from orchestrator.cluster.scratch import scratch_folder
from workers.node_files import SCRATCH

log = logging.getLogger("dualrace")

TRIES = 3
"""Some of Ray's waits are fixed, and too short for a busy machine."""
NODE_SETTINGS = {
    "RAY_agent_register_timeout_ms": "300000",
    "RAY_gcs_server_port_wait_time_s": "120",
    "RAY_worker_register_timeout_seconds": "300",
    # Just behind the driver, which feeds them. With Ray's 15, the MLflow mirror would slow the timed tasks.
    "RAY_worker_niceness": "2",
}
_ONE_MACHINE = privacy.LOOPBACK_ONLY | {"RAY_health_check_timeout_ms": "60000"}
"""Here a process that is slow to answer is starved and not lost."""
_NO_STACK_ON_SIGTERM = {"RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1"}


@contextlib.contextmanager
def own_ray(capacity: Capacity, outward: str | None = None) -> Iterator[Any]:
    """A head on this machine. It keeps to loopback, unless other nodes are to reach it at the IP address `outward`."""
    options: dict[str, Any] = {"_node_ip_address": outward} if outward else {}
    options |= {"num_cpus": capacity.cores, "object_store_memory": capacity.store_memory, "include_dashboard": False}
    plain = False
    with _imported(NODE_SETTINGS | ({} if outward else _ONE_MACHINE)) as (ray, scratch), janitor(scratch) as entrust:
        for tries_left in reversed(range(TRIES)):
            earlier, started = set(psutil.Process().children()), None
            try:
                try:
                    with contextlib.nullcontext() if plain else ray_private.lean_start(ray):
                        memory = {} if plain else {ray_private.MEMORY_OPTION: capacity.task_memory}
                        _start(ray, scratch, options | memory)
                except Exception as error:
                    if not tries_left:
                        raise OSError(f"Ray did not start: {_one_line(error)}") from None
                    log.warning("Ray did not start, and is tried again: %s", _one_line(error))
                    # This Ray may need what was left out, or have dropped a private option.
                    plain |= tries_left == 1 or ray_private.MEMORY_OPTION in str(error)
                    if "_node_ip_address" in str(error):
                        options.pop("_node_ip_address", None)
                    continue
                started = set(psutil.Process().children()) - earlier
                entrust(family(started))
                yield ray
                return
            finally:
                _shut_down(ray, started or set(psutil.Process().children()) - earlier)


def node_variables(scratch: Path) -> dict[str, str | None]:
    """For the processes of a node. Their logs and files go with the scratch folder, unless the user names another."""
    folders = {name: os.path.abspath(os.environ.get(name) or scratch) for name in ("RAY_TMPDIR", SCRATCH)}
    return {**dict.fromkeys(privacy.TRACKER_VARIABLES), **privacy.ray_home(scratch), **folders, **import_path()}


def import_path() -> dict[str, str]:
    """`PYTHONPATH` for processes that start in another folder."""
    folders = os.environ.get("PYTHONPATH")
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, folders.split(os.pathsep)))} if folders else {}


def _start(ray: Any, scratch: Path, options: Mapping[str, Any]) -> None:
    with (
        privacy.environment(node_variables(scratch) | ray_token.variables(may_make=True)),
        ray_private.listening(ray, _may_listen_outward()),
    ):
        _init(ray, scratch, "local", **options)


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

    outward = _may_listen_outward()
    with unless_set(privacy.QUIET | settings | _NO_STACK_ON_SIGTERM):
        import ray

        ray_private.after_import(ray, outward)
        with ray_private.notices_as_warnings(ray), scratch_folder() as scratch:
            yield ray, scratch


def _may_listen_outward() -> bool:
    """As Ray reads its switch."""
    (switch,) = privacy.LOOPBACK_ONLY
    return os.environ.get(switch, str(sys.platform == "linux")).lower() in ("1", "true")


def _init(ray: Any, scratch: Path, address: str, **options: Any) -> None:
    """Ray puts the working directory on its workers' import path, where a user's `solvers.py` would hide ours."""
    ray_private.forget_token(ray)
    on_termination = signal.getsignal(signal.SIGTERM)
    try:
        with contextlib.chdir(scratch):
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
    finally:
        if on_termination is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_termination)


def _shut_down(ray: Any, started: set[psutil.Process]) -> None:
    """Ray leaves its agents and workers to notice that it is gone, and after a broken start everything."""
    processes = family(started)
    try:
        ray.shutdown()
    finally:
        kill(processes)
        psutil.wait_procs(started, timeout=1)


def _one_line(error: BaseException) -> str:
    cause = f" ({error.__cause__})" if error.__cause__ else ""
    return " ".join(f"{error}{cause}".split())[:700] or type(error).__name__
