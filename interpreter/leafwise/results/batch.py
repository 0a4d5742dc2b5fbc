"""What billing many customers gives back. Each `to_json` gives what the command prints with `--format json`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from leafwise.diagnostics import Diagnostic
from leafwise.results.bills import GROUNDS, RevisionUsed
from leafwise.results.json_forms import json_fields

_ENDING = ("billed", "failures", "out", "errors", *GROUNDS)


@dataclass(frozen=True)
class Failure:
    """A customer who was not billed, and why."""

    customer: str
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class BatchLine:
    """A row of the output."""

    customer: str
    start: date
    end: date
    """The bill's period, which ends as `end` begins."""
    charge: str
    leaf: str
    revision: int
    amount: Decimal


@dataclass(frozen=True)
class ChargeTotal:
    charge: str
    leaf: str
    revision: int
    amount: Decimal


@dataclass(frozen=True)
class Batch:
    """Every amount is that of the customers who were billed. Look at `failures` before relying on a total."""

    billed: int
    total: Decimal
    charges: tuple[ChargeTotal, ...]
    failures: tuple[Failure, ...]
    out: Path | None
    errors: Path | None
    """The error table, if one was written."""
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    _lines: Callable[[], Iterator[BatchLine]] = field(repr=False, compare=False)

    def lines(self) -> Iterator[BatchLine]:
        """Every line, customer by customer. With `out` they are in that file alone, and this raises UsageError."""
        return self._lines()

    def to_json(self) -> dict[str, Any]:
        return json_fields(self, ("total", "charges", *_ENDING))


@dataclass(frozen=True)
class AmountChange:
    """What a charge brings in, or what a customer pays, under the old rules and the new."""

    name: str
    old: Decimal
    new: Decimal
    change: Decimal
    percent: Decimal | None
    """To two places. None where the old amount is not above zero."""


@dataclass(frozen=True)
class Percentile:
    """By nearest rank, so each figure is some customer's. Dollars and percentages are ranked apart."""

    percentile: int
    change: Decimal
    percent: Decimal | None


@dataclass(frozen=True)
class Bin:
    """How many customers' changes are from `low`, and below `high`. None leaves that end open."""

    low: Decimal | None
    high: Decimal | None
    customers: int


@dataclass(frozen=True)
class Impact:
    """Every figure is that of the customers who could be billed under both."""

    old: str
    new: str
    start: date
    end: date
    billed: int
    revenue: AmountChange
    charges: tuple[AmountChange, ...]
    pay_more: int
    pay_less: int
    unchanged: int
    percentiles: tuple[Percentile, ...]
    histogram: tuple[Bin, ...]
    """Of those whose bills change."""
    increases: tuple[AmountChange, ...]
    decreases: tuple[AmountChange, ...]
    """The customers most affected, the largest change first."""
    failures: tuple[Failure, ...]
    out: Path | None
    errors: Path | None
    report: Path | None
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, Any]:
        revenue = "old", "new", "start", "end", "revenue", "charges"
        spread = "pay_more", "pay_less", "unchanged", "percentiles", "histogram", "increases", "decreases"
        return json_fields(self, (*revenue, *spread, "report", *_ENDING))
