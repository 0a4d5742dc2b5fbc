"""Pairs each determinant with what it is charged at under each revision, and asks for those that are missing."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import zip_longest

from leafwise.compiler.plan import PlannedCharge
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted, suggestion
from leafwise.exhibits.determinants import Determinant, DeterminantTable, part_name
from leafwise.exhibits.prices import Price, PriceList, Pricing
from leafwise.exhibits.signatures import Signatures
from leafwise.readers.column_headings import exact_unit, folded
from leafwise.values.units import MONTHS, PURE, parse_unit

_MOST_ERRORS = 40
_CUSTOMERS = re.compile(r"^(customer|account|meter)[ -](?=month|day|bill)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class PricedRow:
    row: Determinant
    prices: tuple[Price | None, ...]
    """For each side, None if it lacks the charge or the part."""

    @property
    def price(self) -> Price:
        """The last side's that has one."""
        return next(filter(None, reversed(self.prices)))


def unit_scale(row: Determinant, price: Price) -> Fraction | None:
    """How many of the price's unit make one of the row's; None if it cannot be converted."""
    text = _CUSTOMERS.sub("", row.unit)
    if not text or folded(text) == folded(price.unit.text):
        return Fraction(1)
    if folded(text) in ("bill", "bills"):
        return Fraction(1) if price.unit.dimension in (PURE, MONTHS) else None
    for spelling in text, text.lower(), text.removesuffix("s"):
        with suppress(LeafwiseError):
            unit = parse_unit(spelling, price.charge.revision.book.vocabulary)
            return unit.factor / price.unit.factor if price.unit.accepts(unit) else None
    return loose.factor / price.unit.factor if (loose := exact_unit(text)) and price.unit.accepts(loose) else None


def named_charges(prices: PriceList, name: str) -> tuple[int, list[PlannedCharge]]:
    """The charges that a name stands for, after a rank that is 0 for their own name and higher for any other."""
    tests = (
        lambda charge: name == charge.key,
        lambda charge: name == charge.definition.name,
        lambda charge: name in (charge.definition.scope.prefix + other for other in prices.names[charge]),
        lambda charge: folded(name) in map(folded, (charge.key, charge.definition.title, *prices.names[charge])),
    )
    matches = ([charge for charge in prices.names if test(charge)] for test in tests)
    return next(((rank, charges) for rank, charges in enumerate(matches) if charges), (0, []))


class Matcher:
    def __init__(self, sides: list[Pricing], day: date, signatures: Signatures) -> None:
        self._sides, self._day, self._signatures = sides, day, signatures

    def priced_rows(self, table: DeterminantTable) -> list[PricedRow]:
        """The table's rows, and the percentages that follow from them. Raises unless every charge is provided for."""
        errors: list[Diagnostic] = []
        claims = [self._claims(side, table.rows, errors) for side in self._sides]
        priced: list[PricedRow] = []
        for row in table.rows:
            by_side = [claimed.get(row, []) for claimed in claims]
            if not any(by_side):
                errors.append(self._unmatched(row))
            lines = [prices[:1] for prices in by_side] if row.is_amount_only else by_side
            priced += (PricedRow(row, prices) for prices in zip_longest(*lines))
        days = list(dict.fromkeys(row.day or self._day for row in table.rows)) or [self._day]
        following = []
        for side, claimed in zip(self._sides, claims, strict=True):
            given = {price.identity for prices in claimed.values() for price in prices}
            following.append(self._following([side.on(day) for day in days], given, table, priced, errors))
        if errors:
            unique = {finding.message: finding for finding in errors}
            raise LeafwiseError(*list(unique.values())[:_MOST_ERRORS])
        return priced + list(_paired(following))

    def quantity_signature(self, price: Price) -> object:
        """The same for two parts that have the same quantity on every bill."""
        terms = (price.planned.quantity, price.planned.when) if price.planned else (price.charge.amount,)
        return self._signatures.of(price.prices.plan, *terms, price.charge.when), tuple(price.labels.values())

    def _claims(
        self, side: Pricing, rows: list[Determinant], errors: list[Diagnostic]
    ) -> dict[Determinant, list[Price]]:
        """Each row's prices. Of two rows for one price, the one that names it more exactly has it."""
        owners: dict[object, tuple[tuple[int, bool], Determinant, Price]] = {}
        for row in rows:
            prices = side.on(row.day or self._day)
            name_rank, charges = named_charges(prices, row.charge)
            for price in self.candidates(row, [price for price in prices.prices if price.charge in charges]):
                rank = name_rank, bool(price.key and not row.part)
                slot = price, row.day, folded(row.part) if price.takes_labels else ""
                if slot not in owners or rank < owners[slot][0]:
                    owners[slot] = rank, row, price
                elif rank == owners[slot][0] or (price.key == owners[slot][2].key and len(self._sides) == 1):
                    message = f"{part_name(price.charge.key, price.key)} has two rows"
                    errors.append(error("duplicate-key", message, row.span, "add them up in one row"))
        claimed: dict[Determinant, list[Price]] = {}
        for _, row, price in owners.values():
            claimed.setdefault(row, []).append(price)
        return claimed

    def candidates(self, row: Determinant, prices: list[Price]) -> list[Price]:
        """Of the prices of the row's charge, those that it is for. Several must all have one quantity."""
        prices = [price for price in prices if row.is_amount_only or unit_scale(row, price)]
        words = set(map(folded, row.part.split(",")))
        if not row.part:
            matches = prices if row.is_amount_only else [price for price in prices if price.planned or not price.key]
        elif not (matches := [price for price in prices if folded(row.part) == folded(price.key)]):
            matches = [price for price in prices if _as_typed(row.part) == _as_typed(price.title)]
        if row.part and not matches:
            labelled = (price for price in prices if price.takes_labels)
            matches = [price for price in labelled if words >= set(map(folded, price.key.split(","))) - {""}]
            matches = sorted(matches, key=lambda price: len(price.key))[-1:]
        if row.is_amount_only or len(set(map(self.quantity_signature, matches))) == 1:
            return matches
        return [price for price in matches if not price.key] if len({price.charge for price in matches}) == 1 else []

    def _unmatched(self, row: Determinant) -> Diagnostic:
        lists = [side.on(row.day or self._day) for side in self._sides]
        charges = [charge for prices in lists for charge in named_charges(prices, row.charge)[1]]
        if not charges:
            hint = suggestion(row.charge, (charge.key for prices in lists for charge in prices.names), "charges")
            refs = listed(dict.fromkeys(prices.plan.revision.ref for prices in lists), "or")
            return error("unknown-name", f"{quoted(row.charge)} is not a charge of {refs}", row.span, hint)
        parts = [price for prices in lists for price in prices.prices if price.charge in charges]
        parts = [price for price in parts if price.planned or not price.key]
        named = [price for price in parts if not row.part or folded(row.part) == folded(price.key)]
        if named and not any(unit_scale(row, price) for price in named):
            if not any(price.planned for price in named):
                return _amount_wanted(named[0], row.span)
            units = listed(dict.fromkeys(price.unit.text or "no unit" for price in named), "or")
            message = f"{row} is charged by {units}, and its row is in {quoted(row.unit)}"
            return error("unit-mismatch", message, row.span, f"give the quantity in {units}")
        keys = [price.key for price in parts if price.key]
        if not row.part and not keys:
            return error("duplicate-key", f"{row} has a row under another name", row.span, "keep one of them")
        message = f"{row.charge} has no part {quoted(row.part)}" if row.part else f"{row.charge} has several parts"
        hint = suggestion(row.part, keys, "parts")
        if keys and all(price.title and folded(price.title) != folded(price.key) for price in parts):
            hint = f"the parts are {listed(dict.fromkeys(f'{price.key} ({price.title})' for price in parts))}"
        return error("unknown-label", message, row.span, f"in the column part, {hint}")

    def _following(
        self,
        lists: list[PriceList],
        given: set[tuple[str, str, object]],
        table: DeterminantTable,
        priced: list[PricedRow],
        errors: list[Diagnostic],
    ) -> list[Price]:
        """One side's percentages that have no row and need none. Adds an error for each other price that has none."""
        by_identity: dict[object, list[Price]] = {}
        for price in (price for prices in lists for price in prices.prices if price.identity not in given):
            by_identity.setdefault(price.identity, []).append(price)
        following = []
        for by_day in by_identity.values():
            is_steady = len(by_day) == len(lists) and len({price.rate for price in by_day}) == 1
            if is_steady and all(price.follows for price in by_day):
                following.append(by_day[-1])
            elif any(price.needs_row or price.follows for price in by_day):
                errors.append(self._missing(by_day[-1], table.name, priced))
        return following

    def _missing(self, price: Price, table: str, priced: list[PricedRow]) -> Diagnostic:
        if price.rate is None:
            return _amount_wanted(price, Span(table))
        name, hint = part_name(price.charge.key, price.key), f"add a row with its quantity in {price.unit}, or 0"
        signature = self.quantity_signature(price)
        twins = (line.row for line in priced if line.price.planned and self.quantity_signature(line.price) == signature)
        if price.unit == price.charge.revision.book.money:
            hint = "the other rows do not say how much it is a percentage of: add a row with that as its quantity"
        elif twin := next(twins, None):
            hint += f"; it is charged on the same quantity as {twin}"
        return error("missing-input", f"{table} has no determinant for {name}", Span(table), hint)


def _amount_wanted(price: Price, span: Span | None) -> Diagnostic:
    message = f"{part_name(price.charge.key, price.key)} needs an amount, since {price.why_no_rate}"
    return error("missing-input", message, span, "give the class's total for it in a column amount, or 0")


def _paired(by_side: list[list[Price]]) -> Iterator[PricedRow]:
    """Percentages that have no row, each with the one of its name or former name on the other side."""
    earlier = by_side[0] if len(by_side) > 1 else []
    for price in by_side[-1]:
        prefix = price.charge.definition.scope.prefix
        keys = [prefix + name for name in price.prices.names[price.charge]]
        twins = (other for key in keys for other in earlier if (other.charge.key, other.key) == (key, price.key))
        twin = next(twins, None)
        earlier = [other for other in earlier if other is not twin]
        yield PricedRow(Determinant(price.charge.key, price.key), (twin, price)[-len(by_side) :])
    yield from (PricedRow(Determinant(price.charge.key, price.key), (price, None)) for price in earlier)


def _as_typed(title: str) -> str:
    """A part's title in the form for comparing, in which 1,500 and 1500 are the same."""
    return re.sub(r"(?<=[0-9]),(?=[0-9]{3})", "", folded(title))
