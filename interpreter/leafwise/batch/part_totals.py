"""A class's total quantity and amount for each part of each charge."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from leafwise.batch.part_rows import PartRows
from leafwise.results.bill_csv import EXACT_PLACES


@dataclass(frozen=True)
class PartTotal:
    charge: str
    """Its key in the plan."""
    part: str
    unit: str
    day: date
    """The day whose revision and dated values priced it."""
    quantity: Fraction | None
    """None for the bills on which the charge has no parts."""
    amount: Fraction
    bills: int


class PartTotals:
    def __init__(self) -> None:
        self.totals: dict[object, PartTotal] = {}

    def add(self, blocks: Iterable[PartRows]) -> None:
        for block in blocks:
            if not block.priced or not len(block.customers):
                continue
            sums = {name: _total(block, name) for name in ("quantity", "amount") if name in block.cells}
            (charge, day), part, unit = block.priced, block.shared["part"], block.shared["unit"]
            total = PartTotal(charge, str(part), str(unit), day, sums.get("quantity"), sums["amount"], 0)
            key = charge, part, unit, day, total.quantity is None
            if earlier := self.totals.get(key):
                quantity = None if earlier.quantity is None else earlier.quantity + sums["quantity"]
                total = replace(earlier, quantity=quantity, amount=earlier.amount + total.amount)
            self.totals[key] = replace(total, bills=total.bills + len(block.customers))


def _total(block: PartRows, column: str) -> Fraction:
    return Fraction(int(block.cells[column].sum()), 10**EXACT_PLACES)
