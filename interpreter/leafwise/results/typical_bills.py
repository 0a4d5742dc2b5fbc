"""What `compare` gives back, with its text and CSV."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from leafwise.diagnostics import Diagnostic, listed
from leafwise.results.figures import figure, percent_text
from leafwise.results.json_forms import CurrencyCode, EndDate, Money, Result
from leafwise.results.output_files import csv_text
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import one_line, table
from leafwise.values.currencies import money_text
from leafwise.values.numbers import places_needed
from leafwise.values.periods import Period

_NEGATIVE_NUMBER = re.compile(r"-([0-9]+\.?[0-9]*|\.[0-9]+)")


@dataclass(frozen=True)
class TypicalBill(Result):
    ref: str
    total: Money
    change: Money
    """From the row's first bill, before either is rounded for showing."""
    percent: Decimal | None
    """None if the first bill is zero."""
    _exact: Fraction

    @property
    def exact(self) -> Fraction:
        """The total, before it is rounded for showing. It differs from `total` only where lines are unrounded."""
        return self._exact


@dataclass(frozen=True)
class TypicalRow(Result):
    varied: dict[str, str]
    """The value of each varied input, as it was given."""
    bills: tuple[TypicalBill, ...]
    cheapest: tuple[str, ...]
    """The ref with the lowest total, or all that tie for it."""

    _tables = ("bills",)
    _row_keys = ("varied",)


@dataclass(frozen=True)
class BreakEven(Result):
    """A value of an input at which two refs cost the same before lines are rounded, and the cheapest changes."""

    name: str
    value: Fraction
    unit: str
    is_exact: bool
    """If not, the bills cross within a millionth of the distance between the neighbouring rows."""
    below: str
    above: str
    """The ref that is cheapest on each side."""
    total: Money
    varied: dict[str, str]
    """The other varied inputs."""


@dataclass(frozen=True)
class TypicalBills(Result):
    refs: tuple[str, ...]
    titles: tuple[str, ...]
    """Each ref's title."""
    start: date
    end: EndDate
    unrounded: bool
    units: dict[str, str]
    """The unit of each varied input, in the order given. The last varies fastest."""
    rows: tuple[TypicalRow, ...]
    break_evens: tuple[BreakEven, ...]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode

    _tables = "bills", "break_evens"

    @property
    def headings(self) -> tuple[str, ...]:
        """Present and Proposed, for two revisions of one leaf; and otherwise the refs."""
        is_one_leaf = len({ref.partition("@")[0] for ref in self.refs}) == 1
        return ("Present", "Proposed") if is_one_leaf and len(self.refs) == 2 else self.refs


def typical_bills_text(result: TypicalBills) -> str:
    heading = f"{'Typical bills' if result.units else 'Bills'} for {Period(result.start, result.end)}"
    heading += ", with no line rounded" if result.unrounded else ""
    if not result.units:
        return "\n".join([heading, "", *_ranking(result)])
    key = [
        [name if name != ref else "", ref, one_line(title)]
        for name, ref, title in zip(result.headings, result.refs, result.titles, strict=True)
    ]
    paragraphs = [f"{heading}\n{table(key, '<<<', '  ')}", _varied_table(result)]
    paragraphs.append("\n".join(break_even_text(point, result.currency) for point in result.break_evens))
    return "\n\n".join(filter(None, paragraphs))


def _cells(bill: TypicalBill, currency: str) -> list[str]:
    change = money_text(bill.change, currency, signed=True)
    return [money_text(bill.total, currency), change, percent_text(bill.percent)]


def _ranking(result: TypicalBills) -> Iterator[str]:
    [row] = result.rows
    rows = [
        [bill.ref, one_line(title), *_cells(bill, result.currency)]
        for bill, title in zip(row.bills, result.titles, strict=True)
    ]
    rows[0][3:] = "", ""
    yield table([["", "", "Total", "Change", ""], *rows], "<<>>>", "  ")
    totals = sorted(bill.total for bill in row.bills)
    if len(row.cheapest) > 1:
        yield f"\n{listed(row.cheapest)} tie for cheapest."
    elif len(totals) > 1:
        yield f"\n{row.cheapest[0]} is cheapest, by {money_text(totals[1] - totals[0], result.currency)}."


def _varied_table(result: TypicalBills) -> str:
    first, *others = result.headings
    headings = [name if unit in ("", name) else f"{name} ({unit})" for name, unit in result.units.items()]
    rows = [[*headings, first, *(cell for other in others for cell in (other, "Change", ""))]]
    names_cheapest = bool(others) and result.headings == result.refs
    rows[0].append("Cheapest" if names_cheapest else "")
    for row in result.rows:
        cells = [cell for bill in row.bills for cell in _cells(bill, result.currency)]
        cheapest = ", ".join(row.cheapest) if names_cheapest else ""
        rows.append([*map(one_line, row.varied.values()), cells[0], *cells[3:], cheapest])
    return table(rows, ">" * (len(rows[0]) - 1) + "<", "  ")


def break_even_text(point: BreakEven, currency: str) -> str:
    about = "" if point.is_exact and places_needed(point.value) is not None else "about "
    where = "".join(f", with {name} {value}" for name, value in point.varied.items())
    value = f"{about}{figure(point.value)} {point.unit}".rstrip()
    subject = "" if point.name == point.unit else f"{point.name} of "
    return (
        f"Break-even{where}: {subject}{value}, at {money_text(point.total, currency)}. "
        f"{point.below} is cheaper below it, and {point.above} above."
    )


def typical_bills_csv(result: TypicalBills) -> str:
    """A row for each bill."""
    rows: list[list[object]] = []
    for row in result.rows:
        varied = [Decimal(text) if _NEGATIVE_NUMBER.fullmatch(text) else text for text in row.varied.values()]
        for bill in row.bills:
            rows.append([*varied, bill.ref, bill.total, bill.change, bill.percent, bill.ref in row.cheapest])
    return csv_text([*result.units, "ref", "total", "change", "percent", "cheapest"], rows)
