"""What `revenue` gives back, with its text and CSV."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Literal

from leafwise.diagnostics import Diagnostic
from leafwise.results.figures import figure, percent_text, rate_text
from leafwise.results.json_forms import CurrencyCode, InJson, Money, Result
from leafwise.results.output_files import csv_text
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.rows import columns_of
from leafwise.results.text_layout import one_line, table, table_with_total
from leafwise.values.currencies import CURRENCIES, money_text
from leafwise.values.numbers import decimal_text, exact_text, to_decimal

_RATE_PLACES = 9


@dataclass(frozen=True)
class BaseLine(Result):
    """A line of the proof that a percentage is taken of."""

    line: int
    """Its position in `lines`, from 0."""
    weight: Fraction
    """The percentage's quantity is the sum of each such line's unrounded amount times its weight."""


@dataclass(frozen=True)
class RevenueLine(Result):
    """A quantity times a rate, under each revision. A figure is None under a revision that lacks the charge or part."""

    charge: str
    part: str
    title: str
    section: str
    quantity: Fraction | None
    """None for an amount that has no quantity."""
    new_quantity: Fraction | None
    """The same as `quantity`, except for a percentage, or where the table gives one."""
    unit: str
    """Where the two quantities are in units that do not convert, both, as in `month / day`."""
    old_rate: Fraction | None
    old: Money | None
    new_rate: Fraction | None
    new: Money | None
    change: Money | None
    percent: Decimal | None
    old_basis: Literal["rate", "percentage", "carried"] | None
    new_basis: Literal["rate", "percentage", "carried"] | None
    """The amount is the quantity times the rate, unless it is `carried` from the table, when any rate is an average."""
    old_base: tuple[BaseLine, ...]
    new_base: tuple[BaseLine, ...]
    """For a percentage whose quantity follows from other lines, those lines."""
    date: date | None
    """The first day that the table gives for it, if the same part has lines at other rates."""
    _unrounded: tuple[Fraction | None, Fraction | None]

    _row_keys = "charge", "part"

    @property
    def unrounded(self) -> tuple[Fraction | None, Fraction | None]:
        """`old` and `new`, exactly."""
        return self._unrounded


@dataclass(frozen=True)
class RevenueTotal(Result):
    """Summed before rounding, so it can differ by cents from the sum of the lines as they are shown."""

    title: str
    old: Money
    new: Money | None
    change: Money | None
    percent: Decimal | None


@dataclass(frozen=True)
class SolvedRate(Result):
    name: str
    unit: str
    """The unit that the tariff writes it in, and that of these four figures."""
    was: Fraction
    exact: Annotated[Fraction, InJson(convert=exact_text)]
    """The rate that meets the target. One that is no fraction, such as a square root, is cut off after 40 digits."""
    value: Decimal
    """Rounded to the step."""
    step: Fraction


@dataclass(frozen=True)
class RevenueProof(Result):
    """With one ref and nothing solved for, every `new`, `change` and `percent` is None."""

    old: str
    new: str | None
    """The present ref, and the proposed one."""
    title: str
    date: date
    """The day whose statements and used leaves price the rows that have no date of their own."""
    lines: tuple[RevenueLine, ...]
    sections: tuple[RevenueTotal, ...]
    total: RevenueTotal
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    currency: CurrencyCode
    solved: Annotated[tuple[SolvedRate, ...], InJson(only_with="solved")] = ()
    """The proposed figures of the lines are at these rates, as rounded."""
    target: Annotated[Money | None, InJson(only_with="solved")] = None
    over: Annotated[tuple[str, ...], InJson(only_with="solved")] = ()
    """The charges that the target is for; empty for all."""
    residual: Annotated[Money | None, InJson(only_with="solved")] = None
    """Revenue at the rounded rates, less the target."""
    written: Annotated[Path | None, InJson(only_with="written")] = None
    """The proposed revision that was written."""

    _tables = "lines", "sections", "solved"


@dataclass(frozen=True)
class DeterminantsTemplate(Result):
    template: str
    """A table of determinants as CSV, with its figures left blank."""


def revenue_text(proof: RevenueProof) -> str:
    currency = proof.currency
    headings = ["", "Quantity", "", "Present rate", "Present", "Proposed rate", "Proposed", "Change", ""]
    if not proof.new:
        headings = ["", "Quantity", "", "Rate", "Revenue"]

    def money(amount: Decimal | None, *, signed: bool = False) -> str:
        return "" if amount is None else money_text(amount, currency, signed=signed)

    def cells(row: RevenueLine | RevenueTotal) -> list[str]:
        title, quantity, rates = one_line(row.title), ["", ""], ["", ""]
        if isinstance(row, RevenueLine):
            title += f", from {row.date}" if row.date else ""
            quantity = [_quantity_text(row, currency), "" if row.unit == CURRENCIES[currency].sign else row.unit]
            rates = [_rate_text(row, row.old_rate, row.old_basis, currency)]
            rates.append(_rate_text(row, row.new_rate, row.new_basis, currency))
        change = [money(row.change, signed=True), percent_text(row.percent)]
        return [title, *quantity, rates[0], money(row.old), rates[1], money(row.new), *change][: len(headings)]

    rows = [headings, *map(cells, proof.lines), *map(cells, proof.sections), cells(proof.total)]
    text = table_with_total(rows, "<><>>>>>>"[: len(headings)], totals=len(proof.sections) + 1)
    refs = f"present {proof.old}, proposed {proof.new}" if proof.new else proof.old
    refs += " at the rates solved for" if proof.solved else ""
    heading = f"{one_line(proof.title)} ({refs})" if proof.title else refs
    return "\n".join([f"Revenue proof: {heading}", "", text, *_solved_lines(proof)])


def _quantity_text(line: RevenueLine, currency: str) -> str:
    """Both quantities, where they differ. A percentage has only the first of its bases."""
    money = CURRENCIES[currency]
    quantities = dict.fromkeys(quantity for quantity in (line.quantity, line.new_quantity) if quantity is not None)
    if line.unit == money.sign and line.quantity is not None:
        return money_text(to_decimal(line.quantity, money.places), currency)
    return " / ".join(map(figure, quantities))


def _rate_text(line: RevenueLine, rate: Fraction | None, basis: str | None, currency: str) -> str:
    money = CURRENCIES[currency]
    if basis == "carried":
        return "carried"
    return "" if rate is None else rate_text(rate, money, _RATE_PLACES, is_percentage=line.unit == money.sign)


def _solved_lines(proof: RevenueProof) -> Iterator[str]:
    if proof.target is None or proof.residual is None:
        return
    over = ", ".join(proof.over) or "all charges"
    yield f"\nTo raise {money_text(proof.target, proof.currency)} from {over}:\n"
    rows = [["", "Was", "Exact", "To file", ""]]
    for rate in proof.solved:
        exact = f"{to_decimal(rate.exact, 4 - int(rate.value.as_tuple().exponent)):f}"
        rows.append([rate.name, decimal_text(rate.was), exact, f"{rate.value:f}", rate.unit])
    yield table(rows, "<>>><", "  ")
    side = "over" if proof.residual > 0 else "under"
    amount = money_text(abs(proof.residual), proof.currency)
    yield f"\nAs rounded, revenue is {amount} {side} the target." if proof.residual else "\nThat meets the target."
    if proof.written:
        yield f"Wrote {proof.written}"


def revenue_csv(proof: RevenueProof) -> str:
    figures = "quantity", "new_quantity", "unit", "old_rate", "old", "new_rate", "new", "change", "percent", "date"
    names, columns = ("charge", "part", *figures), columns_of(proof, "lines")
    total = ["Total", "", *(getattr(proof.total, name, None) for name in figures)]
    return csv_text(names, [*zip(*(columns[name].cells for name in names), strict=True), total])
