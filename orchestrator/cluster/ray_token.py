"""Ray's token, which it reads once in a process, and for a local start would write into the user's home."""

import os
import secrets
from pathlib import Path
from typing import Any

_TOKEN, _TOKEN_PATH = "RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"
_OWN_TOKEN = secrets.token_hex(32)


def variables(*, may_make: bool) -> dict[str, str]:
    """Where the user's token is. For lack of one, a local Ray gets a token that is written nowhere.

    That one stays in the environment: Ray remembers it for as long as this process lives, so the processes
    of a later `ray.init()` of the user's must find it too.
    """
    if os.environ.get(_TOKEN) == _OWN_TOKEN:
        del os.environ[_TOKEN]
    path = Path(os.environ.get(_TOKEN_PATH) or Path.home() / ".ray" / "auth_token")
    if _TOKEN_PATH in os.environ or os.path.isfile(path):
        return {_TOKEN_PATH: str(path.absolute())}
    if may_make:
        os.environ.setdefault(_TOKEN, _OWN_TOKEN)
    return {}


def reload(ray: Any) -> None:
    """Have Ray forget the token of an earlier start. Without another to read, its threads would abort."""
    if _TOKEN in os.environ or _TOKEN_PATH in os.environ:
        ray._raylet.AuthenticationTokenLoader.instance().reset_cache()
