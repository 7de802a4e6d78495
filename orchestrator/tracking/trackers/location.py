"""Where the tracker is."""

import sqlite3
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from orchestrator.settings import WORKSPACE

_SQLITE = "sqlite:///"
_TIMEOUT_SECONDS = 20.0


class DatabaseFile(NamedTuple):
    path: Path
    timeout: float = _TIMEOUT_SECONDS
    """How long to wait for another writer."""

    @property
    def artifacts(self) -> Path:
        """The folder beside it that holds the runs' files."""
        return self.path.with_name(f"{self.path.stem}-artifacts")

    def connect(self) -> sqlite3.Connection:
        """It creates no file, and begins no transaction by itself."""
        uri = f"{self.path.as_uri()}?mode=rw"
        return sqlite3.connect(uri, self.timeout, isolation_level=None, check_same_thread=False, uri=True)


def database_of(address: str) -> DatabaseFile | None:
    """None unless the tracker is SQLite. An empty address means the workspace's database."""
    if not address:
        return DatabaseFile((WORKSPACE / "mlflow.db").absolute())
    from sqlalchemy.engine import make_url

    if address.startswith(_SQLITE) and (url := make_url(address)).database:
        return DatabaseFile(Path(url.database).absolute(), float(str(url.query.get("timeout", _TIMEOUT_SECONDS))))
    return None


def uri_of(address: str) -> str:
    return address or sqlite_uri(WORKSPACE / "mlflow.db")


def sqlite_uri(path: Path) -> str:
    """SQLAlchemy decodes percent signs in the path from version 2.1 on, and takes them as they are before."""
    from sqlalchemy.engine import make_url

    plain = f"{_SQLITE}{path.absolute()}"
    return plain if make_url(plain).database == str(path.absolute()) else f"{_SQLITE}{quote(str(path.absolute()))}"
