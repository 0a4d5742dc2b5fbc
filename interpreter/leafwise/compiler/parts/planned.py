"""The parts of a charge, as terms: each is a quantity times a rate, and together they make the charge's amount."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from leafwise.compiler.parts.expansion import Expansion
from leafwise.compiler.parts.naming import PartName, part_names
from leafwise.compiler.parts.products import NoParts, Product, all_of, multiplied, resolved
from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.terms import Constant, Term, subterms
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import LeafwiseError
from leafwise.values.units import DAYS, ENERGY, MONTHS, POWER, PURE, Unit


@dataclass(frozen=True, eq=False)
class PlannedPart:
    """Where its terms have axes, it stands for one part for each label."""

    name: PartName
    quantity: Term
    unit: Unit
    """The unit that the quantity is shown in."""
    rate: Term | None
    """With the sign that the bill shows. None for a price that changes with time, which has only a `cost`."""
    cost: Term | None
    when: Term | None
    """The condition for the part, apart from the charge's own `when`."""
    is_average: bool

    def key(self, labels: tuple[str, ...] = ()) -> str:
        """Such as `peak` or `summer, block 2`; empty for a charge's only part. No rate or limit changes it."""
        return ", ".join(filter(None, (*labels, *self.name.key)))


@dataclass(frozen=True)
class ChargeParts:
    parts: tuple[PlannedPart, ...] = ()
    is_complete: bool = False
    """Whether they make the amount on every bill. If not, some or all of the formula's branches have no parts."""


@lru_cache(maxsize=256)
def parts_of(plan: Plan, charge: PlannedCharge) -> ChargeParts:
    """Found on first use, since most runs never ask."""
    try:
        expansion = Expansion(plan, charge)
        products = expansion.of(charge.amount)
        named = zip(products, part_names(products, plan), strict=True)
        parts = tuple(_planned(product, name, charge, expansion, plan) for product, name in named)
    except (NoParts, LeafwiseError, RecursionError):
        return ChargeParts()
    return ChargeParts(parts, expansion.is_complete)


def _planned(product: Product, name: PartName, charge: PlannedCharge, expansion: Expansion, plan: Plan) -> PlannedPart:
    quantity = multiplied(product.quantities or [Constant(Type(), charge.amount.site, Fraction(1))])
    rate = None if product.cost else multiplied(product.rates)
    is_average = rate is None or expansion.rates.is_average(rate)
    unit = _unit(product, quantity, plan)
    return PlannedPart(name, quantity, unit, rate, product.cost, all_of(product.conditions), is_average)


def _unit(product: Product, quantity: Term, plan: Plan) -> Unit:
    """The unit that the tariff itself uses for such a quantity, as kVAR for a power, or Ccf for a volume."""
    dimension = quantity.type.dimension
    if dimension == PURE:
        return Unit("" if any(measure.type.dimension == PURE for measure in product.measures) else "bill", PURE)
    for unit in _written_units(product, plan):
        if unit.dimension == dimension:
            return unit
        for period in MONTHS, DAYS:
            if unit.dimension * period == dimension and unit.dimension != PURE and "/" not in unit.text:
                return Unit(f"{unit.text}-{period}", dimension, unit.factor)
    return Unit.natural(dimension)


def _written_units(product: Product, plan: Plan) -> Iterator[Unit]:
    """A price for reactive or apparent power decides which it is, since formulas can mix the kinds of power."""
    prices = (resolved(term, plan).type.unit for rate in product.rates for term in subterms(rate))
    for price in prices:
        if price.power_kind != "real":
            name = "kVAR" if price.power_kind == "reactive" else "kVA"
            yield from (Unit(name, POWER), Unit(f"{name}h", ENERGY))
    yield from (measure.type.unit for measure in product.measures if measure.type.dimension not in (MONTHS, DAYS))
