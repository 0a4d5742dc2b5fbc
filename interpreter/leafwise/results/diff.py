"""What `diff` gives back."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import CurrencyCode, EndDate, InJson, Money, Result
from leafwise.results.revisions_used import RevisionUsed
from leafwise.values.currencies import USD

Verdict = Literal["equivalent", "changed", "added", "removed", "undecided"]


def _null_if_empty(text: str) -> str | None:
    return text or None


@dataclass(frozen=True)
class Witness(Result):
    """Inputs at which the two revisions give different results."""

    inputs: dict[str, Any]
    """As in an inputs file, under the new revision's names."""
    start: date
    end: EndDate
    old: str
    new: str
    text: str
    """The inputs in words."""


@dataclass(frozen=True)
class Change(Result):
    """What became of one name. `equivalent` is proved, and `undecided` means that it may have changed."""

    old: str | None
    new: str | None
    verdict: Verdict
    details: tuple[str, ...] = ()
    """For people, as in `unit: was kW, now MW`."""
    difference: Annotated[str, InJson(convert=_null_if_empty)] = ""
    """New less old, as a formula in which `old.X` is X as it was."""
    witness: Witness | None = None
    is_difference_short: bool = True
    """Whether `difference` is shorter than the two formulas. If not, `details` gives them where they differ."""

    @property
    def name(self) -> str:
        return self.new or self.old or ""

    @property
    def renamed(self) -> bool:
        return bool(self.old and self.new and self.old != self.new)


@dataclass(frozen=True)
class PriceChange(Result):
    """A price that differs: the rate of one part of a charge, a named rate, or a cell of a table."""

    name: str
    part: str
    """The part's key, as on a bill's line, or the cell's labels."""
    title: str
    unit: str
    old: Fraction | None
    new: Fraction | None
    """Money for each `unit`. None where a revision lacks the price, or the tariff alone does not settle it."""
    was: str
    now: str
    """Like `was`, for people, as in `$0.42/kWh`, `varies` or `none`."""


@dataclass(frozen=True)
class Amounts(Result):
    """A line, or the total, under each revision. None where a bill has no such line."""

    charge: str
    old: Money | None
    new: Money | None
    difference: Money


@dataclass(frozen=True)
class _ChangeRow:
    section: str
    old: str | None
    new: str | None
    verdict: Verdict
    details: tuple[str, ...]
    difference: str


@dataclass(frozen=True)
class Comparison(Result):
    old: str
    new: str
    """Like `old`, BOOK/LEAF@REVISION."""
    prices: tuple[PriceChange, ...] = field(default=(), kw_only=True)
    inputs: tuple[Change, ...]
    tables: tuple[Change, ...]
    calendars: tuple[Change, ...]
    formulas: tuple[Change, ...]
    charges: tuple[Change, ...]
    lines: Annotated[tuple[Amounts, ...], InJson(only_with="total")] = field(default=(), kw_only=True)
    total: Annotated[Amounts | None, InJson(only_with="total")] = field(default=None, kw_only=True)
    """With `lines`, only when a period is given."""
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode = USD.code
    subtotals: Annotated[tuple[Amounts, ...], InJson(only_with="subtotals")] = ()
    """Beside `lines`, each section of the bills, with its title as `charge`."""

    _tables = "changes", "prices", "lines", "subtotals"
    _row_methods: ClassVar = {"changes": "_changes"}

    def _changes(self) -> Iterator[_ChangeRow]:
        for section, changes in self.sections.items():
            for change in changes:
                yield _ChangeRow(section, change.old, change.new, change.verdict, change.details, change.difference)

    @property
    def sections(self) -> dict[str, tuple[Change, ...]]:
        return {name: getattr(self, name) for name in ("inputs", "tables", "calendars", "formulas", "charges")}
