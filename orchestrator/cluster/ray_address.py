"""Checks of `--address`. Ray itself tries a wrong one for minutes, without a word."""

import os
import socket
from urllib.parse import urlsplit

import psutil

from instances.errors import InputError
from orchestrator.cluster.privacy import redacted

_PATIENCE_SECONDS = 5.0
_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])
"""How every gRPC connection opens. The answer is a frame of type 4, the server's settings (RFC 9113, 3.4)."""


def check_address(address: str) -> None:
    """Return if a driver on this machine has a chance to join the cluster."""
    if address.startswith("ray://"):  # Ray Client, which needs no node here and has messages of its own.
        return
    if address != "auto":
        _check_head(address)
    if not any(process.info["name"] == "raylet" for process in psutil.process_iter(["name"])):
        head = "HEAD:PORT" if address == "auto" else address
        raise InputError(
            "this machine is no node of a Ray cluster. Run dualrace on the head, or join first with "
            f"`ray start --address={head} --num-cpus=0`."
        )


def _check_head(address: str) -> None:
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port or "/" in address or "@" in address:
        raise InputError(f"{redacted(address)!r} is no Ray address. Give the HOST:PORT that `ray start` prints.")
    try:
        with socket.create_connection((host, port), _PATIENCE_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
                return
            connection.sendall(_GREETING)
            if connection.recv(9)[3:4] == b"\x04":
                return
            cause = "something else listens there"
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).lower()
    raise InputError(f"no Ray head answers at {address}: {cause}. Give the address that `ray start` prints.")
