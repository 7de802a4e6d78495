"""The race as it runs, on standard error: the standings on a terminal, and a line now and then elsewhere."""

import logging
import time
from statistics import fmean
from types import TracebackType
from typing import Self

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Column, Table
from rich.text import Text

from orchestrator.dispatch.progress import LINE_SECONDS
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.race import Race
from orchestrator.tuning.space.parameter import spelled

log = logging.getLogger("dualrace")

_SHOWN = 8
_REFRESH_SECONDS = 0.25


class LiveView:
    def __init__(self, scenario: Scenario, ledger: Ledger) -> None:
        self._scenario, self._ledger = scenario, ledger
        self._number, self._done = 1, 0
        self._race: Race | None = Race([])
        """None after the races."""
        self._shown_at = time.monotonic()
        self._live: Live | None = None

    def __enter__(self) -> Self:
        console = Console(stderr=True)
        if console.is_interactive or console.is_jupyter:
            self._live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
            self._live.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._live:
            self._live.stop()

    def watch(self, race: Race) -> None:
        self._race = race

    def tick(self, done: int) -> None:
        self._done += done
        if time.monotonic() - self._shown_at >= (_REFRESH_SECONDS if self._live else LINE_SECONDS):
            self._shown_at = time.monotonic()
            if self._live:
                bar = ProgressBar(1, self._ledger.progress, width=40)
                self._live.update(Group(Text(self._status()), bar, Text(), self._standings()), refresh=True)
            else:
                log.info("%s", self._status())

    def race_ended(self, race: Race) -> None:
        self._race, elites = race, race.elites
        best = f"; the best is {elites[0]}: {spelled(self._ledger.configurations[elites[0]])}" if elites else ""
        log.info("%s%s", self._status(), best)
        self._number += 1
        self._race = Race([])

    def races_ended(self) -> None:
        self._race, self._done = None, 0

    def _status(self) -> str:
        race, scenario = self._race, self._scenario
        if race is None:
            return f"{scenario.name}: test and ablation, {self._done} runs"
        spent = f"{self._done} of {scenario.budget} runs"
        if scenario.max_time:
            spent = f"{self._done} runs, a time of {self._ledger.seconds:.6g} of {scenario.max_time:g}"
        if not race.entrants:
            return f"{scenario.name}: race {self._number}, {spent}"
        return (
            f"{scenario.name}: race {self._number}, {len(race.alive)} of {len(race.entrants)} alive after "
            f"{len(race.blocks)} instances, {spent}"
        )

    def _standings(self) -> Table:
        goal, race = self._scenario.goal, self._race or Race([])
        headings = "id", Column(Text(f"mean {goal.column}")), "runs", "unfinished", "configuration"
        table = Table(*headings, box=None, show_header=bool(race.alive))
        for each in race.alive[:_SHOWN]:
            good, runs = self._ledger.finished(each), len(self._ledger.costs[each])
            mean = f"{fmean(good) * (-1 if goal.maximize else 1):.6g}" if good else "–"
            values = Text(spelled(self._ledger.configurations[each]), no_wrap=True)
            table.add_row(str(each), mean, str(runs), str(runs - len(good)), values)
        return table
