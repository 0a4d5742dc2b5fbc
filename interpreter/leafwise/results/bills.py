"""What `bill` gives back, with its text and CSV."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from leafwise.diagnostics import Diagnostic, counted
from leafwise.results.json_forms import CurrencyCode, EndDate, Money, Result
from leafwise.results.output_files import spreadsheet_text
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import one_line, table_with_total
from leafwise.results.working import WorkingRows, tree_lines
from leafwise.values.currencies import USD, money_text
from leafwise.values.numbers import decimal_text
from leafwise.values.periods import Period


@dataclass(frozen=True)
class Line(Result):
    """One charge, over the days that one revision of it covers."""

    charge: str
    title: str
    leaf: str
    revision: int
    amount: Money
    start: date
    end: EndDate
    working: WorkingRows = ()


@dataclass(frozen=True)
class Bill(Result):
    start: date
    end: EndDate
    hours: Fraction
    lines: tuple[Line, ...]
    total: Money
    days: int = field(init=False)

    _first_keys = "start", "end", "days", "hours", "total"

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", (self.end - self.start).days)


@dataclass(frozen=True)
class Billing(Result):
    total: Money
    bills: tuple[Bill, ...]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode = USD.code


def billing_text(billing: Billing, ref: str) -> str:
    paragraphs = [_bill_text(bill, ref, billing.currency) for bill in billing.bills]
    if len(billing.bills) > 1:
        paragraphs.append(f"Total for {len(billing.bills)} bills: {money_text(billing.total, billing.currency)}")
    return "\n\n".join(paragraphs)


def _bill_text(bill: Bill, ref: str, currency: str) -> str:
    period = Period(bill.start, bill.end)
    rows = []
    for line in bill.lines:
        covered = Period(line.start, line.end)
        days = "" if covered == period else counted(covered.days, "day")
        rows.append(
            [one_line(line.title), f"Leaf {line.leaf} Rev. {line.revision}", days, money_text(line.amount, currency)]
        )
    rows.append(["Total", "", "", money_text(bill.total, currency)])
    heading = f"{ref}: {period} ({counted(bill.days, 'day')}, {decimal_text(bill.hours)} hours)"
    trees = ("\n" + "\n".join(tree_lines(line.working)) for line in bill.lines if line.working)
    return "\n".join([heading, "", table_with_total(rows, "<<>>"), *trees])


def billing_csv(billing: Billing) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["start", "end", "charge", "leaf", "revision", "amount"])
    writer.writerows(
        [bill.start, bill.end, line.charge, spreadsheet_text(line.leaf), line.revision, f"{line.amount:f}"]
        for bill in billing.bills
        for line in bill.lines
    )
    return text.getvalue()
