"""A rate structure: periods, each with its tiers and the hours in which it applies."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import counted, listed, note
from leafwise.urdb.draft import Draft
from leafwise.urdb.period_names import period_names
from leafwise.urdb.record import Record, RecordValue

Slot = tuple[int, bool, int]
"""A month from 0, whether the day is at a weekend, and an hour."""

MONTHS, WEEKENDS, HOURS = range(12), (False, True), range(24)

_MOST_TIERS = 100
# SAM writes 1e38 for a tier with no limit.
_NO_LIMIT = 10**30


@dataclass(frozen=True)
class TierUnit:
    """What a tier's limit, or a demand price, is reckoned by."""

    power: str = ""
    """kW, kVA or hp; empty for a limit in plain kWh."""
    daily: bool = False


_POWERS = ("kW", "kVA", "hp")
_DAILY = {"": False, " daily": True}
DEMAND_UNITS = {power + word: TierUnit(power, daily) for word, daily in _DAILY.items() for power in _POWERS}
_ENERGY_UNITS = {f"kWh{word}": TierUnit("", daily) for word, daily in _DAILY.items()} | {
    f"kWh/{spelling}": unit for spelling, unit in DEMAND_UNITS.items()
}


@dataclass(frozen=True)
class Tier:
    value: RecordValue = field(compare=False)
    rate: Fraction
    adjustment: Fraction = Fraction(0)
    sell: Fraction | None = None
    limit: Fraction | None = None
    unit: TierUnit = TierUnit()

    @property
    def price(self) -> Fraction:
        return self.rate + self.adjustment


@dataclass(frozen=True, eq=False)
class RatePeriod:
    name: str
    """Empty if it is the only one."""
    tiers: tuple[Tier, ...]
    slots: frozenset[Slot]

    @cached_property
    def months(self) -> frozenset[int]:
        return _months(self.slots)

    @property
    def is_free(self) -> bool:
        return not any(tier.price for tier in self.tiers)

    @cached_property
    def limits(self) -> tuple[tuple[Fraction, TierUnit] | None, ...]:
        return tuple(None if tier.limit is None else (tier.limit, tier.unit) for tier in self.tiers)


@dataclass(frozen=True)
class Structure:
    value: RecordValue
    periods: tuple[RatePeriod, ...]
    """Only those that the schedule uses."""
    unit: TierUnit = TierUnit()

    @property
    def sells(self) -> bool:
        return any(tier.sell for period in self.periods for tier in period.tiers)


def read_energy(record: Record, draft: Draft) -> Structure | None:
    return _read(record, draft, "energyratestructure", ("energyweekdayschedule", "energyweekendschedule"), None)


def read_demand(
    record: Record, draft: Draft, name: str, schedules: tuple[str, ...], unit_name: str
) -> Structure | None:
    """None if it charges nothing. A record with no unit for demand means kW, as OpenEI's form does."""
    stated = record.take(unit_name)
    found = _read(record, draft, name, schedules, stated.choice(DEMAND_UNITS) if stated else TierUnit("kW"))
    return found if found and not all(period.is_free for period in found.periods) else None


def _read(
    record: Record, draft: Draft, name: str, schedules: tuple[str, ...], unit: TierUnit | None
) -> Structure | None:
    structure, grids = record.take(name), [record.take(each) for each in schedules]
    if structure is None:
        return None
    listings = structure.items()
    slots: dict[int, set[Slot]] = {}
    for weekend, schedule, grid in zip(WEEKENDS, (schedules[0], schedules[-1]), (grids[0], grids[-1]), strict=True):
        if grid is None and len(listings) > 1:
            raise structure.bad(f"has {len(listings)} periods, and no {schedule} says when", f"add {schedule}")
        numbers = _numbers(grid, structure, by_hour=schedule != "flatdemandmonths")
        for month, hour in product(MONTHS, HOURS):
            slots.setdefault(numbers[month][hour], set()).add((month, weekend, hour))
    if idle := [listing for number, listing in enumerate(listings) if number not in slots]:
        message = f"the schedule never uses {listed(each.path for each in idle)}, which the book therefore omits"
        draft.findings.append(note("unused-period", message, idle[0].node.span))
    periods = [(_tiers(listings[at], draft, unit), frozenset(slots[at])) for at in sorted(slots)]
    return Structure(structure, named(periods), unit or TierUnit())


def named(periods: list[tuple[tuple[Tier, ...], frozenset[Slot]]]) -> tuple[RatePeriod, ...]:
    ranked = sorted(periods, key=lambda period: (period[0][-1].price, -len(period[1])))
    names = dict(zip(ranked, period_names([_months(slots) for _, slots in ranked]), strict=True))
    return tuple(RatePeriod(names[period], *period) for period in periods)


def _months(slots: frozenset[Slot]) -> frozenset[int]:
    return frozenset(month for month, _, _ in slots)


def _numbers(grid: RecordValue | None, structure: RecordValue, *, by_hour: bool) -> list[list[int]]:
    """The period in each hour of each month."""
    if grid is None:
        return [[0 for _ in HOURS] for _ in MONTHS]
    count = len(structure.items())
    hint = f"{structure.path} has {counted(count, 'period')}, numbered from 0"
    rows = (row.items(24, "hour") if by_hour else [row] * 24 for row in grid.items(12, "month"))
    return [[cell.whole(count - 1, hint) for cell in row] for row in rows]


def _tiers(listing: RecordValue, draft: Draft, demand_unit: TierUnit | None) -> tuple[Tier, ...]:
    # The bulk download wraps each period's list, as in {"energyRateTiers": [...]}.
    if isinstance(listing.node, Mapping) and len(listing.node.entries) == 1:
        [(key, node)] = listing.node.entries.items()
        listing = RecordValue(node, f"{listing.path}.{key}") if key.lower().endswith("tiers") else listing
    values = listing.items()
    if not 0 < len(values) <= _MOST_TIERS:
        raise listing.bad(f"has {len(values):,} tiers", f"give each period from 1 to {_MOST_TIERS}")
    tiers: list[Tier] = []
    for value in values:
        tiers.append(_tier(value, draft, demand_unit, tiers, last=value is values[-1]))
    return tuple(tiers)


def _tier(value: RecordValue, draft: Draft, demand_unit: TierUnit | None, before: list[Tier], *, last: bool) -> Tier:
    fields = Record(value)
    rate, adjustment, most, stated = (fields.take(name) for name in ("rate", "adj", "max", "unit"))
    sell = None if demand_unit else fields.take("sell")
    for other in fields.left_over():
        draft.leave_out(other, "it is not a known field of a tier")
    if not rate and not adjustment:
        draft.caveat(value, f"{value.path} has no rate, so it is taken to be free")
    if most and most.number < 0:
        raise most.bad("is negative", "give the tier's upper limit")
    limit = most.number if most and most.number < _NO_LIMIT and (most.number or not last) else None
    if demand_unit and stated and stated.choice(DEMAND_UNITS) != demand_unit:
        raise stated.bad("is not the unit of its structure", "make the two agree")
    unit = demand_unit or (stated.choice(_ENERGY_UNITS) if stated else TierUnit())
    if limit is not None and not demand_unit and not stated and any(tier.unit != unit for tier in before):
        raise value.bad("has a limit with no unit, after a tier that is not in kWh", "add its unit")
    return Tier(
        value,
        rate.number if rate else Fraction(0),
        adjustment.number if adjustment else Fraction(0),
        sell.number if sell else None,
        limit,
        unit,
    )
