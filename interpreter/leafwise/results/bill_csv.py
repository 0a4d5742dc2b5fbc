"""Bills as CSV: a row for each line, or a row for each part."""

from collections.abc import Iterator
from fractions import Fraction

from leafwise.results.bills import Bill, Billing, Line, Part
from leafwise.results.output_files import csv_text, spreadsheet_text
from leafwise.values.numbers import to_decimal

_LINE_COLUMNS = "start", "end", "charge", "leaf", "revision"
PART_COLUMNS = (*_LINE_COLUMNS, "section", "kind", "part", "quantity", "unit", "rate", "amount", "text")
EXACT_PLACES = 12
"""A part's quantity, rate and amount are written to so many decimal places, less any zeros at the end."""


def billing_csv(billing: Billing) -> str:
    rows = ([*_line_cells(bill, line), f"{line.amount:f}"] for bill in billing.bills for line in bill.lines)
    return csv_text([*_LINE_COLUMNS, "amount"], rows)


def parts_csv(billing: Billing) -> str:
    return csv_text(PART_COLUMNS, (row for bill in billing.bills for row in _part_rows(bill)))


def _part_rows(bill: Bill) -> Iterator[list[object]]:
    for line in bill.lines:
        cells = [*_line_cells(bill, line), spreadsheet_text(line.section)]
        for part in line.parts:
            kind = "average" if part.average else "rate"
            yield [*cells, kind, spreadsheet_text(part.key), *_figures(part), _digits(part.amount), ""]
        if not line.parts:
            yield [*cells, "amount", "", "", "", "", _digits(Fraction(line.amount)), ""]
    for fact in bill.information:
        quantity = _digits(fact.value) if isinstance(fact.value, Fraction) else ""
        text = "" if quantity else spreadsheet_text(_text(fact.value))
        cells = [bill.start, bill.end, fact.name, spreadsheet_text(fact.leaf), fact.revision, ""]
        yield [*cells, "information", spreadsheet_text(fact.key), quantity, fact.unit, "", "", text]


def _line_cells(bill: Bill, line: Line) -> list[object]:
    return [bill.start, bill.end, line.charge, spreadsheet_text(line.leaf), line.revision]


def _figures(part: Part) -> list[str]:
    return [_digits(part.quantity), part.unit, "" if part.rate is None else _digits(part.rate)]


def _digits(number: Fraction) -> str:
    return f"{to_decimal(number, EXACT_PLACES):f}".rstrip("0").rstrip(".")


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)
