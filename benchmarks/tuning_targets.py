"""The targets of the tuning benchmark."""

import dataclasses
import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean
from typing import Any, TypeAlias

from benchmarks import tuning_highs

Values: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Target:
    space: Mapping[str, Values]
    """As in a TOML scenario, with the kind as the first key."""
    instances: Callable[[], Sequence[str]]
    cost: Callable[[Values, str, int], float]
    loss: Callable[[Values], float]
    """The truth about a configuration, which no tuner sees."""
    optimum: float | None = 0.0
    deterministic: bool = False
    t_test: bool = False
    """As irace's guide advises where the cost is a time. Optuna and SMAC3 always compare means."""


def _noise(values: Values, seed: int) -> random.Random:
    """Independent between configurations, even on the same seed."""
    return random.Random(f"{seed} {sorted((name, str(value)) for name, value in values.items())}")


def bowl(values: Values) -> float:
    """A tilted quadratic in five parameters, one on a log scale and one without effect."""
    a, b, c, d = values["a"] - 1.3, values["b"] + 2.1, math.log10(values["c"]) + 1.5, values["d"] / 10 - 7
    return (a + b / 2) ** 2 / 4 + b**2 / 10 + c**2 + (d - a / 2) ** 2 / 20


def valley(values: Values) -> float:
    """Rosenbrock's curved valley in three parameters, with a steepness of 10."""
    x, y, z = values["x"], values["y"], values["z"]
    return 10 * (y - x**2) ** 2 + (1 - x) ** 2 + 10 * (z - y**2) ** 2 + (1 - y) ** 2


def ripples(values: Values) -> float:
    """Kinks and local minima, with a choice of methods that moves the optimum and has conditional parameters."""
    method = values["method"]
    x, y = values["x"] - {"a": -2.0, "b": 1.0, "c": 2.5}[method], math.log2(values["size"] / 40)
    own = {"a": 0.8, "b": 3 * abs(values.get("rate", 0) - 0.7), "c": 0.5 + abs(values.get("depth", 0) - 4) / 5}[method]
    return abs(x) / 2 + 0.4 * (1 - math.cos(4 * x)) + abs(y) / 2 + own + 0.3 * abs(int(values["level"]) - 3)


@cache
def _problem(name: str, scale: int) -> tuple[Any, float]:
    from experiments.nsbb.mstc_tables import published
    from instances import load
    from solvers.library import prepare
    from solvers.problems.mstc import Mstc

    options = Mstc.Options(preprocess="none", heuristic_moves=0)
    instance: Any = load(name)
    instance = dataclasses.replace(instance, weights=scale * instance.weights)
    return prepare(Mstc, instance, options), scale * published().set_index("instance")["dual_optimum"][name]


def nsbb_gap(values: Values, instance: str, seed: int = 0, scale: int = 1) -> float:
    """The percent by which NSBB's bound misses the dual optimum after at most 60 iterations."""
    from solvers.library import execute
    from solvers.methods.nsbb import Nsbb

    problem, optimum = _problem(instance, scale)
    return float(100 * (1 - execute(problem, Nsbb(max_iterations=60, **values)).lower_bound / optimum))


_FAMILIES = ["25_60_71", "25_60_124", "25_90_161", "25_90_281", "25_120_286", "25_120_500"]
_FAMILIES += ["50_245_1196", "50_245_2093", "50_367_2687", "50_367_4702", "50_490_4793", "50_490_8387"]


def _mstc_names() -> list[str]:
    from instances.catalogue import catalogue

    return [name for family in _FAMILIES for name in catalogue() if name.startswith(f"CMST_{family}_")]


def _numbers() -> list[str]:
    return [str(number) for number in range(1, 21)]


def _log(low: float, high: float) -> Values:
    return {"real": [low, high], "log": True}


def _nsbb(scale: int) -> Target:
    """The ranges of the steps grow with the weights, and still hold the defaults."""
    space = {"epsilon": _log(1e-8, 0.1 * scale), "t_min": _log(1e-6, scale), "theta": _log(1e-6, 0.1)}
    return Target(
        space | {"first_step": _log(0.01, 10 * scale), "t_max": _log(0.1, 1000 * scale)},
        lambda: _mstc_names()[::2],
        partial(nsbb_gap, scale=scale),
        lambda values: fmean(nsbb_gap(values, name, scale=scale) for name in _mstc_names()[1::2]),
        optimum=None,
        deterministic=True,
    )


TARGETS = {
    "bowl": Target(
        {
            "a": {"real": [-5, 5]},
            "b": {"real": [-5, 5]},
            "c": _log(0.001, 10),
            "d": {"integer": [1, 100]},
            "e": {"real": [0, 1]},
        },
        _numbers,
        lambda values, instance, seed: 10 * int(instance) + bowl(values) + _noise(values, seed).gauss(0, 0.5),
        bowl,
    ),
    "valley": Target(
        {name: {"real": [-2, 2]} for name in "xyz"},
        _numbers,
        lambda values, instance, seed: (
            int(instance) ** 2 * (1 + valley(values)) * _noise(values, seed).lognormvariate(0, 0.2)
        ),
        valley,
    ),
    "ripples": Target(
        {
            "method": {"categorical": ["a", "b", "c"]},
            "x": {"real": [-5, 5]},
            "size": {"integer": [1, 1000], "log": True},
            "level": {"ordinal": ["1", "2", "3", "4", "5"]},
            "rate": {"real": [0, 1], "when": 'method == "b"'},
            "depth": {"integer": [1, 10], "when": 'method == "c"'},
        },
        _numbers,
        lambda values, instance, seed: int(instance) + ripples(values) + 0.2 * _noise(values, seed).paretovariate(2),
        ripples,
    ),
    "nsbb": _nsbb(1),
    "nsbb-1000": _nsbb(1000),
    "highs": Target(
        tuning_highs.SPACE,
        lambda: tuning_highs.INSTANCES,
        tuning_highs.milliseconds,
        tuning_highs.excess,
        deterministic=True,
        t_test=True,
    ),
}
