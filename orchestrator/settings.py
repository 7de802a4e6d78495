"""Where and how an experiment runs. None of it changes a result."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

WORKSPACE = Path("runs")
NEEDS_WSL = "dualrace needs Linux or macOS. On Windows, install it in WSL."


@dataclass(frozen=True)
class Settings:
    out: Path | None = None
    workers: int | None = None
    address: str | None = None
    tracking_uri: str | None = None
    mlflow: bool = True
    data: Path | None = None
    dry_run: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            from instances.errors import InputError  # It brings numpy, which `--help` can do without.

            raise InputError(f"the number of workers must be at least 1, not {self.workers}.")

    def folder(self, name: str) -> Path:
        """The output folder: `out`, or else one in the workspace that is named after the experiment."""
        return self.out or WORKSPACE / (re.sub(r"[^\w.+= -]", "_", name).strip(". ")[:60] or "experiment")

    @property
    def tracker(self) -> str | None:
        """The MLflow tracking URI; empty for the workspace's database, and None without MLflow."""
        return (self.tracking_uri or os.environ.get("MLFLOW_TRACKING_URI", "")) if self.mlflow else None
