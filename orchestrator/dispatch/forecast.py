"""The time left in a run."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from orchestrator.dispatch.durations import Durations
from orchestrator.planning.tasks import Task

_MOST_OVERHEAD_SECONDS = 0.01
"""For each task. What goes beyond is starting and compiling, which do not recur."""


class Forecast:
    """`places(megabytes)` is how many tasks with that memory limit can run at once. All times are the caller's."""

    def __init__(
        self, missing: Sequence[Task], stored: Sequence[tuple[Task, float]], places: Callable[[float], int]
    ) -> None:
        self._durations = durations = Durations([*missing, *(task for task, _ in stored)])
        self._places = places
        self._unfinished = np.bincount([durations.cell(task) for task in missing], minlength=len(durations.limits))
        for task, seconds in stored:
            durations.add(task, seconds)
        self._running: dict[Task, float] = {}
        """The first task of each running batch, and when that began."""
        self._now = 0.0
        self._finished, self._overhead_seconds = 0, 0.0

    def note(self, now: float, finished: Sequence[tuple[Task, float]], sent: Iterable[Sequence[Task]]) -> None:
        """The tasks that have just finished, with their seconds, and the batches that Ray has, oldest first.

        Ray does not tell when a batch begins, but it takes them in order.
        """
        for task, seconds in finished:
            self._unfinished[self._durations.cell(task)] -= 1
            self._durations.add(task, seconds)
            self._overhead_seconds += now - self._running.get(task, now) - seconds
        self._finished += len(finished)
        before, self._running, self._now = self._running, {}, now
        places, taken = cache(self._places), 0.0
        for batch in sent:
            taken += 1 / places(batch[0].recipe.limits.memory_limit or 0)
            if taken > 1 + 1e-9:
                break
            self._running[batch[0]] = before.get(batch[0], now)

    def seconds_left(self) -> float | None:
        """None while no task has finished."""
        if not (durations := self._durations):
            return None
        cells = np.array([durations.cell(task) for task in self._running], np.int64)
        ages, expected = self._now - np.array(list(self._running.values())), durations.expected()
        # A task that has outlasted its forecast is given half of its age again, or a tenth once it is near its limit.
        rests = np.minimum(
            np.maximum(expected[cells] - ages, ages / 2), np.maximum(durations.limits[cells] - ages, ages / 10)
        )
        if (late := ages > expected[cells]).any():  # That it takes so long tells of its like too.
            expected = durations.expected(zip(cells[late], (ages + rests)[late], strict=True))
        expected += min(max(self._overhead_seconds / max(self._finished, 1), 0.0), _MOST_OVERHEAD_SECONDS)
        waiting = self._unfinished - np.bincount(cells, minlength=len(expected))
        places = np.array(list(map(cache(self._places), durations.megabytes)))
        spread = (waiting * expected / places).sum() + (rests / places[cells]).sum()
        return float(max(spread, rests.max(initial=0.0), expected[waiting > 0].max(initial=0.0)))
