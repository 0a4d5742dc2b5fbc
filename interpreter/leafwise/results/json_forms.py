"""A result's JSON, derived from its dataclass: a key for each field, in order. Exact numbers become text.

Its tables are derived likewise, in `rows`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, get_origin, get_type_hints

from leafwise.diagnostics import Diagnostic
from leafwise.values.numbers import decimal_text


@dataclass(frozen=True)
class InJson:
    """How a field's JSON departs from the rule. Write it as `Annotated[type, InJson(...)]`."""

    only_with: str | None = None
    """The key is left out if the field of this name is empty."""
    convert: Callable[[Any], Any] | None = None
    """Gives the JSON to write for the value. Its return annotation gives the schema."""
    inline: bool = False
    """The value's own keys are written, in place of one key."""
    description: str | None = None
    pattern: str | None = None
    """With `description`, goes in the schema of every field of this type."""


Money = Annotated[
    Decimal,
    InJson(
        description="In the `currency` of the result. Positive is owed by the customer.",
        pattern=r"^-?[0-9]+(\.[0-9]+)?$",
    ),
]
CurrencyCode = Annotated[str, InJson(description="The ISO code of the book's currency.", pattern="^[A-Z]{3}$")]
EndDate = Annotated[date, InJson(description="The first day that is not covered.")]


class Result:
    """The base of every result and of its parts, each of which is a frozen dataclass.

    Released fields keep their places, so a field that is added goes last, with a default.
    """

    _first_keys: ClassVar[tuple[str, ...]] = ()
    """The fields that lead the JSON. The others follow in their own order."""
    _tables: ClassVar[tuple[str, ...]] = ()
    """The tables that a notebook shows, each named by the field that holds its rows, at any depth."""
    _frame: ClassVar[str | None] = None
    """The table that a DataFrame has by default, if that is not the first of `_tables`."""
    _row_keys: ClassVar[tuple[str, ...]] = ()
    """The fields that identify it, on each row of a table that it holds."""
    _row_methods: ClassVar[dict[str, str]] = {}
    """For each table that is not a field, the method that gives its rows."""

    def __init_subclass__(cls) -> None:
        # `dataclass` writes a repr of every field, unless the class has one of its own.
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    # These import on use, so that a bill waits for none of it.
    def __repr__(self) -> str:
        from leafwise.results.display import short_repr

        return short_repr(self)

    def _repr_html_(self) -> str:
        from leafwise.results.display import notebook_html

        return notebook_html(self, self._tables)

    def to_pandas(self, table: str | None = None) -> Any:
        """A pandas DataFrame of the main table, or of the one named, such as `bills`. Money is `Decimal`."""
        from leafwise.results.frames import pandas_frame

        return pandas_frame(self, table or self._main_table())

    def to_polars(self, table: str | None = None) -> Any:
        """A Polars DataFrame of the main table, or of the one named, such as `bills`. Money is decimal."""
        from leafwise.results.frames import polars_frame

        return polars_frame(self, table or self._main_table())

    def _main_table(self) -> str | None:
        return self._frame or next(iter(self._tables), None)

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--format json`."""
        answer: dict[str, Any] = {}
        shape: type = type(self)
        for name, _, rule in json_fields(shape):
            if rule.only_with and not getattr(self, rule.only_with):
                continue
            value = getattr(self, name)
            written = rule.convert(value) if rule.convert else json_form(value)
            if rule.inline:
                answer.update(written)
            else:
                answer[name] = written
        return answer


@cache
def json_fields(shape: type) -> list[tuple[str, Any, InJson]]:
    """The name, annotation and rule of each field of a result or a TypedDict, unless it is private."""
    annotations = get_type_hints(shape, include_extras=True)
    names = dict.fromkeys([*getattr(shape, "_first_keys", ()), *annotations])
    return [(name, annotations[name], rule_of(annotations[name])) for name in names if not name.startswith("_")]


def rule_of(annotation: Any) -> InJson:
    rule: InJson = annotation.__metadata__[-1] if get_origin(annotation) is Annotated else InJson()
    return rule


def json_form(value: object) -> Any:
    match value:
        case str() | int() | None:
            return value
        case tuple() | list():
            return [json_form(item) for item in value]
        case Result() | Diagnostic():
            return value.to_json()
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
