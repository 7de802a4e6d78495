"""The `dualrace` command. Each command imports what it needs when it is called, so that help is quick."""

import contextlib
import errno
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from orchestrator.cli import instances, stored
from orchestrator.cli.listing import list_
from orchestrator.cli.log import log
from orchestrator.cli.reproduce import reproduce
from orchestrator.cli.run import run
from orchestrator.cli.signals import stopping_on_signals
from orchestrator.cli.solve import solve
from orchestrator.cli.tune import tune
from orchestrator.settings import NEEDS_WSL


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_dualrace)
    on_folders = stored.report, stored.status, log, stored.sync, stored.verify, stored.ui
    for command in (solve, run, reproduce, tune, *on_folders):
        app.command()(command)
    app.command("list")(list_)
    app.add_typer(instances.app, name="instances")
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from workers.identity import installed_version

        print(f"dualrace {installed_version('dualrace')}")
        raise typer.Exit


def _dualrace(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Run, reproduce and tune experiments with nonsmooth and Lagrangian optimization methods."""


class _StandardError(logging.Handler):
    """Looks the stream up each time, so that messages appear above a live progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(f"{prefix}{record.getMessage()}", file=sys.stderr, flush=True)


def main() -> None:
    """Exit status: 0 all done, 1 some tasks failed or the run broke off, 2 bad input, 130 interrupted."""
    if sys.platform == "win32":
        print(f"error: {NEEDS_WSL}", file=sys.stderr)
        sys.exit(2)
    _hide_credentials()
    logger = logging.getLogger("dualrace")
    logger.setLevel(logging.INFO)
    logger.addHandler(_StandardError())
    logger.propagate = False
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As on the workers, so that `solve` gives their numbers.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        # `solve` has nothing to put in order, and a solver in native code must not hold up a SIGTERM.
        with contextlib.nullcontext() if sys.argv[1:2] == ["solve"] else stopping_on_signals():
            build_app()(prog_name="dualrace")
    except (ValueError, OSError) as error:
        from instances.errors import InputError

        if not isinstance(error, InputError | OSError):
            raise
        print(f"error: {_explained(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _explained(error: Exception) -> str:
    if not isinstance(error, OSError) or error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return str(error)
    place = f" {error.filename}" if error.filename else ""
    return (
        f"cannot write{place}: {os.strerror(error.errno).lower()}. "
        "What was stored is safe. Make room, and run the command again to continue."
    )


def _hide_credentials() -> None:
    """Start again with a URI that holds any in the environment: `ps` shows arguments, and Ray records them."""
    for position, word in enumerate(sys.orig_argv):
        option, equals, value = word.partition("=")
        end = position + (1 if equals else 2)
        uri = value if equals else "".join(sys.orig_argv[position + 1 : end])
        if option == "--tracking-uri" and ("@" in uri or "?" in uri):
            arguments = [sys.executable, *sys.orig_argv[1:position], *sys.orig_argv[end:]]
            os.execve(sys.executable, arguments, {**os.environ, "MLFLOW_TRACKING_URI": uri})
