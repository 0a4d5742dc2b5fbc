"""Bills as CSV: a row for each line, or a row for each part."""

from collections.abc import Iterator
from fractions import Fraction

from leafwise.results.bills import Bill, Billing, Line
from leafwise.results.output_files import csv_text
from leafwise.values.numbers import to_decimal

_LINE_COLUMNS = "start", "end", "charge", "leaf", "revision"
PART_COLUMNS = (*_LINE_COLUMNS, "section", "kind", "part", "quantity", "unit", "rate", "amount", "text")
EXACT_PLACES = 12
"""A part's quantity, rate and amount are written to so many decimal places, less any zeros at the end."""


def billing_csv(billing: Billing) -> str:
    rows = ([*_line_cells(bill, line), line.amount] for bill in billing.bills for line in bill.lines)
    return csv_text([*_LINE_COLUMNS, "amount"], rows)


def parts_csv(billing: Billing) -> str:
    return csv_text(PART_COLUMNS, (row for bill in billing.bills for row in _part_rows(bill)))


def _part_rows(bill: Bill) -> Iterator[list[object]]:
    for line in bill.lines:
        cells = [*_line_cells(bill, line), line.section]
        for part in line.parts:
            kind, rate = "average" if part.average else "rate", None if part.rate is None else _shortened(part.rate)
            yield [*cells, kind, part.key, _shortened(part.quantity), part.unit, rate, _shortened(part.amount), ""]
        if not line.parts:
            yield [*cells, "amount", "", "", "", "", _shortened(Fraction(line.amount)), ""]
    for fact in bill.information:
        quantity, text = (_shortened(fact.value), "") if isinstance(fact.value, Fraction) else ("", fact.value)
        cells = [bill.start, bill.end, fact.name, fact.leaf, fact.revision, ""]
        yield [*cells, "information", fact.key, quantity, fact.unit, "", "", text]


def _line_cells(bill: Bill, line: Line) -> list[object]:
    return [bill.start, bill.end, line.charge, line.leaf, line.revision]


def _shortened(number: Fraction) -> Fraction:
    return Fraction(to_decimal(number, EXACT_PLACES))
