"""What every instance has, whatever its problem."""

import dataclasses
import hashlib
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Subclasses add their data as fields: numbers, text, arrays, and tuples or dataclasses of those."""

    problem: ClassVar[str]

    name: str
    generated: bool = False
    """True for an instance that a generator made, which reports label as a stand-in."""
    source: str = ""
    """A reference that loads the instance again: a full path, a catalogue name or a generator spec."""

    @cached_property
    def digest(self) -> str:
        """A hash of the content. The name and the way that the file was saved play no part."""
        hasher = hashlib.sha256(self.problem.encode())
        for field in dataclasses.fields(self):
            # A field that a released class has gained leaves the digests of those who do not use it as they were.
            unused = field.metadata.get("added") and getattr(self, field.name) == field.default
            if field.name not in ("name", "generated", "source") and not unused:
                _feed(hasher, getattr(self, field.name))
        return hasher.hexdigest()

    @property
    def size(self) -> int:
        """A rough measure of the work, used only to start long tasks first."""
        return sum(value.size for value in vars(self).values() if isinstance(value, np.ndarray))


def _feed(hasher: Any, value: object) -> None:
    if isinstance(value, np.ndarray):
        hasher.update(f"{value.dtype.str}{value.shape}".encode())
        hasher.update(np.ascontiguousarray(value).tobytes())
    elif isinstance(value, tuple | list):
        hasher.update(f"[{len(value)}".encode())
        for item in value:
            _feed(hasher, item)
    elif dataclasses.is_dataclass(value):
        _feed(hasher, [getattr(value, field.name) for field in dataclasses.fields(value)])
    elif value is None or isinstance(value, str | int | float | np.generic):
        hasher.update(f"{value.item() if isinstance(value, np.generic) else value!r};".encode())
    else:
        raise TypeError(f"an instance cannot be hashed with a field of type {type(value).__name__}")
