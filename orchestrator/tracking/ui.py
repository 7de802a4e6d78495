"""MLflow's own pages, served by this process on loopback.

`mlflow server` would load MLflow twice, in two processes, and on starting would ask Docker to remove the
containers of other MLflow servers.
"""

import contextlib
import errno
import logging
import os
import signal
import socket
import sys
import warnings
from pathlib import Path
from typing import Any

from instances.errors import InputError
from orchestrator.cluster.privacy import QUIET, redacted, without_credentials
from orchestrator.tracking import overview
from orchestrator.tracking.trackers.database import prepare
from orchestrator.tracking.trackers.location import DatabaseFile, database_of, uri_of

HOST = "127.0.0.1"

_LISTED = 20
_SETTINGS = {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
}
"""No background jobs, no gateway to language models and no download of their list."""
_FIRST_VISIT = """<script>
localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';
localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] ??= "true";
</script>"""
"""Left alone, an experiment opens on an empty page about language models, beside a chat, and not on its runs."""


def serve(tracker: str, port: int) -> None:
    """Until Ctrl-C or SIGTERM, which are the normal way to end it."""
    uri, database = uri_of(tracker), database_of(tracker)
    if database and not (database.path.is_file() and database.path.stat().st_size):
        raise InputError("there is no MLflow database yet. Run an experiment here first.", database.path)
    if "://" not in uri or uri.startswith("file:"):
        raise InputError(f"{redacted(uri)} is no database URI. An SQLite file is written as sqlite:///runs/mlflow.db.")
    signal.set_wakeup_fd(-1)  # The server has its own time limit for stopping.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with _listening(port) as listener, contextlib.suppress(KeyboardInterrupt):
        for name, value in (QUIET | _SETTINGS).items():
            os.environ.setdefault(name, value)
        application, pages = _application(uri, database)
        import uvicorn

        config = uvicorn.Config(application, lifespan="off", log_config=None, timeout_graceful_shutdown=2)
        home = f"http://{HOST}:{listener.getsockname()[1]}/"
        print(f"MLflow is at {home}{pages[0][1] if pages else '#/experiments'} (Ctrl-C ends it)")
        for name, page in pages[:_LISTED] if len(pages) > 1 else ():
            print(f"  {name}: {home}{page}")
        sys.stdout.flush()
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used: {os.strerror(error.errno or 0)}"
        raise InputError(f"port {port} {cause}. Choose another with --port; --port 0 takes any free one.") from None


def _application(uri: str, database: DatabaseFile | None) -> tuple[Any, list[tuple[str, str]]]:
    """Also the experiments' names and pages."""
    logging.disable()  # MLflow's messages may hold credentials.
    warnings.simplefilter("ignore")
    from mlflow import MlflowClient
    from mlflow.server import app as pages
    from mlflow.server.fastapi_app import app
    from mlflow.server.handlers import initialize_backend_stores

    try:
        if database:
            prepare(database, lambda text: print(text, file=sys.stderr))
        # The last argument is for experiments that are made in the browser. A local path would be created at once.
        initialize_backend_stores(uri, uri, "mlflow-artifacts:/")
    except Exception as error:
        cause = without_credentials(str(error).strip().partition("\n")[0], uri)[:300].rstrip(".")
        raise InputError(f"MLflow cannot open {redacted(uri)}: {cause}.") from None
    pages.before_request(_front_page)
    return app, overview.pages(MlflowClient(uri).search_experiments())


def _front_page() -> str | None:
    from flask import current_app, request

    page = Path(current_app.static_folder or "", "index.html")
    if request.path != "/" or not page.is_file():
        return None
    return page.read_text(encoding="utf-8").replace("</head>", f"{_FIRST_VISIT}</head>", 1)
