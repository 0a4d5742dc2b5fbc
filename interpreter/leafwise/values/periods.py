"""Whole local days, and the intervals into which they divide. Instants are seconds since 1970 UTC."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property, lru_cache
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from leafwise.diagnostics import LeafwiseError, error, nearest, quoted
from leafwise.values.integers import Array

# A step is a length in seconds. Those up to an hour divide it evenly; the last two stand for calendar days and months.
HOUR = 3600
DAY = 86400
MONTH = 31 * DAY

ONE_DAY = timedelta(days=1)
YEARS = range(1900, 2200)
_ZONE_HINT = "use a name such as America/New_York; or, only where clocks never change, an offset such as -05:00"


def step_name(step: int) -> str:
    return {HOUR: "hour", DAY: "day", MONTH: "month"}.get(step) or f"{step // 60} min"


def parse_step(text: str) -> int | None:
    """The step that `hour`, `1 h`, `15 min`, `day` or `month` names; None for any other text."""
    match = re.fullmatch(r"([0-9]{1,2})?\s*(min|minutes?|h|hr|hours?|days?|months?)", text.strip())
    if not match:
        return None
    unit = 60 if match[2].startswith("mi") else {"h": HOUR, "d": DAY, "m": MONTH}[match[2][0]]
    step = int(match[1] or 1) * unit
    return step if step and (step == unit or HOUR % step == 0) else None


@lru_cache(maxsize=512)
def parse_date(text: str) -> date:
    try:
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text) and (day := date.fromisoformat(text)).year in YEARS:
            return day
    except ValueError:
        pass
    hint = f"write year-month-day, as in 2017-11-01, with a year from {YEARS[0]} to {YEARS[-1]}"
    raise LeafwiseError(error("bad-date", f"{quoted(text)} is not a date", hint=hint))


def parse_instant(text: str, zone: tzinfo) -> int:
    """A date and time such as `2017-07-19T17:00`, on the clock of `zone` unless it has an offset of its own."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        moment = None
    if moment is None or moment.year not in YEARS or moment.microsecond:
        raise LeafwiseError(error("bad-date", f"{quoted(text)} is not a time", hint="write it like 2017-07-19T17:00"))
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            message = f"the clocks change at {quoted(text)}, so it names no hour or two"
            hint = f"add the offset that is meant: {moment.isoformat()} or {moment.replace(fold=1).isoformat()}"
            raise LeafwiseError(error("bad-date", message, hint=hint))
    return int(moment.timestamp())


@lru_cache(maxsize=256)
def parse_zone(text: str) -> tzinfo:
    """A named time zone, or a fixed offset such as `-05:00`."""
    if match := re.fullmatch(r"(?:UTC|GMT)?\s*([-+])([01]?[0-9]):?([0-5][0-9])?", text):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(text)
    except (LookupError, ValueError, OSError):
        # A zone whose name is merely alike, as Guyana's is to Indiana's, may keep another time.
        near = nearest(text, available_timezones(), cutoff=0.9)
        hint = f"did you mean {near}?" if near else _ZONE_HINT
        raise LeafwiseError(error("bad-timezone", f"{quoted(text)} is not a time zone", hint=hint)) from None


def local_time(instant: int, zone: tzinfo) -> datetime:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(instant))).astimezone(zone)


def local_text(instant: int, zone: tzinfo) -> str:
    """`2017-11-05 01:00`, followed by the zone's abbreviation where the clock shows that time twice."""
    moment = local_time(instant, zone)
    repeated = moment.replace(fold=1 - moment.fold).utcoffset() != moment.utcoffset()
    return moment.strftime("%Y-%m-%d %H:%M" + (":%S" if moment.second else "") + (" %Z" if repeated else ""))


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """Whole days from `start`, ending as `end` begins."""

    start: date
    end: date

    @staticmethod
    def of_day(day: date) -> "Period":
        return Period(day, day + ONE_DAY)

    @staticmethod
    def of_month(text: str) -> "Period":
        if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", text):
            raise LeafwiseError(error("bad-date", f"{quoted(text)} is not a month", hint="write it like 2017-11"))
        first = parse_date(f"{text}-01")
        return Period(first, add_months(first, 1))

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def last(self) -> date:
        return self.end - ONE_DAY

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.end

    def shared_days(self, other: "Period") -> int:
        return max(0, (min(self.end, other.end) - max(self.start, other.start)).days)

    def cut(self, dates: "list[date] | set[date]") -> list["Period"]:
        """The stretches into which those of `dates` that fall inside divide the period."""
        edges = sorted({self.start, self.end, *(day for day in dates if day in self)})
        return [Period(start, end) for start, end in pairwise(edges)]

    def months(self) -> list["Period"]:
        return list(_months(self))

    def __str__(self) -> str:
        return str(self.start) if self.days == 1 else f"{self.start} through {self.last}"


@lru_cache(maxsize=512)
def _months(period: Period) -> list[Period]:
    first = period.start.replace(day=1)
    return period.cut([add_months(first, count) for count in range(1, period.days // 28 + 2)])


@dataclass(frozen=True)
class Grid:
    """The intervals of one step that make up a period. Get one from `grid`, which shares the arrays."""

    period: Period
    zone: tzinfo
    step: int

    @cached_property
    def edges(self) -> Array:
        """The instant at which each interval starts, and then the end of the last."""
        if self.step >= DAY:
            starts = self.dates if self.step == DAY else [month.start for month in self.period.months()]
            midnights = (datetime.combine(day, time(), self.zone) for day in (*starts, self.period.end))
            return np.array([int(midnight.timestamp()) for midnight in midnights], dtype=np.int64)
        days = grid(self.period, self.zone, DAY).edges
        if ((days - days[0]) % self.step).any():
            message = f"the clock change in {self.zone} does not divide into steps of one {step_name(self.step)}"
            raise LeafwiseError(error("bad-timezone", message, hint="use a fixed offset as the book's timezone"))
        return np.arange(days[0], days[-1] + 1, self.step, dtype=np.int64)

    @cached_property
    def dates(self) -> list[date]:
        """Each day of the period."""
        return [self.period.start + timedelta(days=count) for count in range(self.period.days)]

    @cached_property
    def day_numbers(self) -> Array:
        """For each interval, the position in `dates` of the day on which it starts."""
        return self.within(grid(self.period, self.zone, DAY))

    @cached_property
    def minutes(self) -> Array:
        """For each interval, what the local clock shows at its start, in minutes after midnight."""
        days = grid(self.period, self.zone, DAY).edges
        minutes: Array = (self.edges[:-1] - days[self.day_numbers]) // 60
        if self.step < DAY:
            for position in np.flatnonzero((np.diff(days) != DAY)[self.day_numbers]):
                clock = local_time(self.edges[position], self.zone)
                minutes[position] = clock.hour * 60 + clock.minute
        return minutes

    def within(self, coarser: "Grid") -> Array:
        """For each interval, the position of the interval of `coarser` in which it starts."""
        return np.searchsorted(coarser.edges, self.edges[:-1], side="right") - 1

    def label(self, position: int) -> str:
        text = local_text(self.edges[position], self.zone)
        return text[:7] if self.step == MONTH else text[:10] if self.step == DAY else text

    def __len__(self) -> int:
        return len(self.edges) - 1


@lru_cache(maxsize=512)
def grid(period: Period, zone: tzinfo, step: int) -> Grid:
    return Grid(period, zone, step)
