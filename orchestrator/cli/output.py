"""What several commands print."""

import json
import math
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.document import Report
    from orchestrator.planning.plan import Plan
    from orchestrator.running import Finished


def print_json(value: Any) -> None:
    """Strict JSON, which has null for NaN and the infinities."""

    def finite(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: finite(each) for key, each in item.items()}
        if isinstance(item, list | tuple):
            return [finite(each) for each in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    print(json.dumps(finite(value)))


def print_report(report: "Report", folder: Path) -> None:
    from orchestrator.reporting.files import REPORT
    from orchestrator.reporting.terminal import summary

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    print(*summary(report, width), "", f"Report: {folder / REPORT}", sep="\n")


def print_finished(finished: "Finished") -> None:
    tasks = len(finished.archive.task_ids)
    counts = f"{finished.computed} computed, {tasks - finished.computed} reused, {finished.failed} failed"
    print(f"{finished.archive.manifest.name}: {tasks} tasks, {counts}.")
    print_report(finished.report, finished.archive.folder)


def print_dry_run(planned: "Plan", folder: Path) -> None:
    from orchestrator.running import count_stored

    tasks, stored = len(planned.tasks), count_stored(planned, folder)
    print(f"{planned.name}: {tasks} tasks, {stored} stored in {folder}, {tasks - stored} to compute.")
