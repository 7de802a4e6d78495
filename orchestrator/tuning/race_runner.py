"""The runs that a search asks for, made by the evaluator."""

import math
from collections.abc import Sequence

from instances.errors import InputError, unknown
from orchestrator.planning.tasks import COLUMNS, Row
from orchestrator.tuning.evaluator import Evaluator, Job
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search.ledger import Result, Run
from solvers.outside.timed import TO_REACH


class NothingWorksError(Exception):
    """None of the first runs gave a cost, so the rest of the budget would be wasted."""


class RaceRunner:
    def __init__(self, scenario: Scenario, evaluator: Evaluator) -> None:
        self._scenario, self._evaluator = scenario, evaluator
        self._tasks: dict[tuple[int, int], str] = {}
        self._failed: list[Row] | None = []
        """None once a run has given a cost."""

    def start(self, runs: Sequence[Run]) -> None:
        jobs = [Job(configuration, *self._scenario.block(block), bound) for configuration, block, bound in runs]
        for run, task_id in zip(runs, self._evaluator.start(jobs, "race"), strict=True):
            self._tasks[run.configuration.id, run.block] = task_id

    def results(self, runs: Sequence[Run]) -> list[Result]:
        rows = self._evaluator.rows([self._tasks.pop((run.configuration.id, run.block)) for run in runs])
        results = [self._scenario.result(row, run.bound) for run, row in zip(runs, rows, strict=True)]
        if any(math.isfinite(result.cost) for result in results):
            self._failed = None
        elif self._failed is not None:
            self._failed += rows
            if len(self._failed) >= min(max(self._scenario.budget // 10, 20), 100):
                raise NothingWorksError(self.diagnosis())
        return results

    def diagnosis(self) -> str | None:
        """Why no run has given a cost, if that is so."""
        if not (rows := self._failed):
            return None
        column, good = self._scenario.goal.column, [row for row in rows if row["status"] == "ok"]
        numeric = {key for row in good for key, value in row.items() if isinstance(value, int | float)}
        if good and column not in {TO_REACH, *numeric} and COLUMNS.get(column) not in (int, float):
            raise InputError(unknown("numeric result column", column, numeric))
        cause = rows[0].get("error") or f"it stopped with {rows[0].get('stop_reason')!r}."
        return f"None of the first {len(rows)} runs gave a {column}. The first of them: {cause}"
