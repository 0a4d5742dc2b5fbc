"""What `impact` gives back, with its text."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path

from leafwise.diagnostics import Diagnostic, counted, listed
from leafwise.results.batch import Failure
from leafwise.results.figures import percent_text
from leafwise.results.json_forms import CurrencyCode, EndDate, Money, Result
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import table
from leafwise.values.currencies import USD, money_text
from leafwise.values.periods import Period

_MOST_SHOWN = 5


@dataclass(frozen=True)
class AmountChange(Result):
    """What a charge brings in, or what a customer pays, under the old rules and the new."""

    name: str
    old: Money
    new: Money
    change: Money
    percent: Decimal | None
    """To two places. None where the old amount is not above zero."""


@dataclass(frozen=True)
class Percentile(Result):
    """By nearest rank, so each figure is some customer's. Amounts and percentages are ranked apart."""

    percentile: int
    change: Money
    percent: Decimal | None


@dataclass(frozen=True)
class Bin(Result):
    """How many customers' changes are from `low`, and below `high`. None leaves that end open."""

    low: Decimal | None
    high: Decimal | None
    customers: int


@dataclass(frozen=True)
class Impact(Result):
    """Every figure is that of the customers who could be billed under both."""

    old: str
    new: str
    start: date
    end: EndDate
    billed: int
    revenue: AmountChange
    charges: tuple[AmountChange, ...]
    pay_more: int
    pay_less: int
    unchanged: int
    percentiles: tuple[Percentile, ...]
    histogram: tuple[Bin, ...]
    """Of the customers whose bills change."""
    increases: tuple[AmountChange, ...]
    decreases: tuple[AmountChange, ...]
    """The customers most affected, the largest change first."""
    failures: tuple[Failure, ...]
    out: Path | None
    errors: Path | None
    report: Path | None
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode = USD.code

    _tables = "charges", "percentiles"


def impact_text(impact: Impact) -> str:
    headings, cells = ["Old", "New", "Change", ""], partial(change_cells, currency=impact.currency)
    paragraphs = [
        f"{impact.old} to {impact.new}: {Period(impact.start, impact.end)}, {counted(impact.billed, 'customer')}",
        table([["Revenue", *headings], *map(cells, (*impact.charges, impact.revenue))], "<>>>>", "  "),
        f"Pay more: {impact.pay_more:,}    Pay less: {impact.pay_less:,}    No change: {impact.unchanged:,}",
    ]
    if impact.percentiles:
        rows = [percentile_cells(percentile, {}, impact.currency) for percentile in impact.percentiles]
        ranked = table([["Percentile", "Change", "In percent"], *rows], "<>>", "  ")
        paragraphs.append(f"{ranked}\n  The two columns are ranked apart, so a row need not be one customer.")
    for title, changes in ("Largest increases", impact.increases), ("Largest decreases", impact.decreases):
        if changes:
            paragraphs.append(table([[title, *headings], *map(cells, changes[:_MOST_SHOWN])], "<>>>>", "  "))
    if written := [path for path in (impact.report, impact.out) if path]:
        paragraphs.append(f"Written: {listed(written)}")
    return "\n\n".join(paragraphs)


def percentile_cells(row: Percentile, rank_names: dict[int, str], currency: str) -> list[str]:
    rank = rank_names.get(row.percentile, str(row.percentile))
    return [rank, money_text(row.change, currency, signed=True), percent_text(row.percent)]


def change_cells(change: AmountChange, currency: str) -> list[str]:
    amounts = (
        money_text(change.old, currency),
        money_text(change.new, currency),
        money_text(change.change, currency, signed=True),
    )
    return [change.name, *amounts, percent_text(change.percent)]
