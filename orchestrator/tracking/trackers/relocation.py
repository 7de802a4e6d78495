"""MLflow stores where a run's files are as an absolute path, which is wrong once the workspace is moved or copied."""

import os
import sqlite3
from contextlib import closing
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

from orchestrator.tracking.trackers.location import DatabaseFile
from orchestrator.tracking.trackers.tracker import FOLDER_TAG


def relocate(file: DatabaseFile) -> None:
    """Point all that lay beside the database at its former place to the folder that lies beside it now."""
    with closing(file.connect()) as connection, connection:
        if homes := _former_homes(connection, file):
            connection.execute("BEGIN IMMEDIATE")
        for home in homes:
            for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                connection.execute(
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE substr({column} || '/', 1, length(:old) + 1) = :old || '/'",
                    {"old": home, "new": file.artifacts.as_uri()},
                )


def _former_homes(connection: sqlite3.Connection, file: DatabaseFile) -> set[str]:
    """A place that the user chose for an experiment is none.

    Ours is named after the database. If that has been renamed, its default experiment, number 0, still tells, or
    else the database that it is a copy of.
    """
    places = dict(connection.execute("SELECT experiment_id, artifact_location FROM experiments"))
    return {
        place
        for experiment, place in places.items()
        if place and place.startswith("file:") and place.endswith("-artifacts") and place != file.artifacts.as_uri()
        if place.endswith(f"/{quote(file.artifacts.name)}") or places.get(0) == f"{place}/0" or _has_database(place)
        if _is_ours(connection, experiment)
    }


def _has_database(place: str) -> bool:
    return os.path.isfile(url2pathname(urlsplit(place).path).removesuffix("-artifacts") + ".db")


def _is_ours(connection: sqlite3.Connection, experiment: int) -> bool:
    """One without any run counts too: a kill may have come before its first."""
    anyone = "SELECT 1 FROM runs WHERE experiment_id = :id"
    ours = "SELECT 1 FROM runs JOIN tags USING (run_uuid) WHERE experiment_id = :id AND key = :tag"
    query = f"SELECT EXISTS ({ours}) OR NOT EXISTS ({anyone})"
    return bool(connection.execute(query, {"id": experiment, "tag": FOLDER_TAG}).fetchone()[0])
