"""A tuning from start to end, on the session that every run uses."""

import contextlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from experiments.document import Report
from instances.errors import InputError
from orchestrator.cluster.connection import Cluster
from orchestrator.reporting.files import write_files
from orchestrator.session import Session
from orchestrator.settings import Settings
from orchestrator.store import Manifest
from orchestrator.tuning.assessment import assess
from orchestrator.tuning.course import IdleHint, decided
from orchestrator.tuning.evaluator import Evaluator
from orchestrator.tuning.race_runner import NothingWorksError, RaceRunner
from orchestrator.tuning.record import WINNER, Record, Tried
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search.choice import new_search
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.views.entries import configuration_entries
from orchestrator.tuning.views.live import LiveView
from orchestrator.tuning.views.report import tuning_report
from solvers.library import one_thread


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


def folder_name(scenario: Scenario) -> str:
    return f"tune-{scenario.name}"


def run_tuning(
    scenario: Scenario, folder: Path, cluster: Cluster, settings: Settings, retry_failed: bool = False
) -> Tuned:
    spec, scenario = scenario.describe(), decided(scenario, folder, cluster)
    spec |= {"schedule": scenario.method.schedule, "width": scenario.method.width}
    manifest = Manifest(folder_name(scenario), "tune", spec=spec)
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
        self.evaluator = Evaluator(session, scenario.target, retry_failed, lambda done: self._view.tick(done))
        self._runner = RaceRunner(scenario, self.evaluator)
        self._ledger = Ledger(self._runner, scenario.budget, scenario.max_time)
        self._view: LiveView = LiveView(scenario, self._ledger)
        self._judge = judge = scenario.judge(self._folder) if scenario.judge else None
        if judge:
            self._ledger.judge = lambda ids, block: judge(ids, *scenario.block(block))
        if isinstance(scenario.method.width, int):
            self.evaluator.width = scenario.method.width
        elif not judge:
            self.evaluator.waited = IdleHint().waited
        self._search = new_search(scenario.space, scenario.method, self._ledger, scenario.seed, scenario.blocks)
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
                    self._view.race_ended(race)
                    self._save()
            except NothingWorksError as error:
                record.failure = str(error)
            self.evaluator.width, self.evaluator.waited = None, lambda seconds, runs, cores: None
            self._view.races_ended()
            if record.elites:
                assess(scenario, self._ledger, self.evaluator, self._judge, record)
                winner = self._ledger.configurations[record.elites[0]]
                record.winner_file = scenario.target.winner_file(winner, scenario.test or scenario.training)
            else:
                record.failure = record.failure or self._runner.diagnosis() or self._why_no_winner()
        record.finished = True
        self._save()
        return record

    def _why_no_winner(self) -> str:
        ledger = self._ledger
        if ledger.capped and not any(map(ledger.finished, ledger.configurations)):
            return f"No run finished within the bound of {self._scenario.method.bound_max:g}."
        if ledger.max_time and not any(race.blocks for race in self._record.races):
            return (
                f"The time budget of {ledger.max_time:g} is too small: {ledger.started} run(s) took {ledger.seconds:g}."
            )
        return "Every configuration failed or was rejected."

    def _save(self) -> None:
        record, ledger, search = self._record, self._ledger, self._search
        record.elites, record.restarts = search.elites, search.sampler.restarts
        record.evaluations, record.seconds = ledger.started, ledger.seconds
        capped = Counter(each for each, _ in ledger.capped)
        first = {each: number for number, race in reversed(list(enumerate(record.races, 1))) for each in race.entrants}
        for key, values in ledger.configurations.items():
            times = self.evaluator.times.get(key) or [0.0]
            good = ledger.finished(key)
            record.configurations[key] = Tried(
                values=values,
                race=first.get(key),
                parent=search.sampler.parents.get(key),
                runs=len(ledger.costs[key]) + ledger.repeated[key],
                failed=len(ledger.costs[key]) - len(good) - capped[key],
                capped=capped[key] + ledger.repeated[key],
                mean=fmean(good) * (-1 if self._scenario.goal.maximize else 1) if good else None,
                started=min(times),
                finished=max(times),
            )
        record.write(self._folder)
