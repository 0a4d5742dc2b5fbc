"""The arithmetic of a revenue proof: what each determinant yields under each revision."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any, Literal

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, note, warning
from leafwise.engine.result_warnings import findings_of
from leafwise.exhibits.determinants import DeterminantTable
from leafwise.exhibits.matching import Matcher, PricedRow, unit_scale
from leafwise.exhibits.prices import Price, Pricing
from leafwise.exhibits.signatures import Signatures
from leafwise.values.currencies import money_text
from leafwise.values.numbers import to_decimal
from leafwise.values.units import MONEY, MONTHS, PURE

OLD, NEW = 0, 1
_LARGE_AMOUNT = 1000


@dataclass(frozen=True)
class Revenue:
    """What one row yields on one side. Its figures are exact numbers; or expressions, while a rate is solved for."""

    basis: Literal["rate", "percentage", "carried"]
    quantity: Any
    rate: Any
    amount: Any
    base: dict[PricedRow, Fraction] = field(default_factory=dict)
    """The rows that its quantity follows from, with their weights."""


class Proof:
    def __init__(self, sides: list[Pricing], table: DeterminantTable, day: date) -> None:
        self.sides, self.table, self.day = sides, table, day
        self._signatures = Signatures(sides[0].planner.registry)
        self._matcher = Matcher(sides, day, self._signatures)
        self.rows = self._matcher.priced_rows(table)
        self.revenues: list[dict[PricedRow, Revenue]] = []
        for side in range(len(sides)):
            self.revenues.append(self.worked(side, lambda price: price.rate))

    def worked(self, side: int, rate_of: Callable[[Price], Any]) -> dict[PricedRow, Revenue]:
        """The revenue of each row that the side has, at the rates that `rate_of` gives."""
        revenues: dict[PricedRow, Revenue] = {}
        errors: list[Diagnostic] = []

        def revenue_of(line: PricedRow) -> Revenue:
            if line not in revenues:
                revenues[line] = Revenue("carried", None, None, Fraction())
                try:
                    revenues[line] = self._revenue(line, side, rate_of, revenue_of)
                except LeafwiseError as problem:
                    errors.extend(problem.diagnostics)
            return revenues[line]

        worked = {line: revenue_of(line) for line in self.rows if line.prices[side]}
        if errors:
            raise LeafwiseError(*errors)
        return worked

    def _revenue(
        self, line: PricedRow, side: int, rate_of: Callable[[Price], Any], revenue_of: Callable[[PricedRow], Revenue]
    ) -> Revenue:
        row, price = line.row, line.prices[side]
        assert price
        quantity = _quantity(line, side)
        if (amount := _carried_amount(line, side)) is not None:
            quantity = quantity if price.planned else None
            return Revenue("carried", quantity, amount / quantity if quantity else None, amount)
        if price.rate is None or (quantity is None and not price.follows):
            if price.rate is None and quantity == 0:
                return Revenue("rate", quantity, None, Fraction())
            column = "quantity" if price.rate is not None else "new_amount" if side and line.prices[OLD] else "amount"
            cause = "it is blank" if price.rate is not None else price.why_no_rate
            hint = f"give the class's total for it in the column {column}, or 0"
            raise LeafwiseError(error("missing-input", f"{row} cannot be priced, since {cause}", row.span, hint))
        if side == NEW:
            _require_one_unit(line)
        base = self._base(line, side) if quantity is None else self._scaled_base(line, side, quantity)
        if base or quantity is None:
            quantity = sum((revenue_of(other).amount * weight for other, weight in base.items()), Fraction())
        rate = rate_of(price)
        return Revenue("percentage" if price.unit.dimension == MONEY else "rate", quantity, rate, quantity * rate, base)

    def _base(self, line: PricedRow, side: int) -> dict[PricedRow, Fraction]:
        """The rows that a percentage is taken of, under whatever names their charges have on their own days."""
        price, base = line.prices[side], {}
        weights = (price and price.base) or {}
        for other in self.rows:
            if (theirs := other.prices[side]) and other is not line:
                prefix = theirs.charge.definition.scope.prefix
                keys = (prefix + name for name in theirs.prices.names[theirs.charge])
                if key := next((key for key in keys if key in weights), None):
                    base[other] = weights[key]
        return base

    def _scaled_base(self, line: PricedRow, side: int, quantity: Fraction) -> dict[PricedRow, Fraction]:
        """A base that the table gives keeps its share of the lines that it is part of."""
        if side == OLD or line.row.new_quantity is not None:
            return {}
        whole = sum(self.revenues[OLD][other].amount * weight for other, weight in self._base(line, OLD).items())
        return {other: weight * quantity / whole for other, weight in self._base(line, NEW).items()} if whole else {}

    def findings(self) -> Iterator[Diagnostic]:
        yield from self.table.findings
        for side, revenues in enumerate(self.revenues):
            yield from self.sides[side].findings
            priced = (line.prices[side] for line, revenue in revenues.items() if revenue.basis != "carried")
            yield from findings_of(step for price in priced if price for step in price.trail)
        carried = [line for line in self.rows if any(_basis(revenues, line) == "carried" for revenues in self.revenues)]
        if names := dict.fromkeys(str(line.row) for line in carried):
            yield note("carried-amount", f"carried as the table's amounts, and not worked from rates: {listed(names)}")
        for line in carried:
            yield from self._doubts_of_amount(line)
        for line in self.rows if len(self.sides) > 1 else ():
            yield from self._assumptions(line)

    def _doubts_of_amount(self, line: PricedRow) -> Iterator[Diagnostic]:
        row, price, quantity = line.row, line.prices[OLD], _quantity(line, OLD)
        if line.price.charge.charge.credit and max(row.amount or 0, row.new_amount or 0) > 0:
            message = f"{row} is a credit, and its amount adds to revenue"
            yield warning("carried-amount", message, row.span, "write a credit's amount with a minus sign")
        if price and price.rate is not None and quantity is not None and _basis(self.revenues[OLD], line) == "carried":
            currency = price.charge.revision.book.currency
            at_rate = money_text(to_decimal(quantity * price.rate, currency.places), currency.code)
            message = f"{row} is carried at the table's amount, though its quantity at the tariff's rate is {at_rate}"
            yield warning("carried-amount", message, row.span, "leave the amount blank, to use the rate")

    def _assumptions(self, line: PricedRow) -> Iterator[Diagnostic]:
        """What the proposed side takes from the present one, although the revision changes it."""
        row, (old, new) = line.row, line.prices
        if not old or not new:
            return
        revenue = self.revenues[NEW][line]
        if revenue.basis == "carried":
            before, after = (self._signatures.of(at.prices.plan, at.charge.amount, at.charge.when) for at in (old, new))
            if row.new_amount is None and before != after:
                message = f"{row} is carried at its present amount, though the proposed revision changes it"
                hint = "bill the class under the proposed revision, and give that total in a column new_amount"
                yield warning("carried-amount", message, row.span, hint)
        elif row.quantity and row.new_quantity is None:
            if revenue.base:
                message = f"the base of {row} is taken to keep its share of the lines that it is a percentage of"
                yield note("assumed", message, row.span, "or give it in a column new_quantity")
            elif self._matcher.quantity_signature(old) != self._matcher.quantity_signature(new):
                message = f"{row} has its present quantity under the proposed revision, which measures it differently"
                hint = "bill the class under the proposed revision, and give that total in a column new_quantity"
                yield warning("assumed", message, row.span, hint)


def _basis(revenues: dict[PricedRow, Revenue], line: PricedRow) -> str | None:
    return revenues[line].basis if line in revenues else None


def _quantity(line: PricedRow, side: int) -> Fraction | None:
    """What the table gives, in the unit of the side's price."""
    row, price = line.row, line.prices[side]
    quantity = row.new_quantity if side == NEW and row.new_quantity is not None else row.quantity
    scale = unit_scale(row, price) if price else None
    return None if quantity is None or scale is None else quantity * scale


def _require_one_unit(line: PricedRow) -> None:
    """A quantity with no unit is read in each side's own, so those must agree. A bill counts as a month."""
    row, (old, new) = line.row, line.prices
    if row.unit or not row.quantity or row.new_quantity is not None or not (old and old.planned and new):
        return
    is_same = (old.unit.dimension, old.unit.factor) == (new.unit.dimension, new.unit.factor)
    if not is_same and {old.unit.dimension, new.unit.dimension} != {PURE, MONTHS}:
        units = f"by {old.unit.text or 'no unit'} at present and by {new.unit.text or 'no unit'} as proposed"
        hint = "give its unit in a column unit; or give the proposed quantity in a column new_quantity"
        raise LeafwiseError(error("ambiguous-unit", f"{row} has no unit, and is charged {units}", row.span, hint))


def _carried_amount(line: PricedRow, side: int) -> Fraction | None:
    """The table's amount, unless the side's rate is to be used."""
    row, price, old = line.row, line.prices[side], line.prices[OLD]
    assert price
    if side == NEW and row.new_amount is not None:
        return row.new_amount
    if row.amount is None:
        return _quantity(line, side) if not price.planned and row.unit else None
    if _quantity(line, side) is None:
        return row.amount
    quantity = _quantity(line, OLD)
    if not old or old.rate is None or quantity is None:
        return row.amount if price.rate is None else None
    is_in_whole_units = row.amount.denominator == 1 and abs(row.amount) >= _LARGE_AMOUNT
    step = 1 if is_in_whole_units else old.charge.revision.book.currency.step
    return None if 2 * abs(quantity * old.rate - row.amount) <= step else row.amount
