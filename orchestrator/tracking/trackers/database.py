"""Making an SQLite file ready for use: creating it, migrating it after a backup, and following it when it moves."""

import itertools
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path

from orchestrator.store.files import UNFINISHED, replacing
from orchestrator.store.locks import locked
from orchestrator.tracking.trackers.location import DatabaseFile, sqlite_uri
from orchestrator.tracking.trackers.relocation import relocate

TESTED = {
    "3.9": "d3e4f5a6b7c8",
    "3.17": "dc11669786a5",
    "3.18": "f4a9b2c7d1e6",
}
"""The schema revision of each MLflow release under which `tests/orchestrator/tracking/test_trackers.py` passes."""


class NewerSchemaError(Exception):
    pass


def prepare(file: DatabaseFile, tell: Callable[[str], object]) -> str | None:
    """Returns the revision of its schema. MLflow is loaded only if it has something to do."""
    release = ".".join(version("mlflow").split(".")[:2])
    if (found := _revision(file)) is None or found != TESTED.get(release):
        file.path.parent.mkdir(parents=True, exist_ok=True)
        with locked(file.path.with_name(f".{file.path.name}.lock")):
            if (found := _revision(file)) is None:
                _create(file)
            elif _is_outdated(found):
                backup = _migrate(file)
                tell(
                    f"{file.path} is migrated to MLflow {version('mlflow')}, and an older MLflow cannot open it "
                    f"any more. The database as it was is kept as {backup.name}."
                )
        found = _revision(file)
    relocate(file)
    return found


def _revision(file: DatabaseFile) -> str | None:
    """None if there is no database yet."""
    if not (file.path.exists() and file.path.stat().st_size):
        return None
    with closing(file.connect()) as connection:
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            return None
        return str(connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])


def _create(file: DatabaseFile) -> None:
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    with _rebuilding(file.path) as temporary:
        SqlAlchemyStore(sqlite_uri(temporary), file.artifacts.as_uri()).engine.dispose()


def _is_outdated(revision: str) -> bool:
    import mlflow.store
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory(Path(mlflow.store.__file__).with_name("db_migrations"))
    if revision not in {script.revision for script in scripts.walk_revisions()}:
        raise NewerSchemaError(
            f"a newer MLflow than {version('mlflow')} has written this database. Upgrade MLflow, or move the "
            "database away and run `dualrace sync` on each folder."
        )
    return revision != scripts.get_current_head()


def _migrate(file: DatabaseFile) -> Path:
    """Returns the backup."""
    from mlflow.db import commands

    stem = f"{file.path.name}.before-{version('mlflow')}"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    backup = next(path for name in names if not (path := file.path.with_name(name)).exists())
    with _rebuilding(backup) as copy, closing(file.connect()) as source, closing(sqlite3.connect(copy)) as target:
        shutil.copymode(file.path, copy)
        source.backup(target)
    try:
        with _rebuilding(file.path) as temporary:
            shutil.copy(backup, temporary)
            commands.main(["upgrade", sqlite_uri(temporary)], standalone_mode=False)
    except Exception:
        backup.unlink()  # The database is as it was, and each further try would leave another copy.
        raise
    return backup


@contextmanager
def _rebuilding(path: Path) -> Iterator[Path]:
    """Work under another name: MLflow cannot open a database whose creation or migration was cut off."""
    path = path.resolve()
    for leftover in path.parent.iterdir():
        if leftover.name.startswith(f".{path.name}.") and UNFINISHED in leftover.name:
            leftover.unlink()
    with replacing(path) as temporary:
        yield temporary
