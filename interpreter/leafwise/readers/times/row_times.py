"""The time of each row of a table, put together from its columns, with the zone that the file names."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import side_of, words
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import parse_clock, split_stamp
from leafwise.readers.times.stamps import ABSENT, Stamps, parse_stamps
from leafwise.readers.times.time_columns import TimeColumns
from leafwise.readers.times.time_zones import NamedZone, fixed_offset, zone_in
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR

_BEFORE_ZONE = re.compile(r"^.*[0-9](?: ?[AP]M\b)?")


@dataclass(frozen=True, eq=False)
class RowTimes:
    """The time of each row. A row that has none has ABSENT as its day."""

    stamps: Stamps
    ends: Stamps | None
    heading: str
    side: str
    """`start` or `end`, if the heading says."""
    numbered: bool = False
    zone: tzinfo | None = None
    """As the file names it."""
    doubt: str = ""
    """An abbreviation, such as EST, from which `zone` is only a guess."""

    @staticmethod
    def of(stamps: Stamps, heading: str) -> "RowTimes":
        return RowTimes(stamps, None, heading, side_of(heading))

    def taken(self, rows: Array) -> "RowTimes":
        return replace(self, stamps=self.stamps.taken(rows), ends=self.ends.taken(rows) if self.ends else None)


def read_times(table: TextTable, found: TimeColumns, settings: BindingKeys) -> RowTimes | None:
    """None if the table has no dates."""
    plans = {side: plan for side in ("start", "", "end") if (plan := _plan(found, side))}
    if not plans:
        return _hours_of_year(table, found, settings)
    # A column that gives the billing period beside each reading has few distinct cells. So has one of ends that are
    # mostly left open, but only in a table of dates.
    variety = {side: math.prod(len(column.texts) for column in plan) for side, plan in plans.items()}
    varied = {side: plan for side, plan in plans.items() if 2 * variety[side] >= max(variety.values()) or len(plan) > 1}
    if found.stamps or found.clocks or next(iter(plans)) not in varied:
        plans = varied
    side = next(iter(plans))
    stamps = _read(plans[side], table, found, settings)
    ends = _read(plans["end"], table, found, settings) if side != "end" and "end" in plans else None
    stamps = replace(stamps, findings=(*stamps.findings, *_rivals(plans[side][0], found, table)))
    heading, clock = " ".join(column.heading for column in plans[side]), plans[side][-1]
    if ends and not side and np.array_equal(ends.wall_times, stamps.wall_times):
        side, ends = "end", None
    elif ends and len(plans["end"]) > 1 and side_of(plans["end"][0].heading) != "end":
        ends = replace(ends, days=np.full_like(ends.days, ABSENT))
    times = RowTimes(stamps, ends, heading, side or side_of(heading), clock.name in found.numbered)
    if stamps.zoned.all() and (standard := _standard_throughout(clock)):
        return replace(times, zone=standard.zone, doubt=standard.doubt)
    return _with_zone(times, table, found, settings)


def _standard_throughout(column: Column) -> NamedZone | None:
    """The zone whose standard time, such as EST, every cell names."""
    endings = {_BEFORE_ZONE.sub("", text) for text in column.texts if text}
    named = zone_in(endings.pop()) if len(endings) == 1 else None
    return named if named and named.doubt else None


def _plan(found: TimeColumns, side: str) -> list[Column]:
    """The column, or the date and time columns, that give one side of each interval."""

    def best(columns: list[Column], *sides: str) -> list[Column]:
        for wanted in sides:
            if fitting := [column for column in columns if side_of(column.heading) == wanted]:
                return [max(fitting, key=lambda column: (_is_absolute(column), len(column.texts)))]
        return []

    if stamp := best(found.stamps, side):
        return stamp
    clock = best(found.clocks, side)
    if clock and found.stamps and not (side == "end" and best(found.stamps, "start")):
        return []
    most = max((len(column.texts) for column in found.dates), default=0)
    dates = [column for column in found.dates if 2 * len(column.texts) >= most]
    if clock and (day := best(dates, side, "", "start", "end") or best(found.stamps, "start")):
        return day + clock
    return [] if found.stamps or found.clocks else best(found.dates, side)


def _rivals(chosen: Column, found: TimeColumns, table: TextTable) -> Iterator[Diagnostic]:
    """Another column that could as well give the dates, and gives different ones."""
    for other in found.stamps if chosen in found.stamps else found.dates:
        alike = side_of(other.heading) == side_of(chosen.heading) and 2 * len(other.texts) > len(chosen.texts)
        if alike and other.sample() != chosen.sample() and not _is_absolute(chosen):
            message = f"{table.name} is dated by its column {quoted(chosen.name)}, and not by {quoted(other.name)}"
            yield warning("assumed-time", message, hint="if that is wrong, take the column out of the file")


def _is_absolute(column: Column) -> bool:
    def has_offset(text: str) -> bool:
        return (parse_clock(split_stamp(text)[1]) or (0, None))[1] is not None

    return column.mostly(has_offset) or bool(words(column.heading) & {"utc", "gmt"})


def _read(plan: list[Column], table: TextTable, found: TimeColumns, settings: BindingKeys) -> Stamps:
    first = plan[0]
    by = "day" if found.stamps or found.clocks else "month" if "month" in words(first.name) else ""
    stated = re.search(r"(?i)\b(?:(mm?)\W(dd?)|dd?\Wmm?)\Wyy", first.heading)
    order = settings.date_order or (("mdy" if stated[1] else "dmy") if stated else "")
    by = "mdy" if is_nyiso(table) and first.mostly(lambda text: "/" in text) else by
    where = f"column {quoted(first.name)} of {table.name}"
    stamps = parse_stamps(first.texts, where, order, settings.year, by).taken(first.codes)
    if len(plan) == 1:
        return stamps
    clocks = parse_stamps(plan[1].texts, where, "mdy", 2000).taken(plan[1].codes)
    # Where a spreadsheet merges a day's cells, only the first of its rows has the date.
    latest = np.maximum.accumulate(np.where(first.where(bool), np.arange(len(table)), 0))
    days = np.where(clocks.clocks == ABSENT, ABSENT, stamps.days[latest])
    seconds = clocks.clocks
    if "minute" in found.parts and plan[1].name in found.numbered:
        minute = found.parts["minute"]
        minutes = np.array([int(t) if re.fullmatch(r"[0-5]?[0-9]|60", t) else -1 for t in minute.texts])[minute.codes]
        days, seconds = np.where(minutes < 0, ABSENT, days), seconds + 60 * minutes
    return replace(stamps, days=days, clocks=seconds, offsets=clocks.offsets)


def is_nyiso(table: TextTable) -> bool:
    """NYISO's files say nothing of their clock or their units, but no one else has an LBMP by PTID or Time Stamp."""
    said = frozenset().union(*map(words, table.header))
    return "lbmp" in said and bool(said & {"ptid", "stamp"})


def _hours_of_year(table: TextTable, found: TimeColumns, settings: BindingKeys) -> RowTimes | None:
    """A simulation's hours, numbered from 0 or 1 through a year that has no clock changes."""
    if (column := found.parts.get("hour")) is None:
        return None
    if settings.year is None:
        message = f"column {quoted(column.name)} of {table.name} counts the hours of a year, but not of which"
        raise LeafwiseError(error("ambiguous-date", message, hint="say which, as in year: 2017"))
    hours = np.array([int(t) if re.fullmatch(r"[0-9]{1,4}", t) else -1 for t in column.texts])[column.codes]
    days = np.where(hours < 0, ABSENT, (date(settings.year, 1, 1) - date(1970, 1, 1)).days + hours // 24)
    stamps = Stamps(days, hours * HOUR % DAY, np.full_like(days, ABSENT))
    return _with_zone(RowTimes.of(stamps, column.heading), table, found, settings)


def _with_zone(times: RowTimes, table: TextTable, found: TimeColumns, settings: BindingKeys) -> RowTimes:
    """Takes in a column of zones or offsets, or else a zone that the headings or the title name."""
    titles = [
        line for line in table.title if re.search(r"(?i)time ?zone|\btimes\b|\btime ?stamps\b|\bin (utc|gmt)\b", line)
    ]
    named = next(filter(None, map(zone_in, (times.heading, *titles))), None)
    if not named and is_nyiso(table):
        named = zone_in("Eastern")
    for column in found.zones[:1]:
        fixed = [fixed_offset(text) for text in column.texts]
        zones = {zone_in(text) for text, offset in zip(column.texts, fixed, strict=True) if text and offset is None}
        if words(times.heading) & {"utc", "gmt"}:
            break
        if len(zones - {None}) > 1 or (zones == {None} and not any(fixed) and not settings.timezone):
            message = f"column {quoted(column.name)} of {table.name} does not name one known time zone"
            hint = "keep to one zone in a file, and give its name, as in timezone: America/New_York"
            raise LeafwiseError(error("bad-timezone", message, hint=hint))
        named = next(filter(None, zones), _standard_throughout(column) or named)
        offsets = np.array([ABSENT if offset is None else offset for offset in fixed], dtype=np.int64)[column.codes]
        offsets = np.where(times.stamps.zoned, times.stamps.offsets, offsets)
        times = replace(times, stamps=replace(times.stamps, offsets=offsets))
    return replace(times, zone=named.zone, doubt=named.doubt) if named else times
