"""What `eval` gives back, with its text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, ClassVar, TypedDict

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import CurrencyCode, InJson, Result
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import table
from leafwise.results.working import WorkingRows, tree_lines
from leafwise.values.currencies import USD
from leafwise.values.numbers import decimal_text, exact_text

PlainValue = Fraction | bool | str | None


class ValueTexts(TypedDict):
    """The two ways in which JSON writes a value."""

    value: str | None
    """A decimal, rounded if it has over 12 places; or text. Null for a series, and for an empty element."""
    exact: str | None
    """A whole number or a fraction; or the same text."""


def _texts_of(exact: PlainValue) -> ValueTexts:
    if isinstance(exact, Fraction):
        return {"value": decimal_text(exact), "exact": exact_text(exact)}
    if isinstance(exact, bool):
        exact = "yes" if exact else "no"
    return {"value": exact, "exact": exact}


ExactValue = Annotated[PlainValue, InJson(convert=_texts_of, inline=True)]


@dataclass(frozen=True)
class Element(Result):
    at: tuple[str, ...]
    """Its label on each axis in `per`. A time is in ISO form, with its offset."""
    exact: ExactValue
    """None where an aggregate had nothing to work on."""


@dataclass(frozen=True)
class Value(Result):
    exact: ExactValue
    """A number in `unit`; yes or no; or text, which includes dates and times. None for a series or a table."""
    unit: str
    revision: int
    """The last of the revisions that the value rests on."""
    per: Annotated[tuple[str, ...], InJson(only_with="per")] = ()
    elements: Annotated[tuple[Element, ...], InJson(only_with="per")] = ()
    working: WorkingRows = ()

    _tables = ("elements",)

    @property
    def value(self) -> Decimal | bool | str | None:
        """A number as a decimal: in full up to 12 places, and otherwise rounded."""
        return Decimal(decimal_text(self.exact)) if isinstance(self.exact, Fraction) else self.exact


@dataclass(frozen=True)
class _ValueRow:
    name: str
    at: dict[str, str | date]
    value: Fraction | bool | str | date | None
    unit: str
    revision: int


@dataclass(frozen=True)
class Evaluation(Result):
    values: dict[str, Value]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode = USD.code
    _zone: tzinfo = field(default=UTC, compare=False)

    _tables = ("values",)
    _row_methods: ClassVar = {"values": "_rows"}

    def _rows(self) -> Iterator[_ValueRow]:
        """A row for each single value, and for each element of a series or a table."""
        for name, value in self.values.items():
            for element in value.elements if value.per else [Element((), value.exact)]:
                at = {axis: self._typed(label) for axis, label in zip(value.per, element.at, strict=True)}
                exact = self._typed(element.exact) if isinstance(element.exact, str) else element.exact
                yield _ValueRow(name, at, exact, value.unit, value.revision)

    def _typed(self, text: str) -> str | date:
        """The date or the time that a text is the ISO form of; or else the text."""
        with suppress(ValueError):
            if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
                return date.fromisoformat(text)
            if re.fullmatch(r"[0-9-]{10}T[0-9:]+[-+][0-9:]+", text):
                return datetime.fromisoformat(text).astimezone(self._zone)
        return text


def evaluation_text(evaluation: Evaluation) -> str:
    lines = []
    for name, value in evaluation.values.items():
        if value.per:
            lines.append(f"{name}, per {' and '.join(value.per)}  (Rev. {value.revision})")
            rows = [[*element.at, _value_text(element.exact, value.unit)] for element in value.elements]
            lines.append(table(rows, "<" * len(value.per) + ">", "  "))
        else:
            lines.append(f"{name} = {_value_text(value.exact, value.unit)}  (Rev. {value.revision})")
        if value.working:
            lines += ["", *tree_lines(value.working), ""]
    return "\n".join(lines)


def _value_text(exact: PlainValue, unit: str) -> str:
    if isinstance(exact, Fraction):
        return f"{decimal_text(exact)} {unit}".rstrip()
    if isinstance(exact, bool):
        return "yes" if exact else "no"
    return "nothing" if exact is None else exact
