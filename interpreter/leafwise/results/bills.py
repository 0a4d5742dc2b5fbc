"""What `bill` gives back."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Annotated, Any

from leafwise.diagnostics import Diagnostic
from leafwise.results.deferred import deferred_field
from leafwise.results.json_forms import CurrencyCode, EndDate, InJson, Money, Result
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.working import WorkingRows
from leafwise.values.currencies import USD


@dataclass(frozen=True)
class Part(Result):
    """A quantity times a rate. A line's parts add up exactly to its amount before rounding."""

    title: str
    quantity: Fraction
    unit: str
    """The currency's sign, for a percentage of money; `bill`, for a flat sum; empty, for a count."""
    rate: Fraction | None
    """Money for each `unit`, and negative on a credit. None if it is an average, and the quantity is zero."""
    amount: Fraction
    """Not rounded."""
    key: str
    """Which part of its charge it is, under any revision, such as `peak` or `block 2`. Empty for the only one."""
    average: bool
    """Whether the rate is the average of a price that changes with time."""
    start: date
    end: EndDate


@dataclass(frozen=True)
class Line(Result):
    """One charge, over the days that one revision of it covers; or, with `split`, one part of that."""

    charge: str
    title: str
    leaf: str
    revision: int
    amount: Money
    start: date
    end: EndDate
    working: WorkingRows = ()
    parts: tuple[Part, ...] = deferred_field()
    """Empty if the charge is not a sum of quantities times rates."""
    section: Annotated[str, InJson(only_with="section")] = ""

    _tables = ("parts",)
    _row_keys = "charge", "leaf", "revision"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "parts": self.parts}


@dataclass(frozen=True)
class Section(Result):
    """The subtotal of the lines that have this title as their `section`."""

    title: str
    total: Money


@dataclass(frozen=True)
class InformationLine(Result):
    """A value that the bill shows and does not charge."""

    name: str
    key: str
    """Its label, if the value has one for each label."""
    title: str
    value: Fraction | bool | str
    unit: str
    leaf: str
    revision: int
    working: WorkingRows = ()


@dataclass(frozen=True)
class Bill(Result):
    start: date
    end: EndDate
    hours: Fraction
    lines: tuple[Line, ...]
    total: Money
    days: int = field(init=False)
    sections: Annotated[tuple[Section, ...], InJson(only_with="sections")] = ()
    information: Annotated[tuple[InformationLine, ...], InJson(only_with="information")] = ()

    _first_keys = "start", "end", "days", "hours", "total"
    _tables = "lines", "sections", "information"
    _row_keys = "start", "end"

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", (self.end - self.start).days)


@dataclass(frozen=True)
class Billing(Result):
    total: Money
    bills: tuple[Bill, ...]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode = USD.code

    _tables = "lines", "sections", "information"
