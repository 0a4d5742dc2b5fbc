"""Writing a table of determinants: an empty one, or that of the customers whom a batch billed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction

from leafwise.batch.part_totals import PartTotal
from leafwise.billing.arguments import Given
from leafwise.compiler.planner import Planner
from leafwise.exhibits.determinants import Determinant
from leafwise.exhibits.matching import Matcher
from leafwise.exhibits.prices import OTHER_BILLS, Price, Pricing
from leafwise.exhibits.revenue import latest_effective, pricings
from leafwise.exhibits.signatures import Signatures
from leafwise.results.output_files import csv_text
from leafwise.results.revenue import DeterminantsTemplate

_CLOSE_ENOUGH = Fraction(1, 10_000)
"""How far a total may be from its quantity times its rate, which a batch holds to 12 decimal places."""


def template(planner: Planner, refs: Sequence[str], given: Given, day: date | None) -> DeterminantsTemplate:
    """A row for each part that either ref needs a determinant for."""
    references = [planner.registry.find(ref) for ref in refs]
    day = day or latest_effective(references)
    rows: dict[tuple[str, str, str], Price] = {}
    for side in pricings(planner, references, given, day):
        for price in (price for price in side.on(day).prices if price.needs_row):
            prefix = price.charge.definition.scope.prefix
            keys = [(prefix + name, price.key, price.unit.text) for name in price.prices.names[price.charge]]
            if not any(key in rows and rows[key].prices is not price.prices for key in keys):
                rows[keys[0]] = price
    cells = ([charge, part, "", unit, "", _remark(price)] for (charge, part, unit), price in rows.items())
    return DeterminantsTemplate(csv_text(["charge", "part", "quantity", "unit", "amount", "note"], cells))


def _remark(price: Price) -> str:
    if price.rate is None:
        return f"Give the amount, since {price.why_no_rate}"
    if price.unit == price.charge.revision.book.money:
        return "The quantity is the sum that it is a percentage of"
    return price.title


def class_determinants(planner: Planner, ref: str, totals: Sequence[PartTotal]) -> str:
    """The table as CSV. A row has an amount only where the tariff's rate alone would not give what was billed."""
    pricing, signatures = Pricing(planner, planner.registry.find(ref), {}), Signatures(planner.registry)
    rows: dict[object, tuple[Determinant, Price | None]] = {}
    by_charge: dict[str, Fraction] = defaultdict(Fraction)
    for total in sorted(totals, key=lambda total: total.day):
        by_charge[total.charge] += total.amount
        if total.quantity is None and not total.amount:
            continue
        row, price = _row(total, pricing, signatures)
        key = row.charge, row.part, row.unit, price.rate if price and row.amount is None else None
        rows[key] = (_added(rows[key][0], row), rows[key][1]) if key in rows else (row, price)
    repeats = Counter(row.charge for row, _ in rows.values())
    bills = sum(total.bills for total in totals)
    table = [
        replace(row, quantity=None) if repeats[row.charge] == 1 and _follows(row, price, by_charge, bills) else row
        for row, price in rows.values()
    ]
    days = sorted({row.day for row in table if row.day} or {total.day for total in totals})
    table += _unbilled(pricing, days, {price.identity for _, price in rows.values() if price})
    order = [(price.charge.key, price.key) for day in days for price in pricing.on(day).prices]
    charges = [charge for charge, _ in order]
    table.sort(
        key=lambda row: (charges.index(row.charge), [*order, (row.charge, row.part)].index((row.charge, row.part)))
    )
    cells = ([row.charge, row.part, row.quantity, row.unit, row.amount, row.day] for row in table)
    return csv_text(["charge", "part", "quantity", "unit", "amount", "date"], cells)


def _row(total: PartTotal, pricing: Pricing, signatures: Signatures) -> tuple[Determinant, Price | None]:
    prices = [price for price in pricing.on(total.day).prices if price.charge.key == total.charge]
    if total.quantity is None:
        part = OTHER_BILLS if len(prices) > 1 else ""
        return Determinant(total.charge, part, day=total.day, amount=total.amount), prices[-1]
    row = Determinant(total.charge, total.part, total.unit, total.day, quantity=total.quantity)
    price = next(iter(Matcher([pricing], total.day, signatures).candidates(row, prices)), None)
    if price and price.rate is not None and abs(price.rate * total.quantity - total.amount) <= _CLOSE_ENOUGH:
        return row, price
    return replace(row, amount=total.amount), price


def _added(first: Determinant, second: Determinant) -> Determinant:
    quantity = None if first.quantity is None else first.quantity + (second.quantity or 0)
    amount = None if first.amount is None else first.amount + (second.amount or 0)
    return replace(first, quantity=quantity, amount=amount)


def _follows(row: Determinant, price: Price | None, by_charge: dict[str, Fraction], lines: int) -> bool:
    """Whether a percentage's base is what the other rows give, to within the rounding of so many lines."""
    if not price or not price.follows or row.quantity is None or row.amount is not None:
        return False
    base = sum(by_charge[key] * weight for key, weight in (price.base or {}).items())
    return 2 * abs(base - row.quantity) <= lines * price.charge.revision.book.currency.step


def _unbilled(pricing: Pricing, days: list[date], given: set[tuple[str, str, object]]) -> Iterator[Determinant]:
    """A row of zero for each part that no customer had."""
    for day in days:
        for price in pricing.on(day).prices:
            if price.identity not in given and (price.needs_row or price.follows):
                given.add(price.identity)
                row = Determinant(price.charge.key, price.key, day=day)
                zero = Fraction()
                yield replace(row, unit=price.unit.text, quantity=zero) if price.planned else replace(row, amount=zero)
