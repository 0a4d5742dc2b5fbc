"""Parses a column of dates and times, and settles whether its day or its month comes first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted
from leafwise.readers.tables.table import Column
from leafwise.readers.times.date_formats import YEARS, PartialDate, parse_clock, parse_day, split_stamp
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR

ABSENT = -(2**31)
INSTANTS = range(-2_208_988_800, 7_258_118_400)  # The years 1900 to 2199.
EPOCH = date(1970, 1, 1).toordinal()
_ORDER_HINT = "set date_order: mdy if the month comes first, or date_order: dmy if the day does"


@dataclass(frozen=True, eq=False)
class Stamps:
    """Dates and times as a wall clock showed them. Each array has ABSENT where the text does not say."""

    days: Array
    """Days since 1970."""
    clocks: Array
    """Seconds after midnight."""
    offsets: Array
    """Seconds east of UTC."""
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

    def taken(self, rows: Array) -> "Stamps":
        return replace(self, days=self.days[rows], clocks=self.clocks[rows], offsets=self.offsets[rows])


def parse_stamps(texts: Sequence[str], where: str, order: str = "", year: int | None = None, clue: str = "") -> Stamps:
    """The stamp of each text. `clue` settles an order that the dates leave open: it is `day` or `month` if the rows
    come daily or monthly, or `mdy` or `dmy` if the publisher's order is known.
    """
    pairs = [split_stamp(text) for text in texts]
    spellings = [text for text in dict.fromkeys(day for day, _ in pairs) if text]
    findings: tuple[Diagnostic, ...] = ()
    if not order:
        order, findings = _infer_order(spellings, where, clue)
    days, monthly = _parse_dates([day for day, _ in pairs], order, year, where)

    clock_column = Column.of("", (clock for _, clock in pairs))
    times = [parse_clock(text) or (ABSENT, None) for text in clock_column.texts]
    clocks = np.array([clock for clock, _ in times], dtype=np.int64)[clock_column.codes]
    offsets = np.array([ABSENT if offset is None else offset for _, offset in times], dtype=np.int64)[
        clock_column.codes
    ]
    garbled = (clocks == ABSENT) & clock_column.where(bool)
    stamps = Stamps(np.where(garbled, ABSENT, np.array(days, dtype=np.int64)), clocks, offsets, monthly, findings)
    return with_midnights_carried(stamps, clock_column)


def with_midnights_carried(stamps: Stamps, clock_texts: Column) -> Stamps:
    """Rounds 23:59:59.999 to 00:00, and not to the 24:00 that only the ends of intervals have."""
    return at_midnights(stamps, (stamps.clocks == DAY) & clock_texts.where(lambda text: ":59:59" in text))


def at_midnights(stamps: Stamps, rounded: Mask) -> Stamps:
    """The stamps with the rows that were `rounded` up to 24:00 put at the next day's 00:00.

    One that comes between the day before and its own day's first hour is a time that fell short beside a sound date.
    """
    rounded = rounded & (stamps.days != ABSENT)
    if not rounded.any():
        return stamps
    opens_day = np.zeros_like(rounded)
    for shift in (1, -1):
        is_early = (np.roll(stamps.days, shift) == stamps.days) & (np.roll(stamps.clocks, shift) <= HOUR)
        opens_day |= is_early & (np.roll(stamps.clocks, shift) > 0) & (np.roll(stamps.days, -shift) != stamps.days)
    if not opens_day[rounded].all():
        stamps = replace(stamps, days=stamps.days + rounded)
    return replace(stamps, clocks=np.where(rounded, 0, stamps.clocks))


def _parse_dates(texts: list[str], order: str, year: int | None, where: str) -> tuple[list[int], bool]:
    """The day number of each text, and whether the dates name only months."""
    parsed = {text: day for text in dict.fromkeys(texts) if text and (day := parse_day(text, order))}
    # A stray `1/2` or `May 2017` among full dates is not one of them.
    shapes = {text: (day.year is None, day.day is None) for text, day in parsed.items()}
    counts = Counter(shapes.values())
    yearless, monthly = max(sorted(counts), key=counts.__getitem__, default=(False, False))
    parsed = {text: day for text, day in parsed.items() if shapes[text] == (yearless, monthly)}
    if not yearless:
        numbers = {text: _day_number(day, 0) for text, day in parsed.items()}
        return [numbers.get(text, ABSENT) for text in texts], monthly
    if year is None:
        message = f"the dates in {where}, such as {quoted(next(iter(parsed)))}, have no year"
        raise LeafwiseError(error("ambiguous-date", message, hint="say which, as in year: 2017"))
    return _in_year([parsed.get(text) for text in texts], year), monthly


def _day_number(day: PartialDate, year: int) -> int:
    try:
        return date(day.year or year, day.month, day.day or 1).toordinal() - EPOCH
    except ValueError:
        return ABSENT


def _in_year(days: Sequence[PartialDate | None], year: int) -> list[int]:
    """Day numbers for dates with no year. The first is in `year`, and January after December is in the next."""
    numbers, month = [], 0
    for day in days:
        if day:
            if (month, day.month) == (12, 1):
                year += 1
            elif (month, day.month) == (1, 12):
                year -= 1
            month = day.month
        numbers.append(_day_number(day, year) if day and year in YEARS else ABSENT)
    return numbers


def shown_order(dates: Sequence[str]) -> str:
    """`mdy` or `dmy`, if more of the dates can be read in that order than in the other."""
    mdy, dmy = (sum(parse_day(text, order) is not None for text in dates) for order in ("mdy", "dmy"))
    return "" if mdy == dmy else "mdy" if mdy > dmy else "dmy"


def _infer_order(spellings: Sequence[str], where: str, clue: str) -> tuple[str, tuple[Diagnostic, ...]]:
    parsed = {order: [parse_day(text, order) for text in spellings] for order in ("mdy", "dmy")}
    differing = [(text, mdy, dmy) for text, mdy, dmy in zip(spellings, *parsed.values(), strict=True) if mdy != dmy]
    only_mdy = [text for text, _, dmy in differing if not dmy]
    only_dmy = [text for text, mdy, _ in differing if not mdy]
    if only_mdy and only_dmy:
        message = f"in {where}, {quoted(only_mdy[0])} has the month first but {quoted(only_dmy[0])} has the day first"
        raise LeafwiseError(error("ambiguous-date", message, hint=f"mend the dates, or {_ORDER_HINT}"))
    if only_dmy:
        return "dmy", ()
    if only_mdy or not differing:
        return "mdy", ()
    if clue in parsed:
        return clue, ()

    def fits(days: list[PartialDate | None]) -> bool:
        if clue == "month":
            return all(day.day == 1 for day in days if day)
        numbers = {_day_number(day, 2000) for day in days if day}
        return clue == "day" and len(numbers) > 1 and max(numbers) - min(numbers) < 2 * len(numbers)

    fitting = [order for order, days in parsed.items() if fits(days)]
    example = quoted(differing[0][0])
    if len(fitting) != 1:
        message = f"in {where}, dates such as {example} could have the month or the day first"
        raise LeafwiseError(error("ambiguous-date", message, hint=_ORDER_HINT))
    first = "month" if fitting == ["mdy"] else "day"
    message = f"in {where}, dates such as {example} are read with the {first} first, so that the {clue}s run on"
    return fitting[0], (note("assumed-time", message, hint=_ORDER_HINT),)
