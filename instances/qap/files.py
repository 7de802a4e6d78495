"""QAPLIB files: n, in some copies with the optimum on its line, and two n × n matrices."""

from pathlib import Path

from instances.number_stream import NumberStream, as_text
from instances.qap.instance import MAX_SIZE, QapInstance
from instances.text import split_name


def read(path: Path | str) -> QapInstance:
    stream = NumberStream(Path(path))
    size = stream.count(0, "facilities", MAX_SIZE)
    expected = 1 + 2 * size * size
    # A line of two words that the matrices do not need is the size and the optimum. Solvers never see that.
    header = 2 if stream.line_lengths[0] == 2 and len(stream) == expected + 1 else 1
    if len(stream) != expected - 1 + header:
        raise stream.wrong_length(expected, f"for the size and two {size} × {size} matrices")
    if header == 1 and stream.line_lengths[0] == 2 and set(stream.line_lengths[1:-1]) == {size} != {2}:
        raise stream.wrong_length(expected + 1, f"for the size, the optimum and two {size} × {size} matrices")
    first, second = stream.numbers[header:].reshape(2, size, size)
    return QapInstance(name=split_name(stream.path)[0], first=first, second=second)


def write(instance: QapInstance, path: Path | str) -> None:
    text = f"{len(instance.first)}\n\n{as_text(instance.first)}\n{as_text(instance.second)}"
    Path(path).write_text(text, encoding="utf-8")
