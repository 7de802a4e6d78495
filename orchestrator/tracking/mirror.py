"""The driver's handle on the mirror's process."""

import contextlib
import logging
import time
from pathlib import Path
from typing import Any

import psutil

from orchestrator.cluster.privacy import quiet_environment, redacted
from orchestrator.dispatch.progress import LINE_SECONDS
from orchestrator.settings import WORKSPACE
from orchestrator.tracking.entry import Entries
from workers.tethered_process import TetheredProcess

log = logging.getLogger("dualrace")

PATIENCE_SECONDS = 60.0
"""How long the mirror may wait for the tracker at the end of a run, neither writing nor computing."""

# A request that MLflow repeats by itself may make a run twice. The follower looks before it tries again.
_IMPATIENT = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}
_NO_LINKS = {"MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true"}  # Each link would cost a request.
_LOOK_SECONDS = 1.0
_GOING_ON = "The run goes on, and MLflow is tried again."


class Mirror:
    def __init__(self, folder: Path, tracker: str, entries: Entries) -> None:
        self._name = redacted(tracker) or str(WORKSPACE / "mlflow.db")
        self._process = TetheredProcess("orchestrator.tracking.follower", _IMPATIENT | _NO_LINKS | quiet_environment())
        self._looked_at = time.monotonic()
        with contextlib.suppress(ConnectionError):
            self._process.channel.send((folder.absolute(), tracker, entries))

    def look(self) -> None:
        """Warn if the tracker has begun to fail. It never waits, so call it often."""
        if time.monotonic() - self._looked_at > _LOOK_SECONDS:
            self._looked_at = time.monotonic()
            with contextlib.suppress(EOFError, ConnectionError):
                while self._process.channel.poll():
                    kind, text = self._process.channel.recv()
                    if kind == "trouble":
                        text = f"MLflow at {self._name} fails: {text.rstrip('.')}. {_GOING_ON}"
                    log.warning("%s", text)

    def finish(self) -> str | None:
        """Mirror what is left. Returns what went wrong, if anything did."""
        told_at = time.monotonic()
        try:
            self._process.channel.send("finish")
            while (message := self._receive())[0] not in ("done", "error"):
                if message[0] == "notice":
                    log.warning("%s", message[1])
                elif message[0] == "alive" and time.monotonic() - told_at > LINE_SECONDS:
                    told_at = time.monotonic()
                    log.info("MLflow: %d runs written. After Ctrl-C, `dualrace sync` writes the rest.", message[1])
        except (EOFError, ConnectionError):
            message = "error", "the mirror's process ended"
        finally:
            self.close()
        return None if message[0] == "done" else f"MLflow at {self._name} is incomplete: {message[1].rstrip('.')}."

    def close(self) -> None:
        self._process.kill()

    def _receive(self) -> tuple[str, Any]:
        """A mirror that is silent but computes is only slow, as on a busy machine."""
        process = psutil.Process(self._process.process.pid)
        while True:
            used = sum(process.cpu_times()[:2])
            if self._process.channel.poll(PATIENCE_SECONDS):
                return self._process.channel.recv()
            if sum(process.cpu_times()[:2]) - used < 0.3:
                return "error", f"no answer for {PATIENCE_SECONDS:g} s"
