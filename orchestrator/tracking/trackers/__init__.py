"""Two ways to write the same runs: bulk inserts into an SQLite schema that is tested, and MLflow's public API.

Open a tracker only with `privacy.QUIET` in the environment.
"""

from collections.abc import Callable

from orchestrator.tracking.trackers import database
from orchestrator.tracking.trackers.bulk import Bulk
from orchestrator.tracking.trackers.location import database_of
from orchestrator.tracking.trackers.tracker import Tracker


def open_tracker(address: str, tell: Callable[[str], object]) -> Tracker:
    """An empty address means the workspace's database. `tell` gets what the user should know."""
    if (file := database_of(address)) and database.prepare(file, tell) in database.TESTED.values():
        return Bulk(file)
    from orchestrator.tracking.trackers.public_api import PublicApi  # Loading MLflow takes seconds.

    return PublicApi(address)
