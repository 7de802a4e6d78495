"""The estimate of the time left, beside the truth and beside one that counts tasks.

    python -m benchmarks.time_left runs/nsbb runs/volume runs/surrogate runs/pclm [--cores N] [--course]

Each folder is a finished reproduction. Its tasks are planned again and pass through the real backlog and forecast, on
a virtual clock: each takes its stored `task_seconds`. Starting, compiling and the driver's work take no time there.
"""

import argparse
import heapq
import itertools
import json
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from experiments.study import studies
from orchestrator.dispatch.backlog import Backlog
from orchestrator.dispatch.forecast import Forecast
from orchestrator.planning.tasks import Task
from orchestrator.running import plan_study
from orchestrator.store import Archive

MOMENTS = 400
FIRST, LAST = 0.2, 0.95
"""The part of the run that is judged. At the very end, any error is a large factor."""


def stored_seconds(folder: Path) -> dict[Task, float]:
    spec = json.loads((folder / "spec.json").read_text())["spec"]
    planned = plan_study(studies()[spec["name"]], spec["size"], None, spec["parts"], spec["time_limit"])
    rows = {(row["group"], row["instance"], row["label"], row["seed"]): row for row in Archive(folder).rows()}
    found = {task: rows.get((task.group, task.instance.name, task.label, task.seed)) for task in planned.tasks}
    if lacking := sum(row is None for row in found.values()):
        print(f"{folder} lacks {lacking} of the plan's {len(found)} tasks, which are left out.")
    return {task: row["task_seconds"] for task, row in found.items() if row}


def course(seconds: dict[Task, float], cores: int) -> Iterator[tuple[float, list[Task], list[list[Task]]]]:
    """The time, the finished batch and the batches that are sent, at the start and whenever a batch ends."""
    backlog, numbers = Backlog(), itertools.count()
    backlog.add(seconds, scouts=True)
    sent: dict[int, list[Task]] = {}
    queued: deque[int] = deque()
    running: list[tuple[float, int]] = []
    now, finished = 0.0, []
    while True:
        while backlog and len(sent) < 2 * cores:
            queued.append(next(numbers))
            sent[queued[-1]] = backlog.next_batch(2 * cores)
        while queued and len(running) < cores:
            heapq.heappush(running, (now + sum(seconds[task] for task in sent[queued[0]]), queued.popleft()))
        yield now, finished, list(sent.values())
        if not running:
            return
        now, number = heapq.heappop(running)
        for task in (finished := sent.pop(number)):
            backlog.observe(task, seconds[task])


def estimates(seconds: dict[Task, float], cores: int) -> np.ndarray:
    """Rows of the time, the true time left, the forecast, and the estimate by counting."""
    events, forecast = deque(course(seconds, cores)), Forecast(list(seconds), [], lambda _: cores)
    end, done, sent, rows = events[-1][0], 0, [], []
    for moment in np.linspace(FIRST, LAST, MOMENTS) * end:
        while events[0][0] <= moment:
            now, finished, sent = events.popleft()
            forecast.note(now, [(task, seconds[task]) for task in finished], sent)
            done += len(finished)
        forecast.note(moment, [], sent)
        counted = moment * (len(seconds) / done - 1) if done else np.nan
        rows.append((moment, end - moment, forecast.seconds_left() or np.nan, counted))
    return np.array(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--cores", type=int, nargs="+", default=[2])
    parser.add_argument("--course", action="store_true", help="also print every twentieth estimate")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        seconds = stored_seconds(folder)
        for cores in arguments.cores:
            rows = estimates(seconds, cores)
            print(f"{folder.name}: {len(seconds)} tasks, {rows[0, :2].sum():.0f} s on {cores} cores")
            for name, column in (("forecast", 2), ("by counting", 3)):
                ratios = rows[:, column] / rows[:, 1]
                within = np.mean((ratios >= 0.5) & (ratios <= 2))
                span = f"{np.nanmin(ratios):.2f} to {np.nanmax(ratios):.2f} times the truth"
                print(f"  {name}: {span}, within a factor of two {within:.0%} of the time")
            for row in rows[::20] if arguments.course else []:
                print("    at {:.0f} s: {:.0f} s left, forecast {:.0f}, by counting {:.0f}".format(*row))


if __name__ == "__main__":
    main()
