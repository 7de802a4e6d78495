"""Ray's token, which it reads once in a process, and for a local start would write into the user's home."""

import os
import secrets
from pathlib import Path

_TOKEN, _TOKEN_PATH = "RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"
_OWN_TOKEN = secrets.token_hex(32)


def variables(*, may_make: bool) -> dict[str, str]:
    """Where the user's token is. For lack of one, a local Ray gets a token that is written nowhere.

    That one stays in the environment: Ray remembers it for as long as this process lives, so the processes
    of a later `ray.init()` of the user's must find it too.
    """
    if os.environ.get(_TOKEN) == _OWN_TOKEN:
        del os.environ[_TOKEN]
    if _TOKEN in os.environ:
        return {}
    path = Path(os.environ.get(_TOKEN_PATH) or Path.home() / ".ray" / "auth_token")
    if _TOKEN_PATH in os.environ or os.path.isfile(path):
        return {_TOKEN_PATH: str(path.absolute())}
    if may_make:
        os.environ.setdefault(_TOKEN, _OWN_TOKEN)
    return {}


def own_variables() -> dict[str, str | None]:
    """A new token whatever the user has set, for a Ray that all users of a cluster can reach."""
    return {"RAY_AUTH_MODE": "token", _TOKEN: secrets.token_hex(32), _TOKEN_PATH: None}
