"""Validated, immutable settings: the base of algorithm parameters, problem options, generators and specs."""

import json
from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from instances.errors import InputError, shorten, unknown

_Value = TypeVar("_Value")
Added = Annotated[_Value, "added"]
"""Marks a setting that a released class has gained, as in `target: Added[float | None] = None`.

At its default it is left out of a task's id, so that stored results still count.
"""


class SettingError(InputError):
    """A bad setting. `key` lets a caller that knows the file find its line."""

    key: str = ""


class Parameters(BaseModel):
    """Fields are the settings; the docstring under a field is its help text."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, validate_default=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_as_number(cls, value: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and kind in (int, float, int | None, float | None):
            raise ValueError("input should be a number")
        return value

    @classmethod
    def build(cls, values: Mapping[str, Any], noun: str = "parameter") -> Self:
        """Validate a user's values. `noun` is what the error calls one of them, e.g. "option of mstc"."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as failure:
            # A misspelt key also makes the right one go missing; the misspelling is the cause.
            first = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        key = str(first["loc"][0]) if first["loc"] else ""
        reason = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            cause = unknown(noun, key, cls.model_fields)
        elif first["type"] == "missing":
            cause = f"the {noun} {key!r} is missing."
        elif key:
            cause = f"{key} = {shorten(repr(first['input']))} ({noun}): {reason[0].lower()}{reason[1:]}."
        else:
            cause = f"{reason}."
        error = SettingError(cause)
        error.key = key
        raise error


def as_json(settings: Parameters) -> str:
    """The text that results show and task ids hash."""
    fields = type(settings).model_fields.items()
    unused = {key for key, field in fields if "added" in field.metadata and getattr(settings, key) == field.default}
    return json.dumps(settings.model_dump(mode="json", exclude=unused), sort_keys=True, ensure_ascii=False)


def parse_assignments(assignments: list[str]) -> dict[str, str]:
    """Split KEY=VALUE words. Values stay text; validation gives them their types."""
    values: dict[str, str] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"expected KEY=VALUE, found {shorten(assignment)!r}.")
        if key in values:
            raise InputError(f"{key!r} is set twice.")
        values[key] = value
    return values
