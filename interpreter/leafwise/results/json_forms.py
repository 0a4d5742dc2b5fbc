"""The parts of a result as JSON holds them. Numbers that must stay exact become text."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from leafwise.diagnostics import Diagnostic
from leafwise.values.numbers import decimal_text


def json_form(value: object) -> Any:
    match value:
        case Diagnostic():
            return value.to_json()
        case tuple():
            return [json_form(item) for item in value]
        case Decimal():
            return f"{value:f}"
        case Fraction():
            return decimal_text(value)
        case date() | time():
            return value.isoformat()
        case Path():
            return str(value)
    if is_dataclass(value):
        return json_fields(value, (field.name for field in fields(value)))
    return value


def json_fields(result: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: json_form(getattr(result, name)) for name in names}
