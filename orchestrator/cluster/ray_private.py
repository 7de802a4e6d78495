"""Every private name of Ray's that dualrace uses. Each is a convenience: without it Ray runs in its plain way."""

import contextlib
import logging
import operator
import os
from collections.abc import Iterator
from typing import Any

log = logging.getLogger("dualrace")

NAMES = {
    "autoscaler": "_private.node.Node.start_monitor",
    "log forwarder": "_private.node.Node.start_log_monitor",
    "usage reporter": "_private.node.Node.start_api_server",
    "listens outward": "_private.ray_constants.ENABLE_RAY_CLUSTER",
    "printer": "_private.worker.print_to_stdstream",
    "token loader": "_raylet.AuthenticationTokenLoader.instance",
    "head client": "experimental.internal_kv.internal_kv_get_gcs_client",
}
MEMORY_OPTION = "_memory"
"""Of `ray.init`. Without it, Ray offers tasks its own estimate of the memory."""


@contextlib.contextmanager
def lean_start(ray: Any) -> Iterator[None]:
    """Leave out the processes for which `ray.init` has no switch."""
    with contextlib.ExitStack() as changes:
        for role in ("autoscaler", "log forwarder", "usage reporter"):
            changes.enter_context(_replaced(ray, role, lambda *_, **__: None))
        yield


def listening(ray: Any, outward: bool) -> contextlib.AbstractContextManager[None]:
    """Ray reads whether to keep to loopback when it is imported, which may have been long ago."""
    return _replaced(ray, "listens outward", outward)


def after_import(ray: Any, outward: bool) -> None:
    """Ray was imported under our settings. A later `ray.init()` of the user's should not feel them."""
    path, _, name = NAMES["listens outward"].rpartition(".")
    with contextlib.suppress(AttributeError):
        setattr(operator.attrgetter(path)(ray), name, outward)


def notices_as_warnings(ray: Any) -> contextlib.AbstractContextManager[None]:
    """Ray would print its notices, with pages of its logs, among the results on standard output."""

    def relay(data: dict[str, Any], **_: Any) -> None:
        for notice in data.get("lines", []):
            log.warning("Ray: %s.", notice.strip().partition("\n")[0].partition(". ")[0].rstrip(".")[:300])

    return _replaced(ray, "printer", relay)


def forget_token(ray: Any) -> None:
    """That of an earlier start. Without another to read, Ray's threads would abort."""
    if "RAY_AUTH_TOKEN" in os.environ or "RAY_AUTH_TOKEN_PATH" in os.environ:
        with contextlib.suppress(AttributeError, TypeError):
            operator.attrgetter(NAMES["token loader"])(ray)().reset_cache()


def ask_head(ray: Any, timeout: float) -> None:
    """Raises a `RayError` if the head is silent. Ray's public calls take no timeout."""
    with contextlib.suppress(AttributeError, TypeError):
        operator.attrgetter(NAMES["head client"])(ray)().internal_kv_exists(b"dualrace", None, timeout=timeout)


@contextlib.contextmanager
def _replaced(ray: Any, role: str, value: Any) -> Iterator[None]:
    path, _, name = NAMES[role].rpartition(".")
    with contextlib.ExitStack() as restore:
        with contextlib.suppress(AttributeError, TypeError):
            holder = operator.attrgetter(path)(ray)
            before = getattr(holder, name)
            setattr(holder, name, value)
            restore.callback(setattr, holder, name, before)
        yield
