"""Runs of configurations as tasks of a session. What the store has is not computed again."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from instances.instance import Instance
from orchestrator.planning.tasks import Row, Task
from orchestrator.session import Session
from orchestrator.tuning.scenario import Target
from orchestrator.tuning.search.ledger import Configuration


class Evaluator:
    """A stored failure counts as a result, or else a resumed tuning could take another course."""

    def __init__(self, session: Session, target: Target, retry_failed: bool, tick: Callable[[int], None]) -> None:
        self.tasks: dict[str, Task] = {}
        """All that this tuning has used."""
        self.times: dict[int, list[float]] = defaultdict(list)
        """When the runs of each configuration began and ended."""
        self._session, self._target, self._retry_failed, self._tick = session, target, retry_failed, tick

    def rows(self, runs: Sequence[tuple[Configuration, Instance, int]], group: str) -> list[Row]:
        session, ids, missing = self._session, [], []
        for configuration, instance, seed in runs:
            recipe = self._target.recipe(configuration, instance)
            task = Task(recipe, instance, seed, f"configuration {configuration.id}", group)
            ids.append(task.id)
            if self.tasks.setdefault(task.id, task) is task:
                row = session.store.row(task.id)
                if row is None or (self._retry_failed and row["status"] != "ok"):
                    missing.append(task)
        session.submit(missing)
        self._tick(len(runs) - len(missing))
        while session.busy:
            self._tick(len(session.collect()))
        rows = [session.store.row(task_id) or {} for task_id in ids]
        for (configuration, _, _), row in zip(runs, rows, strict=True):
            self.times[configuration.id] += [row["finished_at"] - row["task_seconds"], row["finished_at"]]
        return rows
