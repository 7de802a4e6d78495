"""Keeping the mirror out of the way of timed tasks. A low priority alone does not: it still displaces them."""

import threading
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

import psutil

BURST_SECONDS = 0.25
LONGEST_REST_SECONDS = 10.0
_LOOK_SECONDS = 0.2
_SPARE_CORES = 0.8
_Item = TypeVar("_Item")


class Pacer:
    """After each burst of CPU time, the thread rests until a core is idle, the rest is long, or `stop` is set."""

    def __init__(self, stop: threading.Event) -> None:
        self._stop, self._used = stop, time.process_time()

    def paced(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """They end early once `stop` is set."""
        for item in items:
            self.give_way()
            if self._stop.is_set():
                return
            yield item

    def give_way(self) -> None:
        if time.process_time() - self._used < BURST_SECONDS:
            return
        deadline = time.monotonic() + LONGEST_REST_SECONDS
        psutil.cpu_percent(percpu=True)
        while time.monotonic() < deadline and not self._stop.wait(_LOOK_SECONDS):
            if sum(1 - each / 100 for each in psutil.cpu_percent(percpu=True)) >= _SPARE_CORES:
                break
        self._used = time.process_time()
