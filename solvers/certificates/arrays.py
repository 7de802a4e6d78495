"""Reading stored arrays, which may hold anything."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from instances.instance import Indices, Vector

Arrays: TypeAlias = Mapping[str, NDArray[Any]]


class CertificateError(Exception):
    """A reported number is wrong, or what was stored does not prove it."""


def stored(arrays: Arrays, name: str) -> NDArray[Any]:
    if name not in arrays:
        raise CertificateError(f"the stored arrays lack {name!r}")
    if not np.isfinite(arrays[name]).all():
        raise CertificateError(f"{name!r} holds a number that is not finite")
    return arrays[name]


def amounts(arrays: Arrays, name: str, columns: int | None = None) -> Vector:
    """A list, or a table with so many columns, of finite numbers that are not negative."""
    values = np.asarray(stored(arrays, name), dtype=np.float64)
    if values.ndim == 0 or values.shape[1:] != (() if columns is None else (columns,)):
        raise CertificateError(f"{name!r} has the wrong shape")
    if (values < 0).any():
        raise CertificateError(f"{name!r} holds a number that is negative")
    return values


def numbers(arrays: Arrays, name: str, below: int | list[int] = 2**32) -> Indices:
    """Whole numbers from 0 and under a limit. A list has one limit for each column of a table."""
    values = amounts(arrays, name, len(below) if isinstance(below, list) else None)
    if (values != np.floor(values)).any() or (values >= below).any():
        raise CertificateError(f"{name!r} holds a number that is out of range or not whole")
    return values.astype(np.int64)


def starts(arrays: Arrays, name: str, total: int) -> Indices:
    """Where each of the lists begins whose lengths are stored under `name`, and where the last one ends."""
    result = np.concatenate([[0], numbers(arrays, name, total + 1).cumsum()])
    if result[-1] != total:
        raise CertificateError(f"{name!r} does not add up to the {total} stored entries")
    return result
