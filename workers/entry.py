"""The function that a scheduler calls on its workers."""

import pickle
from collections.abc import Callable, Mapping
from typing import Any

from workers.identity import machine
from workers.supervisor import Supervisor, UnfitError

_supervisor = Supervisor()


def run_batch(orders: bytes, handles: Mapping[str, Any], resolve: Callable[[Any], bytes]) -> dict[str, Any]:
    """Run pickled orders. The reply has their pickled `outcomes` and the `machine`, or else a `refusal`.

    `resolve(handles[digest])` is a pickled instance or a file. It is called only for those that are not cached.
    """
    try:
        outcomes = _supervisor.run_batch(pickle.loads(orders), lambda digest: resolve(handles[digest]))
    except UnfitError as error:
        return {"refusal": str(error)}
    return {"outcomes": outcomes, "machine": machine()}
