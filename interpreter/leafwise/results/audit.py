"""What `audit` gives back, with its text and CSV."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from leafwise.diagnostics import Diagnostic, counted
from leafwise.results.batch import Failure
from leafwise.results.json_forms import CurrencyCode, EndDate, Money, Result
from leafwise.results.output_files import csv_text
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import one_line, table, table_with_total, wrapped
from leafwise.values.currencies import money_text
from leafwise.values.periods import Period

_MOST_SHOWN = 50
_FEW_BILLS = 3
_WIDTH = 100


@dataclass(frozen=True)
class Explanation(Result):
    """Something that would give the amount billed. It is a lead to follow, and no proof."""

    kind: Literal["revision", "statement", "quantity", "rate", "other-lines", "rounding", "sign", "omitted", "doubled"]
    text: str
    ref: str | None = None
    """The revision that would give it, as `BOOK/LEAF@REVISION`."""
    quantity: Fraction | None = None
    rate: Fraction | None = None
    unit: str | None = None
    """That of `quantity`. The rate is money for each of it."""


@dataclass(frozen=True)
class AuditedLine(Result):
    """One charge, under all its revisions on the bill."""

    charge: str
    title: str
    billed: Money
    computed: Money
    difference: Money
    """Billed less computed."""
    explanations: tuple[Explanation, ...]

    _row_keys = ("charge",)


@dataclass(frozen=True)
class UnauditedLine(Result):
    """A charge for which the table has no amount."""

    charge: str
    title: str
    computed: Money


@dataclass(frozen=True)
class AuditedBill(Result):
    customer: str | None
    row: int
    start: date
    end: EndDate
    billed: Money | None
    """None where the table gives only lines."""
    computed: Money
    difference: Money
    """Billed less computed. Where the table gives only lines, it is the sum of their differences."""
    passed: bool
    """Whether the differences of the bill and of each line are within what is allowed."""
    lines: tuple[AuditedLine, ...]
    other_lines: tuple[UnauditedLine, ...]
    explanations: tuple[Explanation, ...]
    """For as much of the difference as `lines` do not account for."""

    _tables = "lines", "other_lines", "explanations"
    _row_keys = "customer", "row", "start", "end"

    @property
    def remainder(self) -> Decimal:
        """As much of the difference as `lines` do not account for."""
        return self.difference - sum(line.difference for line in self.lines)


@dataclass(frozen=True)
class Audit(Result):
    """Every figure is that of the bills that could be worked out. Look at `failures` before relying on a total."""

    ref: str
    passed: bool
    """Whether every bill was worked out, and passed."""
    within: Money
    overcharged: Money
    undercharged: Money
    """The sums of the bills' differences that are above zero, and of those below it. Neither is negative."""
    difference: Money
    bills: tuple[AuditedBill, ...]
    failures: tuple[Failure, ...]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode

    _tables = "bills", "lines"


def audit_text(audit: Audit) -> str:
    """A few bills are all shown line by line. Of more, only those are that did not pass."""
    bills, currency = audit.bills, audit.currency
    differing = [bill for bill in bills if not bill.passed]
    shown = bills if len(bills) <= _FEW_BILLS else differing[:_MOST_SHOWN]
    paragraphs = [_bill_text(bill, audit) for bill in shown]
    if len(differing) > _MOST_SHOWN:
        paragraphs.append(f"{len(differing) - _MOST_SHOWN:,} more bills differ. CSV and JSON have them all.")
    beyond = f" by more than {money_text(audit.within, currency)}" if audit.within else ""
    verdict = f"{len(differing):,} differ{'s' * (len(differing) == 1)}" if differing else "none differs"
    totals = [
        ["Overcharged", money_text(audit.overcharged, currency)],
        ["Undercharged", money_text(audit.undercharged, currency)],
        ["Net", money_text(audit.difference, currency, signed=True)],
    ]
    summary = f"{audit.ref}: {counted(len(bills), 'bill')} audited, and {verdict}{beyond}"
    if audit.failures:
        summary += f"; the bills of {counted(len(audit.failures), 'customer')} could not be worked out"
    return "\n\n".join([*paragraphs, summary, table(totals, "<>", "  ")])


def _bill_text(bill: AuditedBill, audit: Audit) -> str:
    def cells(title: str, billed: Decimal | None, computed: Decimal, difference: Decimal | None) -> list[str]:
        charged = "" if billed is None else money_text(billed, audit.currency)
        change = money_text(difference, audit.currency, signed=True) if difference else ""
        return [one_line(title), charged, money_text(computed, audit.currency), change]

    rows = [["", "Billed", "Computed", "Difference"]]
    rows += (cells(line.title, line.billed, line.computed, line.difference) for line in bill.lines)
    rows += (cells(line.title, None, line.computed, None) for line in bill.other_lines)
    rows.append(cells("Total", bill.billed, bill.computed, bill.difference))
    whose = "" if bill.customer is None else f"Customer {one_line(bill.customer)}, "
    heading = f"{whose}{Period(bill.start, bill.end)} (row {bill.row})"
    leads = [wrapped(one_line(lead), 2, _WIDTH) for lead in _leads(bill, audit.currency)]
    return "\n".join([heading, "", table_with_total(rows, "<>>>"), *([""] if leads else []), *leads])


def _leads(bill: AuditedBill, currency: str) -> Iterator[str]:
    for line in bill.lines:
        if line.explanations:
            yield f"{line.title} {_either(line.explanations)}."
    if bill.remainder and bill.lines:
        place = "is in lines that the table does not give" if bill.other_lines else "is in no line of the tariff"
        yield f"{money_text(bill.remainder, currency, signed=True)} of the difference {place}."
    if bill.explanations:
        yield f"The total {_either(bill.explanations)}."


def _either(explanations: tuple[Explanation, ...]) -> str:
    return "; or it ".join(explanation.text for explanation in explanations)


def audit_csv(audit: Audit) -> str:
    """A row for each line, and then one for each bill's total, which has no charge."""
    rows = ((bill.customer, bill.start, bill.end, *cells) for bill in audit.bills for cells in _csv_cells(bill))
    return csv_text(["customer", "start", "end", "charge", "billed", "computed", "difference", "explanation"], rows)


def _csv_cells(bill: AuditedBill) -> Iterator[tuple[object, ...]]:
    for line in bill.lines:
        yield line.charge, line.billed, line.computed, line.difference, _either(line.explanations)
    for other in bill.other_lines:
        yield other.charge, None, other.computed, None, ""
    yield "", bill.billed, bill.computed, bill.difference, _either(bill.explanations)
