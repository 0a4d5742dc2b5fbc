"""How demand is measured: its interval, its unit, and any ratchet."""

from dataclasses import dataclass
from fractions import Fraction

from leafwise import limits
from leafwise.urdb.calendars import by_month, season
from leafwise.urdb.draft import Draft
from leafwise.urdb.rate_structures import MONTHS
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.yaml_writer import digits

_STEPS = (5, 10, 15, 20, 30)
_REST_OF_YEAR = 11


@dataclass(frozen=True)
class Ratchet:
    value: RecordValue
    name: str
    percents: tuple[Fraction, ...]
    """For each month in which a bill may fall."""
    bills: int
    months: frozenset[int]
    """Those whose peaks count."""


class Peaks:
    """Adds to the draft only what a charge asks for."""

    def __init__(self, record: Record, draft: Draft) -> None:
        self._draft = draft
        self._window = record.amount("demandwindow")
        self._ratchets = [*_lookback(record, draft), *_monthly_ratchet(record, draft)]
        self._applied = False

    def meter(self, unit: str, description: str) -> str:
        """An optional series at the record's demand interval."""
        minutes = self._minutes()
        name, step = (f"{unit}_{minutes}min", f"{minutes} min") if minutes else (f"{unit}_h", "hour")
        return self._draft.input(name, unit=unit, per=step, description=description)

    def _minutes(self) -> int | None:
        if self._window and self._window.number not in (*_STEPS, 60):
            self._draft.leave_out(self._window, f"demand is read hourly, not over {self._window.text} minutes")
        return int(self._window.number) if self._window and self._window.number in _STEPS else None

    def load(self, power: str, asker: RecordValue) -> str:
        """The demand in each interval."""
        draft, load = self._draft, "demand(kWh_h)"
        if (minutes := self._minutes()) and self._window:
            meter = self.meter("kWh", f"The same energy as kWh_h, in intervals of {minutes} minutes. Optional.")
            lacking = f"demand is read hourly, which can fall short of the {minutes}-minute demand that is billed"
            draft.needs(self._window, f"the input {meter}", lacking)
            load = draft.formula("Load", draft.given_or(meter, f"demand({meter})", "Hourly_Load", load, f"{lacking}."))
        if power == "kVA":
            meter = self.meter("kVAh", "Apparent energy. Optional.")
            lacking = "each kW counts as one kVA, which is the least that it can be"
            draft.needs(asker, f"the input {meter}", lacking)
            either = draft.given_or(meter, f"demand({meter})", "Unity_Power_Factor", load, f"{lacking}.")
            return draft.formula("Apparent_Load", either)
        if power == "hp":
            reading = f"{asker.path} is by horsepower, which is read from the meter at 746 W and not from a nameplate"
            draft.caveat(asker, reading)
        return load

    def billed(self, power: str, asker: RecordValue, window: str = "", stem: str = "Peak") -> str:
        """The highest demand within a window or the whole bill, held up by any ratchet."""
        draft, load, unit = self._draft, self.load(power, asker), "kVA" if power == "kVA" else "kW"
        highest = f"max(max({load}{window and f' where {window}'}), 0 {unit})"
        name = f"{stem}_{unit}"
        draft.formula(name, f"if any({window}) then {highest} else 0 {unit}" if window else highest)
        if not self._ratchets:
            return name
        self._applied = True
        history = f"earlier_{name}"
        description = f"{name} in bills before the meter data, by month, as in {{2017-12: 480}}. Optional."
        draft.input(history, unit=unit, min="0", description=description)
        known = draft.formula(f"Known_{name}", f"{name} otherwise {history} otherwise 0 {unit}")
        floors = [self._floor(ratchet, name, known, unit, history) for ratchet in self._ratchets]
        return draft.formula(f"Billed_{name}", f"max({name}, {', '.join(floors)})")

    def _floor(self, ratchet: Ratchet, name: str, known: str, unit: str, history: str) -> str:
        draft, percents = self._draft, ratchet.percents
        if len(set(percents)) == 1:
            percent = f"{digits(percents[0])}%"
        else:
            percent = f"last({by_month(draft, 'Ratchet_Percent', percents, '%')})"
        if counted := season(draft, ratchet.months, "lookback_months"):
            known = f"(if last({counted}) then {known} else 0 {unit})"
        draft.needs(ratchet.value, f"kWh_h for earlier bills, or the input {history}", "their peaks count as zero")
        reading = (
            f"{ratchet.value.path} is read as a floor under every flat, time-of-use and kWh/kW demand, "
            f"each from its own peaks in the {ratchet.bills} bills before"
        )
        formula = f"{percent} * max({known} over previous {ratchet.bills} bills)"
        return draft.formula(f"{ratchet.name}_{name}", formula, assumed=draft.assume(ratchet.value, reading))

    def report_idle(self) -> None:
        for ratchet in () if self._applied else self._ratchets:
            self._draft.leave_out(ratchet.value, "the record has no demand charge for it to act on")


def _lookback(record: Record, draft: Draft) -> list[Ratchet]:
    share, span, flags = record.amount("lookbackpercent"), record.take("lookbackrange"), record.take("lookbackmonths")
    bills = span.whole(limits.EARLIER_BILLS, "give the number of months") if span else 0
    months = frozenset(month for month, flag in draft.monthly(flags).items() if flag.truth)
    if share:
        percents = (_percent(share, draft),) * 12
        return [Ratchet(share, "Lookback", percents, bills or _REST_OF_YEAR, months or frozenset(MONTHS))]
    if lone := span if bills else flags if months else None:
        draft.leave_out(lone, "the record has no lookbackpercent to go with it")
    return []


def _monthly_ratchet(record: Record, draft: Draft) -> list[Ratchet]:
    value = record.take("demandratchetpercentage")
    stated = draft.monthly(value)
    percents = tuple(_percent(stated[month], draft) if month in stated else Fraction(0) for month in MONTHS)
    return [Ratchet(value, "Ratchet", percents, _REST_OF_YEAR, frozenset(MONTHS))] if value and any(percents) else []


def _percent(value: RecordValue, draft: Draft) -> Fraction:
    if not 0 <= (number := value.number) <= 100:
        raise value.bad(f"is {value.text}, which is not a share of demand", "write 0.8 for 80%")
    if number <= 1:
        return number * 100
    draft.caveat(value, f"a ratchet of {value.text} is read as {value.text}%", "write 0.8 for 80%")
    return number
