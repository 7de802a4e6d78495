"""What each parameter contributes: the walk from the default to the winner, and the winner's neighbours."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from instances.instance import Vector
from orchestrator.tuning.search import statistics
from orchestrator.tuning.space.parameter import Values
from orchestrator.tuning.space.space import Space

Costs: TypeAlias = Callable[[Sequence[Values]], Vector]
"""A column of costs for each configuration, on the same instances."""

GREEDY_CHANGES = 8
"""With more differences than this, a greedy walk takes too many runs."""


def differences(start: Values, end: Values) -> list[str]:
    return [name for name in end | start if start.get(name) != end.get(name)]


def configurations_needed(changes: int, greedy: bool) -> int:
    return changes * (changes + 1) // 2 if greedy else 2 * changes


def ablation_path(space: Space, default: Values, winner: Values, costs: Costs, greedy: bool) -> list[Values]:
    """From the default to the winner, each step making the one change that ranks best.

    Unless the walk is `greedy`, the first comparison fixes the order of all steps.
    """
    path, names = [default], differences(default, winner)
    while names:
        steps = {name: space.changed(path[-1], name, winner) for name in names if name in winner}
        allowed = {name: step for name, step in steps.items() if step is not None and step != path[-1]}
        if not allowed:
            return [*path, winner]
        if len(allowed) > 1 and (greedy or len(path) == 1):
            scores = dict(zip(allowed, statistics.scores(costs(list(allowed.values())), "friedman"), strict=True))
            names.sort(key=lambda name: scores.get(name, float("inf")))
        path.append(next(allowed[name] for name in names if name in allowed))
        names = [name for name in names if path[-1].get(name) != winner.get(name)]
    return path if path[-1] == winner else [*path, winner]


def neighbours(space: Space, winner: Values) -> list[Values]:
    """The configurations of a grid that differ from the winner in one parameter."""
    return [values for values in space.grid() if len(differences(values, winner)) == 1]
