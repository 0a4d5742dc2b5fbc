"""A table of determinants: a class's total quantity for each part of each charge."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from leafwise import limits
from leafwise.batch.customers.cells import DATE_HINT, cells_of, date_of, parse_days
from leafwise.batch.customers.customer_rows import overfull_rows
from leafwise.batch.customers.loading import load_table
from leafwise.batch.customers.unit_and_total_rows import without_margins
from leafwise.batch.options import CustomersLike
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, quoted, suggestion, warning
from leafwise.readers import Column, TextTable
from leafwise.readers.column_headings import exact_unit, folded
from leafwise.readers.numbers import is_blank, parse_numerals
from leafwise.readers.times.stamps import ABSENT
from leafwise.values.units import Unit, parse_amount

_QUANTITIES = "quantity", "new_quantity"
_FIGURES = *_QUANTITIES, "amount", "new_amount"
_COLUMNS = "charge", "part", "unit", "date", *_FIGURES
_REMARKS = "title", "description", "note", "notes", "source"
_MOST_ERRORS = 20


@dataclass(frozen=True, eq=False)
class Determinant:
    charge: str
    part: str = ""
    unit: str = ""
    day: date | None = None
    span: Span | None = None
    quantity: Fraction | None = None
    new_quantity: Fraction | None = None
    amount: Fraction | None = None
    new_amount: Fraction | None = None

    @property
    def is_amount_only(self) -> bool:
        has_amount = self.amount is not None or self.new_amount is not None
        return has_amount and self.quantity is None and self.new_quantity is None

    def __str__(self) -> str:
        return part_name(self.charge, self.part)


@dataclass(frozen=True, eq=False)
class DeterminantTable:
    name: str
    rows: list[Determinant]
    findings: list[Diagnostic]


def part_name(charge: str, part: str) -> str:
    return f"{charge} ({part})" if part else charge


def read_determinants(source: CustomersLike, money: Unit) -> DeterminantTable:
    table, _ = load_table(source, "determinants", ("charge",))
    if len(table) > limits.DETERMINANTS:
        message = f"{table.name} has more than {limits.DETERMINANTS:,} rows"
        raise LeafwiseError(error("limit", message, Span(table.name), "give the class's totals, not each customer's"))
    positions, findings = _column_positions(table)
    table, margins = without_margins(table, [positions["charge"]])
    columns = {name: table.columns[position] for name, position in positions.items()}
    errors = [finding for _, finding in overfull_rows(table)]
    figures = _figures(table, {name: columns[name] for name in _FIGURES if name in columns}, money, errors, findings)
    column_unit, rows = _column_unit(table, columns), []
    days = _days(table, columns.get("date"))
    for row in range(len(table)):
        charge, part, unit, day = (_text(columns.get(name), row) for name in ("charge", "part", "unit", "date"))
        if not charge:
            errors.append(error("bad-cell", f"{table.where(row)} has no charge", table.span(row), "name it"))
        if day and day not in days:
            errors.append(error("bad-date", f"{quoted(day)} is not a date", table.span(row), DATE_HINT))
        numbers = {name: cells[row] for name, cells in figures.items()}
        rows.append(Determinant(charge, part, unit or column_unit, days.get(day), table.span(row), **numbers))
    if errors:
        raise LeafwiseError(*errors[:_MOST_ERRORS])
    return DeterminantTable(table.name, rows, findings + margins)


def _column_positions(table: TextTable) -> tuple[dict[str, int], list[Diagnostic]]:
    positions: dict[str, int] = {}
    findings, span = [], Span(table.name)
    for position, column in enumerate(table.columns):
        name = folded(column.name).replace(" ", "_")
        if name in positions:
            raise LeafwiseError(error("duplicate-key", f"{table.name} has two columns {name}", span, "remove one"))
        if name in _COLUMNS:
            positions[name] = position
        elif name not in _REMARKS and any(column.texts):
            message = f"the column {quoted(column.name)} of {table.name} is not read"
            findings.append(warning("unknown-column", message, span, suggestion(name, _COLUMNS, "columns")))
    if "charge" not in positions or not positions.keys() & _FIGURES:
        message = f"{table.name} has no column {'quantity' if 'charge' in positions else 'charge'}"
        hint = "a table of determinants has charge and quantity, and perhaps part and unit; --template writes one"
        raise LeafwiseError(error("unknown-layout", message, span, hint))
    return positions, findings


def _figures(
    table: TextTable, columns: dict[str, Column], money: Unit, errors: list[Diagnostic], findings: list[Diagnostic]
) -> dict[str, list[Fraction | None]]:
    """Each column's numbers, which share a decimal mark. Adds to the errors and the findings."""
    texts = list(dict.fromkeys(text for column in columns.values() for text in column.texts))
    numerals = parse_numerals(texts, table.name, separator=table.separator, unit=money)
    findings += numerals.findings
    parsed = zip(texts, numerals.numbers.fractions(), numerals.flags, strict=True) if texts else ()
    numbers = {text: number for text, number, flag in parsed if not flag}
    for row in range(len(table)):
        for name, column in columns.items():
            if column[row] not in numbers and not is_blank(column[row]):
                hint = "write a plain number, and give its unit in the column unit"
                message = f"the {name} {quoted(column[row])} is not a number"
                errors.append(error("bad-cell", message, table.span(row), hint))
    figures = {}
    for name, column in columns.items():
        unit = exact_unit(column.detail) if name not in _QUANTITIES else None
        scale = parse_amount(f"1 {unit}", money, name) if unit else 1
        figures[name] = [numbers[text] * scale if text in numbers else None for text in cells_of(column)]
    return figures


def _column_unit(table: TextTable, columns: dict[str, Column]) -> str:
    """The unit that a row of units puts under the quantities' headings. It holds for each row that names none."""
    units = {str(unit) for name in _QUANTITIES if name in columns and (unit := exact_unit(columns[name].detail))}
    if len(units) > 1:
        message = f"in {table.name}, quantity and new_quantity are in different units"
        raise LeafwiseError(error("unit-mismatch", message, Span(table.name), "give both in one unit"))
    return "".join(units)


def _text(column: Column | None, row: int) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return column[row].removeprefix("'") if column else ""


def _days(table: TextTable, column: Column | None) -> dict[str, date]:
    texts = list(filter(None, column.texts)) if column else []
    days = parse_days(texts, table, strict=False).tolist() if texts else []
    return {text: date_of(day) for text, day in zip(texts, days, strict=True) if day != ABSENT}
