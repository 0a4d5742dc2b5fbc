"""A result's JSON, derived from its dataclass: a key for each field, in order. Exact numbers become text."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, get_origin

from leafwise.diagnostics import Diagnostic
from leafwise.values.numbers import decimal_text


@dataclass(frozen=True)
class InJson:
    """How a field's JSON departs from the rule. Write it as `Annotated[type, InJson(...)]`."""

    only_with: str | None = None
    """The key is left out if the field of this name is empty."""
    convert: Callable[[Any], object] | None = None
    """Gives what is written in place of the value. Its return annotation gives the schema."""
    inline: bool = False
    """The value's own keys are written, in place of one key."""
    description: str | None = None
    pattern: str | None = None
    """With `description`, goes in the schema of every field of this type."""


Money = Annotated[
    Decimal, InJson(description="Dollars. Positive is owed by the customer.", pattern=r"^-?[0-9]+\.[0-9]{2,}$")
]
EndDate = Annotated[date, InJson(description="The first day that is not covered.")]


@dataclass(frozen=True)
class Result:
    """The base of every result, and of its parts."""

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--format json`."""
        answer = {}
        for name, _, rule in json_fields(type(self)):
            if rule.only_with and not getattr(self, rule.only_with):
                continue
            value = getattr(self, name)
            if rule.convert:
                value = rule.convert(value)
            if rule.inline:
                answer.update(value.to_json())
            else:
                answer[name] = json_form(value)
        return answer


_fields_by_type: dict[type[Result], list[tuple[str, Any, InJson]]] = {}


def json_fields(result_type: type[Result]) -> list[tuple[str, Any, InJson]]:
    """The name, annotation and rule of each field that is not private."""
    if result_type not in _fields_by_type:
        public = (field for field in fields(result_type) if not field.name.startswith("_"))
        _fields_by_type[result_type] = [(field.name, field.type, rule_of(field.type)) for field in public]
    return _fields_by_type[result_type]


def rule_of(annotation: Any) -> InJson:
    rule: InJson = annotation.__metadata__[-1] if get_origin(annotation) is Annotated else InJson()
    return rule


def json_form(value: object) -> Any:
    match value:
        case str() | int() | None:
            return value
        case Result() | Diagnostic():
            return value.to_json()
        case tuple() | list():
            return [json_form(item) for item in value]
        case dict():
            return {key: json_form(item) for key, item in value.items()}
        case Decimal():
            return f"{value:f}"
        case Fraction():
            return decimal_text(value)
        case date() | time():
            return value.isoformat()
        case Path():
            return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
