"""A tuning from start to end, on the session that every run uses."""

import contextlib
import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from experiments.document import Report
from instances.errors import InputError, unknown
from orchestrator.cluster.connection import Cluster
from orchestrator.planning.tasks import COLUMNS, Row
from orchestrator.reporting.files import write_files
from orchestrator.session import Session
from orchestrator.settings import Settings
from orchestrator.store import Manifest
from orchestrator.tuning.assessment import assess
from orchestrator.tuning.evaluator import Evaluator
from orchestrator.tuning.record import WINNER, Record, Tried
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search.iterated_racing import Search
from orchestrator.tuning.search.ledger import Configuration, Ledger
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.views.entries import configuration_entries
from orchestrator.tuning.views.live import LiveView
from orchestrator.tuning.views.report import tuning_report
from solvers.library import one_thread

log = logging.getLogger("dualrace")


@dataclass(frozen=True)
class Tuned:
    best: Values | None
    """None if no configuration gave a result."""
    elites: list[Values]
    """The best first."""
    evaluations: int
    """The runs of the races, which the budget bounds."""
    tasks: int
    """The rows of `results.parquet`, with those of the test and the ablation."""
    computed: int
    failed: int
    folder: Path
    report: Report


class _NothingWorksError(Exception):
    """No run up to the first test gave a cost, so the rest of the budget would be wasted."""


def folder_name(scenario: Scenario) -> str:
    return f"tune-{scenario.name}"


def run_tuning(
    scenario: Scenario, folder: Path, cluster: Cluster, settings: Settings, retry_failed: bool = False
) -> Tuned:
    manifest = Manifest(folder_name(scenario), "tune", spec=scenario.describe())
    with Session(folder, manifest, cluster, settings.tracker) as session:
        with contextlib.suppress(InputError):
            retry_failed |= Record.read(folder).failure is not None
        tuning = _Tuning(scenario, session, retry_failed)
        session.begin(None, configuration_entries)
        with one_thread():
            record = tuning.run()
        session.store.flush()
        session.store.set_plan(list(tuning.evaluator.tasks.values()))
        session.store.merge()
        write_files(report := tuning_report(session.store), folder)
        session.finish_mirror()
    elites = [record.configurations[each].values for each in record.elites]
    failed = [row["status"] != "ok" for row in session.store.rows()]
    counts = record.evaluations, len(failed), session.computed, sum(failed)
    return Tuned(elites[0] if elites else None, elites, *counts, folder, report)


class _Tuning:
    def __init__(self, scenario: Scenario, session: Session, retry_failed: bool) -> None:
        self._scenario, self._folder = scenario, session.store.folder
        self._ledger = Ledger(self._evaluate, scenario.budget)
        self._view = LiveView(scenario, self._ledger)
        self.evaluator = Evaluator(session, scenario.target, retry_failed, self._view.tick)
        self._search = Search(scenario.space, scenario.method, self._ledger, scenario.seed, scenario.blocks)
        self._search.watch = self._view.watch
        self._record = Record.of(scenario)
        self._record.write(self._folder)
        (self._folder / WINNER).unlink(missing_ok=True)

    def run(self) -> Record:
        scenario, record = self._scenario, self._record
        with self._view:
            try:
                for race in self._search.races(scenario.initial):
                    record.races.append(race)
                    self._view.race_ended(race, self._search.elites)
                    self._save()
            except _NothingWorksError as error:
                record.failure = str(error)
            if record.elites:
                assess(scenario, self._ledger, self.evaluator, record)
                winner = self._ledger.configurations[record.elites[0]]
                record.winner_file = scenario.target.winner_file(winner, scenario.test or scenario.training)
            else:
                record.failure = record.failure or "Every configuration failed or was rejected."
        record.finished = True
        self._save()
        return record

    def _evaluate(self, runs: Sequence[tuple[Configuration, int]]) -> list[float]:
        scenario = self._scenario
        rows = self.evaluator.rows([(each, *scenario.block(block)) for each, block in runs], "race")
        costs = [scenario.goal.cost(row) for row in rows]
        if len(runs) == scenario.budget - self._ledger.left and not any(map(math.isfinite, costs)):
            raise _NothingWorksError(_diagnosis(rows, scenario.goal.column))
        return costs

    def _save(self) -> None:
        record, ledger, search = self._record, self._ledger, self._search
        record.elites, record.restarts = search.elites, search.sampler.restarts
        record.evaluations = self._scenario.budget - ledger.left
        first = {each: number for number, race in reversed(list(enumerate(record.races, 1))) for each in race.entrants}
        for key, values in ledger.configurations.items():
            times = self.evaluator.times.get(key) or [0.0]
            good = [cost for cost in ledger.costs[key].values() if math.isfinite(cost)]
            record.configurations[key] = Tried(
                values=values,
                race=first.get(key),
                parent=search.sampler.parents.get(key),
                runs=len(ledger.costs[key]),
                failed=len(ledger.costs[key]) - len(good),
                mean=fmean(good) * (-1 if self._scenario.goal.maximize else 1) if good else None,
                started=min(times),
                finished=max(times),
            )
        record.write(self._folder)


def _diagnosis(rows: Sequence[Row], column: str) -> str:
    good = [row for row in rows if row["status"] == "ok"]
    numeric = {key for row in good for key, value in row.items() if isinstance(value, int | float)}
    if good and column not in numeric and COLUMNS.get(column) not in (int, float):
        raise InputError(unknown("numeric result column", column, numeric))
    cause = rows[0].get("error") or f"it stopped with {rows[0].get('stop_reason')!r}."
    return f"None of the first {len(rows)} runs gave a {column}. The first of them: {cause}"
