"""One tunable parameter, and the map between its values and the unit interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from instances.errors import InputError
from orchestrator.tuning.space.expressions import Expression

Value: TypeAlias = float | int | str | bool
Values: TypeAlias = dict[str, Value]
"""A configuration. Inactive parameters are absent."""
Kind: TypeAlias = Literal["real", "integer", "ordinal", "categorical"]

_LARGEST = {"real": 1e300, "integer": 2.0**53}


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    domain: tuple[Value | Expression, ...]
    """The two bounds of a number, or else the values."""
    log: bool = False
    condition: Expression | None = None
    switch: str = ""
    """What comes before the value on a runner's command line."""
    digits: int = 4
    """Decimal places of a real. A narrow range and a log scale get more, so that they keep as many digits."""

    def __post_init__(self) -> None:
        if cause := self._fault_of_bounds() if self.is_number else self._fault_of_values():
            raise InputError(f"the parameter {self.name!r} {cause}.")

    @property
    def is_number(self) -> bool:
        return self.kind in ("real", "integer")

    @property
    def is_fixed(self) -> bool:
        return len(set(self.domain)) == 1

    @property
    def depends_on(self) -> set[str]:
        return {name for each in (self.condition, *self.domain) if isinstance(each, Expression) for name in each.names}

    def is_active(self, values: Mapping[str, Value]) -> bool:
        if self.condition is not None and not self.condition.holds(values):
            return False
        return not any(isinstance(bound, Expression) and bound(values) is None for bound in self.domain)

    def bounds(self, values: Mapping[str, Value]) -> tuple[float, float]:
        """An integer's bounds lose their fractions, as in irace."""
        found = [bound(values) if isinstance(bound, Expression) else bound for bound in self.domain]
        if any(isinstance(bound, str | tuple) or not math.isfinite(bound) for bound in found):
            raise InputError(f"the bounds of {self.name!r} must be finite numbers, not {found}.")
        low, high = map(float, found)
        return (math.trunc(low), math.trunc(high)) if self.kind == "integer" else (low, high)

    def contains(self, value: Value, values: Mapping[str, Value]) -> bool:
        if not self.is_number:
            return value in self.domain
        low, high = self.bounds(values)
        if isinstance(value, str | bool) or not low <= value <= high:
            return False
        return self.kind == "real" or value == int(value)

    def value_at(self, position: float, values: Mapping[str, Value]) -> Value | None:
        """Whole numbers and listed values get cells of equal width. None if the bounds leave no room."""
        if not self.is_number:
            return self.domain[min(int(position * len(self.domain)), len(self.domain) - 1)]  # type: ignore[return-value]
        low, high = self.bounds(values)
        if low > high or (self.log and low <= 0):
            return None
        start, end = self._axis(low), self._axis(high + (self.kind == "integer"))
        value = start + position * (end - start)
        value = math.exp(value) if self.log else value
        if self.kind == "integer":
            return int(min(max(math.floor(value), low), high))
        scale = value if self.log else high - low
        decimals = max(self.digits, self.digits - 1 - math.floor(math.log10(scale))) if scale else self.digits
        return min(max(round(value, decimals), low), high) + 0.0

    def position_of(self, values: Mapping[str, Value]) -> float:
        """The inverse of `value_at`; NaN if the parameter is inactive."""
        if self.name not in values:
            return math.nan
        if not self.is_number:
            return (self.domain.index(values[self.name]) + 0.5) / len(self.domain)
        (low, high), cell = self.bounds(values), self.kind == "integer"
        start, end = self._axis(low), self._axis(high + cell)
        return (self._axis(float(values[self.name]) + cell / 2) - start) / (end - start) if end > start else 0.5

    def _axis(self, value: float) -> float:
        return math.log(value) if self.log else value

    def _fault_of_values(self) -> str | None:
        if not self.domain:
            return "has no values"
        first: dict[Value | Expression, Value | Expression] = {}
        for value in self.domain:
            if value in first and repr(first[value]) != repr(value):
                return f"has the values {first[value]!r} and {value!r}, which count as equal. Write one of them as text"
            if value in first:
                return f"lists the value {value!r} twice"
            first[value] = value
        return "cannot have a log scale, since it is no number" if self.log else None

    def _fault_of_bounds(self) -> str | None:
        if len(self.domain) != 2:
            return f"needs two bounds, not {len(self.domain)} (a decimal comma must be a point)"
        given = [float(bound) for bound in self.domain if not isinstance(bound, Expression)]
        if not all(abs(bound) <= _LARGEST[self.kind] for bound in given):
            return f"needs bounds within ±{_LARGEST[self.kind]:g}"
        if self.kind == "integer" and any(bound % 1 for bound in given):
            return "is an integer and needs whole bounds"
        if len(given) == 2 and given[0] > given[1]:
            return "has its lower bound above its upper bound"
        return "has a log scale and needs positive bounds" if self.log and min(given, default=1) <= 0 else None


def spelled(values: Mapping[str, Value]) -> str:
    return " ".join(f"{name}={value}" for name, value in values.items()) or "the defaults"
