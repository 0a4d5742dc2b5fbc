"""What a caller gets back. Each `to_json` gives what the command prints with `--format json`."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from leafwise.compiler.plan import Plan
from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import json_fields
from leafwise.values.numbers import decimal_text, exact_text

GROUNDS = ("revisions", "diagnostics")
"""The fields that say what a result rests on, which end its JSON."""


@dataclass(frozen=True)
class RevisionUsed:
    """Identifies a revision's file and its book.yaml by content, so that a figure can be reproduced."""

    book: str
    leaf: str
    revision: int
    sha256: str
    book_sha256: str


def revisions_used(plans: Iterable[Plan]) -> tuple[RevisionUsed, ...]:
    revisions = (scope.revision for plan in plans for scope in plan.scopes.values())
    used = (RevisionUsed(each.book.name, each.leaf, each.number, each.sha256, each.book.sha256) for each in revisions)
    return tuple(dict.fromkeys(used))


@dataclass(frozen=True)
class Working:
    """One row of an explanation. A row's parts follow it, one deeper. The texts are for people, and may change."""

    depth: int
    name: str
    value: str
    formula: str = ""
    substituted: str = ""
    """The formula with the values put in."""
    source: str = ""
    items: tuple[tuple[str, str], ...] = ()
    """Labels and values, for a short series or a table."""


@dataclass(frozen=True)
class Line:
    charge: str
    title: str
    leaf: str
    revision: int
    amount: Decimal
    """Positive is owed by the customer."""
    start: date
    end: date
    """The days that this revision of the charge covers, ending as `end` begins."""
    working: tuple[Working, ...] = ()

    def to_json(self) -> dict[str, Any]:
        names = "charge", "title", "leaf", "revision", "amount", "start", "end"
        return json_fields(self, names) | _working(self.working)


@dataclass(frozen=True)
class Bill:
    start: date
    end: date
    hours: Fraction
    lines: tuple[Line, ...]
    total: Decimal

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    def to_json(self) -> dict[str, Any]:
        lines = [line.to_json() for line in self.lines]
        return json_fields(self, ("start", "end", "days", "hours", "total")) | {"lines": lines}


@dataclass(frozen=True)
class Billing:
    total: Decimal
    bills: tuple[Bill, ...]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, Any]:
        return {"total": f"{self.total:f}", "bills": [bill.to_json() for bill in self.bills]} | json_fields(
            self, GROUNDS
        )


@dataclass(frozen=True)
class Element:
    at: tuple[str, ...]
    """Its label on each axis in `Value.per`. A time is in ISO form, with its offset."""
    exact: Fraction | bool | str | None
    """None where an aggregate had nothing to work on."""


@dataclass(frozen=True)
class Value:
    exact: Fraction | bool | str | None
    """A number in `unit`; yes or no; or text, which includes dates and times. None for a series or a table."""
    unit: str
    revision: int
    """The last of those that it rests on."""
    per: tuple[str, ...] = ()
    elements: tuple[Element, ...] = ()
    working: tuple[Working, ...] = ()

    @property
    def value(self) -> Decimal | bool | str | None:
        """A number as a decimal: in full up to 12 places, and otherwise rounded."""
        return Decimal(decimal_text(self.exact)) if isinstance(self.exact, Fraction) else self.exact

    def to_json(self) -> dict[str, Any]:
        answer = _spelt(self.exact) | {"unit": self.unit, "revision": self.revision}
        if self.per:
            answer |= {
                "per": list(self.per),
                "elements": [{"at": list(each.at)} | _spelt(each.exact) for each in self.elements],
            }
        return answer | _working(self.working)


@dataclass(frozen=True)
class Evaluation:
    values: dict[str, Value]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, Any]:
        return {"values": {name: value.to_json() for name, value in self.values.items()}} | json_fields(self, GROUNDS)


@dataclass(frozen=True)
class Report:
    """What `check` found."""

    passed: bool
    files: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, Any]:
        return json_fields(self, ("passed", "files", "diagnostics"))


def _spelt(exact: Fraction | bool | str | None) -> dict[str, Any]:
    if isinstance(exact, Fraction):
        return {"value": decimal_text(exact), "exact": exact_text(exact)}
    text = ("yes" if exact else "no") if isinstance(exact, bool) else exact
    return {"value": text, "exact": text}


def _working(rows: tuple[Working, ...]) -> dict[str, Any]:
    return {"working": [asdict(row) for row in rows]} if rows else {}
