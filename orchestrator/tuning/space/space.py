"""The configurations that may be tried: parameters, their conditions, and forbidden combinations."""

import graphlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from instances.errors import InputError, unknown
from instances.instance import Vector
from instances.parameters import SettingError
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Parameter, Value, Values

Key: TypeAlias = frozenset[tuple[str, Value]]

MAX_GRID = 10_000


def key_of(values: Mapping[str, Value]) -> Key:
    return frozenset(values.items())


def check_names(used: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    if missing := sorted(set(used) - set(known)):
        raise InputError(f"{unknown('parameter', missing[0], known)} A category needs quotes.")


class Space:
    """A point is a position in [0, 1] for each parameter, in the order in which they were given."""

    def __init__(self, parameters: Sequence[Parameter], forbidden: Sequence[Expression] = ()) -> None:
        self.parameters = list(parameters)
        self.forbidden = list(forbidden)
        self.target_accepts: Callable[[Values], bool] = lambda values: True
        """The target's own check. What it refuses is as good as forbidden."""
        self.dimension = sum(not parameter.is_fixed for parameter in parameters)
        self._numbers = {parameter.name: number for number, parameter in enumerate(parameters)}
        if not self.dimension:
            raise InputError("there is nothing to tune: no parameter has more than one value.")
        try:
            order = graphlib.TopologicalSorter({each.name: sorted(each.depends_on) for each in parameters})
            self._ordered = [parameters[self._numbers[name]] for name in order.static_order()]
        except graphlib.CycleError as error:
            raise InputError(f"the conditions form a cycle: {' → '.join(error.args[1])}.") from None

    def decode(self, point: Sequence[float]) -> Values | None:
        """The configuration at a point, or None if there is none or it is forbidden."""
        values: Values = {}
        for parameter in self._ordered:
            if parameter.is_active(values):
                if (value := parameter.value_at(point[self._numbers[parameter.name]], values)) is None:
                    return None
                values[parameter.name] = value
        return None if self._forbidding(values) else self._in_order(values)

    def tried_out(self) -> "Space":
        """Itself, after its expressions have been evaluated at some points, so that their faults show early."""
        for point in np.random.default_rng(0).random((50, len(self.parameters))).tolist():
            self.decode(point)
        return self

    def without_inactive(self, given: Values) -> Values:
        values: Values = {}
        for each in self._ordered:
            if each.name in given and each.is_active(values):
                values[each.name] = given[each.name]
        return self._in_order(values)

    def encode(self, values: Values) -> Vector:
        """NaN stands for an inactive parameter."""
        return np.array([parameter.position_of(values) for parameter in self.parameters])

    def checked(self, given: Mapping[str, Value]) -> Values:
        """A user's configuration, with its fixed parameters filled in."""
        check_names(given, self._numbers)
        values: Values = {}
        for each in self._ordered:
            name, value = each.name, given.get(each.name, each.value_at(0, {}) if each.is_fixed else None)
            if not each.is_active(values):
                if name in given:
                    raise _error(name, f"{name} is set, but its condition does not hold. Leave it out, or write NA.")
            elif value is None:
                raise _error(name, f"{name} is active and needs a value.")
            elif not each.contains(value, values):
                allowed = list(each.bounds(values) if each.is_number else each.domain)
                raise _error(name, f"{name} = {value!r} is outside its {each.kind} domain {allowed}.")
            elif each.is_number:
                values[name] = float(value) if each.kind == "real" else int(value)
            else:
                values[name] = each.domain[each.domain.index(value)]  # type: ignore[assignment]
        if rule := self._forbidding(values):
            raise InputError(f"this configuration is forbidden by {rule.text!r}.")
        return self._in_order(values)

    def changed(self, values: Values, name: str, towards: Values) -> Values | None:
        """`values` with one parameter as in `towards`, from which those that become active get theirs too.

        None if that is forbidden. A value that lies outside the space, as a default may, can stay there.
        """
        result: Values = {}
        for each in self._ordered:
            keeps = each.name != name and each.is_active(values)
            source = values if keeps else towards
            if each.is_active(result) and each.name in source:
                value = result[each.name] = source[each.name]
                if not each.contains(value, result) and (not keeps or each.contains(value, values)):
                    return None
            elif each.is_active(result) and not keeps:
                return None
        return self._in_order(result) if not self._forbidding(result) and self.target_accepts(result) else None

    def grid(self) -> list[Values]:
        """Every configuration of a space without real parameters."""
        grid: list[Values] = [{}]
        for each in self._ordered:
            if each.kind == "real" and not each.is_fixed:
                raise InputError(f"a grid cannot have the real parameter {each.name!r}. List its values as ordinal.")
            longer: list[Values] = []
            for values in grid:
                choices = _choices(each, values) if each.is_active(values) else None
                if len(longer) + len(choices or ()) > MAX_GRID:
                    raise InputError(f"the grid has more than {MAX_GRID:,} configurations. Sample the space.")
                longer += [values] if choices is None else [values | {each.name: choice} for choice in choices]
            grid = longer
        return [self._in_order(each) for each in grid if not self._forbidding(each) and self.target_accepts(each)]

    def _forbidding(self, values: Values) -> Expression | None:
        return next((rule for rule in self.forbidden if rule.holds(values)), None)

    def _in_order(self, values: Values) -> Values:
        return {name: values[name] for name in self._numbers if name in values}


def _choices(parameter: Parameter, values: Values) -> Sequence[Value]:
    if not parameter.is_number:
        return parameter.domain  # type: ignore[return-value]
    low, high = parameter.bounds(values)
    return [low] if parameter.kind == "real" else range(int(low), int(high) + 1)


def _error(name: str, cause: str) -> SettingError:
    error = SettingError(cause)
    error.key = name
    return error
