"""Keeping a local run to this machine, and credentials out of what is written."""

import os
import re
import site
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote, unquote

from workers.child_process import REAL_HOME

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
}
"""No usage reports, and no upload of the working directory under `uv run`."""
LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
"""Despite its name, this binds a local Ray to loopback on Linux too."""
TRACKER_VARIABLES = ("MLFLOW_TRACKING_URI", "MLFLOW_TRACKING_PASSWORD", "MLFLOW_TRACKING_TOKEN")
"""These may hold credentials, so Ray and the tasks do not inherit them."""


def quiet_environment() -> dict[str, str]:
    """This process's environment, with the quiet settings wherever the user has made no choice."""
    return QUIET | dict(os.environ)


@contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set variables, or with None unset them, for the length of a block."""
    before = {key: os.environ.get(key) for key in values}
    _set(values)
    try:
        yield
    finally:
        _set(before)


def _set(values: Mapping[str, str | None]) -> None:
    for key, value in values.items():
        if value is None:
            os.environ.pop(key, None)
        else:
            os.environ[key] = value


def ray_home(folder: Path) -> dict[str, str]:
    """Make a folder the home of Ray's processes, and return the variables that tell them so.

    Even with usage statistics off, Ray asks cloud metadata addresses where it runs, unless the home folder
    has a `ray_bootstrap_config.yaml`. The user's own home is never written to.
    """
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {"HOME": str(folder), REAL_HOME: str(Path.home()), "PYTHONUSERBASE": site.getuserbase()}


def redacted(uri: str) -> str:
    """A URI without its user name, password and query. A password may hold any character, unescaped."""
    scheme, login, place, query = _split(uri)
    return scheme + ("***@" if login else "") + place + ("?***" if query else "")


def without_credentials(text: str, uri: str) -> str:
    """A message about a URI. Parsers cut a password at its punctuation and quote the pieces, so those go too."""
    _, login, _, query = _split(uri)
    secrets = [login, *login.split(":", 1), query, *re.findall(r"=([^&;]+)", query)]
    secrets += [os.environ.get(name, "") for name in TRACKER_VARIABLES[1:]]
    forms = {form for secret in secrets for form in (secret, unquote(secret), quote(secret))}
    forms |= {piece for form in forms for piece in re.split(r"[@:/?#\[\]\s]", form)}
    patterns = [re.escape(form) if len(form) > 5 else rf"(?<!\w){re.escape(form)}(?!\w)" for form in forms if form]
    return re.sub("|".join(sorted(patterns, key=len, reverse=True)), "***", text, flags=re.I) if patterns else text


def _split(uri: str) -> tuple[str, str, str, str]:
    """The scheme, login, place and query."""
    scheme = match[0] if (match := re.match(r"[\w+.-]+://", uri)) else ""
    rest = uri.removeprefix(scheme)
    if rest.startswith("/") or not re.search(r"[?&][\w.-]+=[^&]*@", rest):
        login, _, rest = ("", "", rest) if rest.startswith("/") else rest.rpartition("@")
        place, _, query = rest.partition("?")
    else:  # The last @ belongs to the query.
        rest, _, query = rest.partition("?")
        login, _, place = rest.rpartition("@")
    return scheme, login, place, query
