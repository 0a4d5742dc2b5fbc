"""How demand is measured: its interval, its unit, and any ratchet."""

from dataclasses import dataclass
from fractions import Fraction

from leafwise import limits
from leafwise.urdb.calendars import by_month, season
from leafwise.urdb.rate_structures import MONTHS
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.values.numbers import full_text

_STEP_MINUTES = (5, 10, 15, 20, 30)
_DEFAULT_LOOKBACK_BILLS = 11


@dataclass(frozen=True)
class Ratchet:
    value: RecordValue
    name: str
    percents: tuple[Fraction, ...]
    """The ratchet's percentage for a bill in each month of the year."""
    bills: int
    months: frozenset[int]
    """The months whose peaks count."""


class BillingDemand:
    """Writes the inputs and formulas that measure demand, each only when a charge asks for it."""

    def __init__(self, record: Record, builder: RevisionBuilder) -> None:
        self._builder = builder
        self._interval = record.amount("demandwindow")
        self._ratchets = [*_lookback(record, builder), *_monthly_ratchet(record, builder)]
        self._ratchets_used = False

    def meter(self, unit: str, description: str) -> str:
        """Add an optional input at the record's demand interval, and return its name."""
        minutes = self._minutes()
        if minutes:
            return self._builder.input(f"{unit}_{minutes}min", unit=unit, per=f"{minutes} min", description=description)
        return self._builder.input(f"{unit}_h", unit=unit, per="hour", description=description)

    def _minutes(self) -> int | None:
        if self._interval and self._interval.number not in (*_STEP_MINUTES, 60):
            self._builder.leave_out(self._interval, f"demand is read hourly, not over {self._interval.text} minutes")
        return int(self._interval.number) if self._interval and self._interval.number in _STEP_MINUTES else None

    def load(self, power: str, needed_by: RecordValue) -> str:
        """The formula for the demand in each interval. `needed_by` is the field that needs it, for warnings."""
        builder, load = self._builder, "demand(kWh_h)"
        if (minutes := self._minutes()) and self._interval:
            meter = self.meter("kWh", f"The same energy as kWh_h, in intervals of {minutes} minutes. Optional.")
            effect = f"demand is read hourly, which can fall short of the {minutes}-minute demand that is billed"
            builder.needs(self._interval, f"the input {meter}", effect)
            load = builder.formula(
                "Load", builder.given_or(meter, f"demand({meter})", "Hourly_Load", load, f"{effect}.")
            )
        if power == "kVA":
            meter = self.meter("kVAh", "Apparent energy. Optional.")
            effect = "each kW counts as one kVA, which is the least that it can be"
            builder.needs(needed_by, f"the input {meter}", effect)
            formula = builder.given_or(meter, f"demand({meter})", "Unity_Power_Factor", load, f"{effect}.")
            return builder.formula("Apparent_Load", formula)
        if power == "hp":
            how = "which is read from the meter at 746 W and not from a nameplate"
            builder.assume_on_every_bill(needed_by, f"{needed_by.path} is by horsepower, {how}")
        return load

    def billed(self, power: str, needed_by: RecordValue, window: str = "", stem: str = "Peak") -> str:
        """The name of a formula for the highest demand in a window or the whole bill, raised by any ratchet."""
        builder, load = self._builder, self.load(power, needed_by)
        unit = "kVA" if power == "kVA" else "kW"
        name = f"{stem}_{unit}"
        if window:
            builder.formula(name, f"if any({window}) then max(max({load} where {window}), 0 {unit}) else 0 {unit}")
        else:
            builder.formula(name, f"max(max({load}), 0 {unit})")
        if not self._ratchets:
            return name
        self._ratchets_used = True
        history = f"earlier_{name}"
        description = f"{name} in bills before the meter data, by month, as in {{2017-12: 480}}. Optional."
        builder.input(history, unit=unit, min="0", description=description)
        known = builder.formula(f"Known_{name}", f"{name} otherwise {history} otherwise 0 {unit}")
        floors = [self._floor(ratchet, name, known, unit, history) for ratchet in self._ratchets]
        return builder.formula(f"Billed_{name}", f"max({name}, {', '.join(floors)})")

    def _floor(self, ratchet: Ratchet, name: str, known: str, unit: str, history: str) -> str:
        builder, percents = self._builder, ratchet.percents
        if len(set(percents)) == 1:
            percent = f"{full_text(percents[0])}%"
        else:
            percent = f"last({by_month(builder, 'Ratchet_Percent', percents, '%')})"
        if lookback_window := season(builder, ratchet.months, "lookback_months"):
            known = f"(if last({lookback_window}) then {known} else 0 {unit})"
        builder.needs(ratchet.value, f"kWh_h for earlier bills, or the input {history}", "their peaks count as zero")
        assumption = (
            f"{ratchet.value.path} is read as a floor under every flat, time-of-use and kWh/kW demand, "
            f"each from its own peaks in the {ratchet.bills} bills before"
        )
        formula = f"{percent} * max({known} over previous {ratchet.bills} bills)"
        return builder.formula(f"{ratchet.name}_{name}", formula, assumed=builder.assume(ratchet.value, assumption))

    def report_unused_ratchets(self) -> None:
        if not self._ratchets_used:
            for ratchet in self._ratchets:
                self._builder.leave_out(ratchet.value, "the record has no demand charge for it to act on")


def _lookback(record: Record, builder: RevisionBuilder) -> list[Ratchet]:
    share, span, flags = record.amount("lookbackpercent"), record.take("lookbackrange"), record.take("lookbackmonths")
    bills = span.whole_number(limits.EARLIER_BILLS, "give the number of months") if span else 0
    months = frozenset(month for month, flag in builder.monthly(flags).items() if flag.boolean)
    if share:
        percents = (_percent(share, builder),) * 12
        return [Ratchet(share, "Lookback", percents, bills or _DEFAULT_LOOKBACK_BILLS, months or frozenset(MONTHS))]
    unused_field = span if bills else flags
    if unused_field and (bills or months):
        builder.leave_out(unused_field, "the record has no lookbackpercent to go with it")
    return []


def _monthly_ratchet(record: Record, builder: RevisionBuilder) -> list[Ratchet]:
    value = record.take("demandratchetpercentage")
    entries = builder.monthly(value)
    percents = tuple(_percent(entries[month], builder) if month in entries else Fraction(0) for month in MONTHS)
    if value and any(percents):
        return [Ratchet(value, "Ratchet", percents, _DEFAULT_LOOKBACK_BILLS, frozenset(MONTHS))]
    return []


def _percent(value: RecordValue, builder: RevisionBuilder) -> Fraction:
    if not 0 <= (number := value.number) <= 100:
        raise value.error(f"is {value.text}, which is not a share of demand", "write 0.8 for 80%")
    if number <= 1:
        return number * 100
    builder.assume_on_every_bill(value, f"a ratchet of {value.text} is read as {value.text}%", "write 0.8 for 80%")
    return number
