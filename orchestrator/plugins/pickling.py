"""Pickles that hold the user's code, for a worker that has none of the user's files."""

import functools
import io
import operator
import pickle
import uuid
from types import FunctionType
from typing import Any

import cloudpickle
from numba.extending import is_jitted

from orchestrator.plugins.live import capture
from orchestrator.plugins.user_code import digest, is_users
from workers.bundle import Bundle, bundle_of, load_with

_CACHED_FUNCTION = type(functools.cache(len))


class _Pickler(cloudpickle.Pickler):
    """Notes the plugin files that a value needs, and sends by value what cloudpickle would not."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.bundles: dict[Bundle, None] = {}
        self.has_live_code = False

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type | FunctionType):
            self.has_live_code |= is_users(value.__module__)
            if bundle := bundle_of(value.__module__ or ""):
                self.bundles[bundle] = None
        elif isinstance(value, functools.cached_property):
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        elif isinstance(value, _CACHED_FUNCTION) and is_users(value.__module__):
            return functools.lru_cache(**value.cache_parameters()), (value.__wrapped__,)
        elif is_jitted(value):
            # A worker knows a jitted function by this id, and would keep the constants that it first compiled in.
            states = value._reduce_states() | {"uuid": digest(capture(value))}
            return functools.partial(type(value)._rebuild, **states), ()
        return super().reducer_override(value)


class _Call:
    """Unpickles as the result of a call."""

    def __init__(self, function: Any, *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> Any:
        return self._call


def dumps(value: object) -> bytes:
    """For `pickle.loads`. Once that has run, the process can also unpickle instances of the same plugins."""
    pickler = _Pickler(file := io.BytesIO())
    pickler.dump(value)
    if not (pickler.bundles or pickler.has_live_code):
        return file.getvalue()
    loaded = _Call(load_with, list(pickler.bundles), file.getvalue())
    # Unpickling updates a worker's copy of a live class in place. Bytes that it has not seen make it do so again.
    return pickle.dumps(_Call(operator.getitem, (loaded, uuid.uuid4().bytes), 0) if pickler.has_live_code else loaded)
