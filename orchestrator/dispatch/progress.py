"""Progress on standard error: a bar on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Callable
from datetime import timedelta
from types import TracebackType
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as RichProgress

LINE_SECONDS = 10.0
_BAR_SECONDS = 0.5


class Progress:
    """Without `seconds_left`, the time left is estimated as if all items took equally long."""

    def __init__(self, title: str, total: int, seconds_left: Callable[[], float | None] | None = None) -> None:
        self._title, self._total = title, total
        self._seconds_left = seconds_left or self._by_counting
        self._start = self._printed_at = time.monotonic()
        self._done = self._failed = 0
        self._bar: RichProgress | None = None

    def __enter__(self) -> Self:
        console = Console(stderr=True)
        if console.is_interactive or console.is_jupyter:
            text = TextColumn("{task.description}", markup=False)
            self._bar = RichProgress(BarColumn(25), text, console=console, redirect_stdout=False)
            self._task = self._bar.add_task(self._text(), total=self._total)
            self._bar.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._done or error is None:
            self._show()
        if self._bar:
            self._bar.stop()

    def advance(self, done: int, failed: int = 0) -> None:
        self._done += done
        self._failed += failed
        if time.monotonic() - self._printed_at >= (_BAR_SECONDS if self._bar else LINE_SECONDS):
            self._show()

    def _show(self) -> None:
        began = time.thread_time()
        if self._bar:
            self._bar.update(self._task, completed=self._done, description=self._text())
        else:
            print(self._text(), file=sys.stderr, flush=True)
        # A forecast for many kinds of task is costly, and the driver's time is for feeding workers.
        self._printed_at = time.monotonic() + 50 * (time.thread_time() - began)

    def _by_counting(self) -> float:
        return (time.monotonic() - self._start) * (self._total / self._done - 1)

    def _text(self) -> str:
        elapsed = time.monotonic() - self._start
        text = f"{self._title}: {self._done}/{self._total} done"
        text += f", {self._failed} failed" if self._failed else ""
        text += f", {timedelta(seconds=round(elapsed))} elapsed"
        if 0 < self._done < self._total and (left := self._seconds_left()) is not None:
            text += f", about {timedelta(seconds=round(left))} left"
        return text
