"""An example's lines and totals, held against the bill that the formulas give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from leafwise.billing.lines import subtotals_of
from leafwise.books.model import Book
from leafwise.books.yaml_nodes import Mapping, Node, as_list, parsed, scalar
from leafwise.diagnostics import Diagnostic, error, listed, quoted, suggestion
from leafwise.results.bills import Billing
from leafwise.results.text_layout import one_line, table
from leafwise.values.currencies import Currency, money_text
from leafwise.values.numbers import places_needed, to_decimal
from leafwise.values.units import Unit, parse_amount

MEND = "correct the formula, or the example"


def bill_mismatches(billing: Billing, example: Mapping, book: Book) -> list[Diagnostic]:
    """An error for each. The one that comes last in the file has all the amounts, side by side."""
    amounts = list(_amounts(billing, example))
    findings = [*_layout_mismatches(billing, example), *_amount_mismatches(amounts, book.money, book.currency)]
    findings.sort(key=lambda finding: (finding.span.line or 0, finding.span.column or 0) if finding.span else (0, 0))
    if findings:
        findings[-1] = replace(findings[-1], table=_side_by_side(amounts, book.money, book.currency))
    return findings


@dataclass(frozen=True)
class _ExampleAmount:
    """A line, a subtotal or a total: what the formulas give, and what the example writes. Either may be absent."""

    subject: str
    computed: Fraction | None
    written: Node | None

    def expected(self, money: Unit) -> Fraction | None:
        return parsed(self.written, lambda text: parse_amount(text, money, self.subject)) if self.written else None


def _line_amounts(billing: Billing) -> dict[str, Fraction]:
    amounts: dict[str, Fraction] = {}
    for line in (line for bill in billing.bills for line in bill.lines):
        amounts[line.charge] = amounts.get(line.charge, Fraction()) + Fraction(line.amount)
    return amounts


def _amounts(billing: Billing, example: Mapping) -> Iterator[_ExampleAmount]:
    lines, written_lines, subtotals = _line_amounts(billing), example.section("lines").entries, subtotals_of(billing)
    for name in dict.fromkeys([*lines, *written_lines]):
        yield _ExampleAmount(f"the line {name}", lines.get(name), written_lines.get(name))
    for title, node in example.section("sections").entries.items():
        yield _ExampleAmount(f"the section {title}", subtotals.get(title), node)
    totals = as_list(example.entries.get("total"))
    if len(totals) == len(billing.bills) > 1:
        for bill, node in zip(billing.bills, totals, strict=True):
            yield _ExampleAmount(f"the total from {bill.start}", Fraction(bill.total), node)
    else:
        yield _ExampleAmount("the total", Fraction(billing.total), totals[0] if len(totals) == 1 else None)


def _layout_mismatches(billing: Billing, example: Mapping) -> Iterator[Diagnostic]:
    """Where the example has other lines, sections or bills than the formulas give."""
    lines, written_lines, subtotals = _line_amounts(billing), example.section("lines").entries, subtotals_of(billing)
    if written_lines and written_lines.keys() != lines.keys():
        message = f"the bill's lines are {listed(lines) or 'none'}, not {listed(written_lines)}"
        yield error("example-failed", message, example.keys["lines"].span, "list every line, and no others")
    for title, node in example.section("sections").entries.items():
        if title not in subtotals:
            hint = suggestion(title, list(subtotals), "sections")
            yield error("example-failed", f"the bill has no section {quoted(title)}", node.span, hint)
    totals = as_list(example.entries.get("total"))
    if len(totals) not in (0, 1, len(billing.bills)):
        message = f"there are {len(billing.bills)} bills and {len(totals)} totals"
        yield error("example-failed", message, example.keys["total"].span, "give one total, or one for each bill")


def _amount_mismatches(amounts: list[_ExampleAmount], money: Unit, currency: Currency) -> Iterator[Diagnostic]:
    for amount in amounts:
        if amount.written and amount.computed is not None and amount.computed != amount.expected(money):
            message = f"{amount.subject} is {_money(amount.computed, currency)}, not {scalar(amount.written).text}"
            yield error("example-failed", message, amount.written.span, f"{MEND}; a credit is negative")


def _side_by_side(amounts: list[_ExampleAmount], money: Unit, currency: Currency) -> str:
    rows = [["", "Example", "Computed", "Change"]]
    for amount in amounts:
        old, new = amount.expected(money), amount.computed
        change = None if old is None or new is None or old == new else new - old
        figures = _money(old, currency), _money(new, currency), _money(change, currency, signed=True)
        rows.append([one_line(amount.subject).removeprefix("the ").removeprefix("line "), *figures])
    return table(rows, "<>>>", "     ")


def _money(amount: Fraction | None, currency: Currency, *, signed: bool = False) -> str:
    if amount is None:
        return ""
    places = max(currency.places, places_needed(amount) or 0)
    return money_text(to_decimal(amount, places), currency.code, signed=signed)
