"""`provenance.json`: which software and machines made a folder's results."""

import json
import platform
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from orchestrator.store.files import write_text
from workers.identity import available_cores, cpu_name, installed_version, release

FILE = "provenance.json"

_PACKAGES = ("dualrace", "ray", "mlflow", "numba", "numpy", "scipy", "highspy", "pandas", "pyarrow")


def read(folder: Path) -> list[dict[str, Any]]:
    """One entry for each command that computed something, oldest first."""
    try:
        return [run for run in json.loads((folder / FILE).read_bytes())["runs"] if isinstance(run, dict)]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def describe() -> dict[str, Any]:
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "driver": platform.node(),
        "platform": platform.platform(),
        "cpu": cpu_name(),
        "cores": available_cores(),
        "versions": {"python": platform.python_version()} | {name: installed_version(name) for name in _PACKAGES},
        "git_commit": _git_commit(),
        "release": release(),
    }


def write(folder: Path, earlier: list[dict[str, Any]], entry: dict[str, Any], machines: list[dict[str, Any]]) -> None:
    """`machines` are those that ran tasks, as `workers.identity.machine` describes them."""
    where = {"hosts": sorted({machine["host"] for machine in machines}), "machines": machines}
    write_text(folder / FILE, json.dumps({"runs": [*earlier, entry | where]}, indent=1) + "\n")


def _git_commit() -> str | None:
    """Of dualrace's own checkout, or of the repository that it was installed from."""
    root = Path(__file__).parents[2]
    try:
        if (root / ".git").exists():
            command = ["git", "-C", str(root), "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()
        origin = json.loads(metadata.distribution("dualrace").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")
    except (OSError, ValueError, subprocess.SubprocessError, metadata.PackageNotFoundError):
        return None
