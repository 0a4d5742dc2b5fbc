"""A column of dates and times, which share one order of day and month."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted
from leafwise.readers.times.date_formats import YEARS, Day, parse_clock, parse_day, split_stamp
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY

ABSENT = -(2**31)
INSTANTS = range(-2_208_988_800, 7_258_118_400)  # The years 1900 to 2199.
_EPOCH = date(1970, 1, 1).toordinal()
_ORDER_HINT = "set date_order: mdy if the month comes first, or date_order: dmy if the day does"


@dataclass(frozen=True, eq=False)
class Stamps:
    """What a clock showed. Each array has ABSENT where the text does not say."""

    days: Array
    """Since 1970."""
    clocks: Array
    """Seconds after midnight."""
    offsets: Array
    monthly: bool = False
    """The dates name months, and `days` has the first of each."""
    findings: tuple[Diagnostic, ...] = ()

    @property
    def wall_times(self) -> Array:
        """Seconds since 1970, as if the clock were UTC."""
        wall_times: Array = self.days * DAY + np.maximum(self.clocks, 0)
        return wall_times

    @property
    def zoned(self) -> Mask:
        zoned: Mask = self.offsets != ABSENT
        return zoned

    def taken(self, picks: Array) -> "Stamps":
        return replace(self, days=self.days[picks], clocks=self.clocks[picks], offsets=self.offsets[picks])


def parse_stamps(texts: Sequence[str], where: str, order: str = "", year: int | None = None, by: str = "") -> Stamps:
    """`by` settles an order that the dates leave open: it is `day` or `month` if the rows come for each of those,
    or `mdy` if the layout is known to put the month first.
    """
    pairs = [split_stamp(text) for text in texts]
    spellings = [text for text in dict.fromkeys(day for day, _ in pairs) if text]
    findings: tuple[Diagnostic, ...] = ()
    if not order:
        order, findings = _order(spellings, where, by)
    parsed = {text: day for text in spellings if (day := parse_day(text, order))}
    # A stray `1/2` or `May 2017` among full dates is not one of them.
    shapes = [(day[0] is None, day[2] is None) for day in parsed.values()]
    yearless, monthly = max(sorted(set(shapes)), key=shapes.count, default=(False, False))
    parsed = {text: day for text, day in parsed.items() if (day[0] is None, day[2] is None) == (yearless, monthly)}
    if yearless:
        if year is None:
            message = f"the dates in {where}, such as {quoted(next(iter(parsed)))}, have no year"
            raise LeafwiseError(error("ambiguous-date", message, hint="say which, as in year: 2017"))
        days = _in_year([parsed.get(text) for text, _ in pairs], year)
    else:
        numbers = {text: _day_number(day, 0) for text, day in parsed.items()}
        days = [numbers.get(text, ABSENT) for text, _ in pairs]

    positions = {text: position for position, text in enumerate(dict.fromkeys(clock for _, clock in pairs))}
    times = [parse_clock(text) or (ABSENT, None) for text in positions]
    codes = np.array([positions[clock] for _, clock in pairs], dtype=np.int64)
    clocks = np.array([clock for clock, _ in times], dtype=np.int64)[codes]
    offsets = np.array([ABSENT if offset is None else offset for _, offset in times], dtype=np.int64)[codes]
    garbled = (clocks == ABSENT) & (codes != positions.get("", -1))
    return Stamps(np.where(garbled, ABSENT, np.array(days, dtype=np.int64)), clocks, offsets, monthly, findings)


def _day_number(day: Day, year: int) -> int:
    try:
        return date(day[0] or year, day[1], day[2] or 1).toordinal() - _EPOCH
    except ValueError:
        return ABSENT


def _in_year(days: Sequence[Day | None], year: int) -> list[int]:
    """The first date is in `year`, and January after December is in the next."""
    numbers, month = [], 0
    for day in days:
        if day:
            year += {(12, 1): 1, (1, 12): -1}.get((month, day[1]), 0)
            month = day[1]
        numbers.append(_day_number(day, year) if day and year in YEARS else ABSENT)
    return numbers


def _order(spellings: Sequence[str], where: str, by: str) -> tuple[str, tuple[Diagnostic, ...]]:
    readings = {order: [parse_day(text, order) for text in spellings] for order in ("mdy", "dmy")}
    differing = [(text, a, b) for text, a, b in zip(spellings, *readings.values(), strict=True) if a != b]
    only = {"mdy": [text for text, _, b in differing if not b], "dmy": [text for text, a, _ in differing if not a]}
    if only["mdy"] and only["dmy"]:
        message = (
            f"in {where}, {quoted(only['mdy'][0])} has the month first but {quoted(only['dmy'][0])} has the day first"
        )
        raise LeafwiseError(error("ambiguous-date", message, hint=f"mend the dates, or {_ORDER_HINT}"))
    if not differing or by == "mdy" or only["mdy"] or only["dmy"]:
        return "dmy" if only["dmy"] else "mdy", ()

    def fits(days: list[Day | None]) -> bool:
        if by == "month":
            return all(day[2] == 1 for day in days if day)
        numbers = {_day_number(day, 2000) for day in days if day}
        return by == "day" and len(numbers) > 1 and max(numbers) - min(numbers) < 2 * len(numbers)

    fitting = [order for order, days in readings.items() if fits(days)]
    example = quoted(differing[0][0])
    if len(fitting) != 1:
        message = f"in {where}, dates such as {example} could have the month or the day first"
        raise LeafwiseError(error("ambiguous-date", message, hint=_ORDER_HINT))
    first = "month" if fitting == ["mdy"] else "day"
    message = f"in {where}, dates such as {example} are read with the {first} first, so that the {by}s run on"
    return fitting[0], (note("assumed-time", message, hint=_ORDER_HINT),)
