"""Classes that are passed as objects, from a notebook or a script. No file need match what they now are.

So the objects themselves are described: a class's methods, and the functions, classes and values that these refer
to, as far as they are the user's own. The same objects travel to the workers by value.
"""

import contextlib
import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib.util import find_spec
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from numba.extending import is_jitted
from pydantic import BaseModel

from orchestrator.plugins.user_code import declared_version, is_loose, is_users
from solvers.algorithm import Algorithm
from solvers.problem import Problem


def capture(value: object) -> list[str]:
    """A description that is the same in every process. The user's modules in it are set to travel by value."""
    words: list[str] = []
    seen: dict[int, tuple[int, object]] = {}
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            words.append(repr(value))
        elif id(value) in seen:
            words.append(f"@{seen[id(value)][0]}")
        else:
            if not isinstance(value, tuple | frozenset):  # Whether equal constants are one object is an accident.
                seen[id(value)] = len(seen), value
            parts = _parts(value)
            words.append(f"{type(value).__name__}:{len(parts)}")
            waiting += parts
    return words


def _parts(value: Any) -> list[Any]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable]
    if isinstance(value, ModuleType):
        return [_members(vars(value))] if _travels(value.__name__) else [value.__name__]
    if isinstance(value, type):
        return _class_parts(value) if _travels(value.__module__) else [value.__module__, value.__qualname__]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if is_jitted(value):
        return [value.py_func, value.targetoptions, repr(value.locals)]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if hasattr(type(value), "__get__") and hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    return _state(value)


def _travels(module: str | None) -> bool:
    if is_users(module) and module in sys.modules and module != "__main__":
        cloudpickle.register_pickle_by_value(sys.modules[module])
    return is_users(module)


def _members(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """Without what Python and pydantic note there for themselves."""
    kept = (name for name, value in namespace.items() if name[:2] != "__" or isinstance(value, FunctionType))
    return {name: namespace[name] for name in sorted(kept) if name != "_abc_impl"}


def _class_parts(kind: type) -> list[Any]:
    members = _members(vars(kind))
    if issubclass(kind, Algorithm | Problem):
        members.pop("version", None)
        members["version"] = declared_version(kind)
    if issubclass(kind, BaseModel):
        kind.__pydantic_parent_namespace__ = None  # Or the local variables around the class would travel with it.
        fields = [(name, field.annotation, field.default) for name, field in kind.model_fields.items()]
        return [kind.__bases__, members, fields, kind.__private_attributes__]
    return [kind.__bases__, members]


def _function_parts(function: FunctionType) -> list[Any]:
    if _travels(function.__module__):
        used = {name: function.__globals__.get(name) for name in _global_names(function.__code__)}
        return [function.__code__, function.__defaults__, function.__kwdefaults__, used, _closure(function)]
    # A library's decorator may have wrapped a function of the user's.
    made_by_call = "<locals>" in function.__qualname__
    return [function.__module__, function.__qualname__, _closure(function) if made_by_call else None]


def _closure(function: FunctionType) -> list[Any]:
    contents = []
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # The variable is not bound yet.
            contents.append(cell.cell_contents)
    return contents


def _global_names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
        elif step.opname == "IMPORT_NAME" and (not step.argval or is_loose(find_spec(step.argval.partition(".")[0]))):
            raise ImportError(f"{code.co_name} imports your module {step.argval!r} only when it is called")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _state(value: Any) -> list[Any]:
    """What pickle would store of any other object."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        state = reduce(value) if reduce else value.__reduce_ex__(4)
    except TypeError:
        return [dict(value)] if isinstance(value, Mapping) else []
    return [state] if isinstance(state, str) else [list(p) if isinstance(p, Iterator) else p for p in state]
