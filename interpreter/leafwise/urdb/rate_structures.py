"""A rate structure: periods, each with its tiers and the hours in which it applies."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import counted, listed, note
from leafwise.urdb.period_names import period_names
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.revision_builder import RevisionBuilder

Slot = tuple[int, bool, int]
"""A month from 0, whether the day is at a weekend, and an hour."""

MONTHS, WEEKENDS, HOURS = range(12), (False, True), range(24)

_MOST_TIERS = 100
# SAM writes 1e38 for a tier with no limit.
_NO_LIMIT = 10**30


@dataclass(frozen=True)
class TierUnit:
    """The unit of a tier's limit, or of a demand price."""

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
class RateTier:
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
    """Empty if the structure has only this period."""
    tiers: tuple[RateTier, ...]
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
class RateStructure:
    value: RecordValue
    periods: tuple[RatePeriod, ...]
    """The periods that the schedule uses."""
    unit: TierUnit = TierUnit()

    @property
    def sells(self) -> bool:
        return any(tier.sell for period in self.periods for tier in period.tiers)


def read_energy(record: Record, builder: RevisionBuilder) -> RateStructure | None:
    return _read(record, builder, "energyratestructure", ("energyweekdayschedule", "energyweekendschedule"), None)


def read_demand(
    record: Record, builder: RevisionBuilder, name: str, schedules: tuple[str, ...], unit_name: str
) -> RateStructure | None:
    """A demand structure, or None if it charges nothing. Its unit is kW unless unit_field, as on OpenEI's form."""
    unit_field = record.take(unit_name)
    unit = unit_field.choice(DEMAND_UNITS) if unit_field else TierUnit("kW")
    structure = _read(record, builder, name, schedules, unit)
    return structure if structure and not all(period.is_free for period in structure.periods) else None


def _read(
    record: Record, builder: RevisionBuilder, name: str, schedules: tuple[str, ...], unit: TierUnit | None
) -> RateStructure | None:
    structure, grids = record.take(name), [record.take(schedule) for schedule in schedules]
    if structure is None:
        return None
    tier_lists = structure.items()
    slots: dict[int, set[Slot]] = {}
    for weekend in WEEKENDS:
        index = -1 if weekend else 0  # A lone schedule serves both weekdays and weekends.
        schedule, grid = schedules[index], grids[index]
        if grid is None and len(tier_lists) > 1:
            raise structure.error(f"has {len(tier_lists)} periods, and no {schedule} says when", f"add {schedule}")
        numbers = _period_numbers(grid, structure, by_hour=schedule != "flatdemandmonths")
        for month, hour in product(MONTHS, HOURS):
            slots.setdefault(numbers[month][hour], set()).add((month, weekend, hour))
    if unscheduled := [tier_list for number, tier_list in enumerate(tier_lists) if number not in slots]:
        paths = listed(period.path for period in unscheduled)
        message = f"the schedule never uses {paths}, which the book therefore omits"
        builder.findings.append(note("unused-period", message, unscheduled[0].node.span))
    periods = [(_tiers(tier_lists[number], builder, unit), frozenset(slots[number])) for number in sorted(slots)]
    return RateStructure(structure, name_periods(periods), unit or TierUnit())


def name_periods(periods: list[tuple[tuple[RateTier, ...], frozenset[Slot]]]) -> tuple[RatePeriod, ...]:
    ranked = sorted(periods, key=lambda period: (period[0][-1].price, -len(period[1])))
    names = dict(zip(ranked, period_names([_months(slots) for _, slots in ranked]), strict=True))
    return tuple(RatePeriod(names[period], *period) for period in periods)


def _months(slots: frozenset[Slot]) -> frozenset[int]:
    return frozenset(month for month, _, _ in slots)


def _period_numbers(grid: RecordValue | None, structure: RecordValue, *, by_hour: bool) -> list[list[int]]:
    """The number of the period in each hour of each month."""
    if grid is None:
        return [[0 for _ in HOURS] for _ in MONTHS]
    count = len(structure.items())
    hint = f"{structure.path} has {counted(count, 'period')}, numbered from 0"
    rows = (row.items(24, "hour") if by_hour else [row] * 24 for row in grid.items(12, "month"))
    return [[cell.whole_number(count - 1, hint) for cell in row] for row in rows]


def _tiers(tier_list: RecordValue, builder: RevisionBuilder, demand_unit: TierUnit | None) -> tuple[RateTier, ...]:
    # The bulk download wraps each period's list, as in {"energyRateTiers": [...]}.
    if isinstance(tier_list.node, Mapping) and len(tier_list.node.entries) == 1:
        [(key, node)] = tier_list.node.entries.items()
        tier_list = RecordValue(node, f"{tier_list.path}.{key}") if key.lower().endswith("tiers") else tier_list
    values = tier_list.items()
    if not 0 < len(values) <= _MOST_TIERS:
        raise tier_list.error(f"has {len(values):,} tiers", f"give each period from 1 to {_MOST_TIERS}")
    tiers: list[RateTier] = []
    for value in values:
        tiers.append(_tier(value, builder, demand_unit, tiers, last=value is values[-1]))
    return tuple(tiers)


def _tier(
    value: RecordValue, builder: RevisionBuilder, demand_unit: TierUnit | None, before: list[RateTier], *, last: bool
) -> RateTier:
    fields = Record(value)
    rate, adjustment, maximum, unit_field = (fields.take(name) for name in ("rate", "adj", "max", "unit"))
    sell = None if demand_unit else fields.take("sell")
    for other in fields.unread_fields():
        builder.leave_out(other, "it is not a known field of a tier")
    if not rate and not adjustment:
        builder.assume_on_every_bill(value, f"{value.path} has no rate, so it is taken to be free")
    if maximum and maximum.number < 0:
        raise maximum.error("is negative", "give the tier's upper limit")
    limit = maximum.number if maximum else None
    if limit is not None and (limit >= _NO_LIMIT or (last and limit == 0)):
        limit = None
    if demand_unit and unit_field and unit_field.choice(DEMAND_UNITS) != demand_unit:
        raise unit_field.error("is not the unit of its structure", "make the two agree")
    unit = demand_unit or (unit_field.choice(_ENERGY_UNITS) if unit_field else TierUnit())
    if limit is not None and not demand_unit and not unit_field and any(tier.unit != unit for tier in before):
        raise value.error("has a limit with no unit, after a tier that is not in kWh", "add its unit")
    return RateTier(
        value,
        rate.number if rate else Fraction(0),
        adjustment.number if adjustment else Fraction(0),
        sell.number if sell else None,
        limit,
        unit,
    )
