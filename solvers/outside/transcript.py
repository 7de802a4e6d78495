"""What a program prints: the part of it that is kept, and its lines as they arrive."""

import re
from collections.abc import Callable

HEAD_BYTES, TAIL_BYTES = 16_000, 48_000
LINE_BYTES = 1_000_000
"""A longer line is passed over."""

_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Transcript:
    """The first `HEAD_BYTES` and the last `TAIL_BYTES`."""

    def __init__(self) -> None:
        self._kept = bytearray()
        self._left_out = 0

    def add(self, data: bytes) -> None:
        self._kept += data
        if (excess := len(self._kept) - HEAD_BYTES - TAIL_BYTES) > 0:
            del self._kept[HEAD_BYTES : HEAD_BYTES + excess]
            self._left_out += excess

    def text(self) -> str:
        note = f"\n[{self._left_out:,} bytes are left out here]\n".encode() if self._left_out else b""
        return _decoded(self._kept[:HEAD_BYTES] + note + self._kept[HEAD_BYTES:])


class Lines:
    """Hands on each line that is complete and not empty. A carriage return ends one too, as in a progress display."""

    def __init__(self, listener: Callable[[float, str], None]) -> None:
        self._listener = listener
        self._begun = bytearray()

    def add(self, seconds: float, data: bytes) -> None:
        *whole, rest = data.replace(b"\r", b"\n").split(b"\n")
        if whole:
            whole[0] = bytes(self._begun) + whole[0]
            self._begun.clear()
        if len(self._begun) <= LINE_BYTES:
            self._begun += rest
        for line in whole:
            if 0 < len(line) <= LINE_BYTES:
                self._listener(seconds, _decoded(line))


def _decoded(data: bytes | bytearray) -> str:
    text = data.decode(errors="replace")
    return _COLOURS.sub("", text) if "\x1b" in text else text
