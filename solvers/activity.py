"""What the solver in this process is doing, for whoever wants to show it during a long wait."""

from collections.abc import Callable

_current: str | Callable[[], str] = "starting"


def doing(activity: str | Callable[[], str]) -> None:
    """Name the stage that begins, such as "reducing the graph". A function is asked each time anew."""
    global _current
    _current = activity


def current() -> str:
    activity = _current
    return activity if isinstance(activity, str) else activity()
