"""Reads the time of each row from the time columns, and the zone that the file names."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import BILL_WORDS, READ_WORDS, date_order_in, side_of, words
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import parse_clock, split_stamp
from leafwise.readers.times.stamps import ABSENT, EPOCH, Stamps, parse_stamps, shown_order, with_midnights_carried
from leafwise.readers.times.time_columns import TimeColumns, most_distinct
from leafwise.readers.times.time_zones import NamedZone, fixed_offset, zone_in
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, parse_zone

_ABOUT_TIMES = re.compile(r"(?i)time ?zone|\btimes\b|\btime ?stamps\b|\bin (utc|gmt)\b|\bhours\b.* are\b")
_DAY_COUNT_WORDS = frozenset(
    {"days", "number", "num", "no", "of", "in", "bill", "billed", "billing", "service", "period", "cycle", "total"}
)
_ZONE_LETTERS = re.compile(r"[(\[](?!DST|L[DP]T)([A-Z]{2,3}T)[])/]")
# A duration is in minutes or in seconds, and no usual one could be either.
_DURATIONS = {str(number): minutes * 60 for minutes in (5, 10, 15, 20, 30, 60) for number in (minutes, minutes * 60)}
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
    """Whether the file numbers its hours or intervals, as in 1 to 24."""
    zone: tzinfo | None = None
    """The zone that the file names."""
    doubt: str = ""
    """An abbreviation, such as EST, from which `zone` is only a guess."""
    step: int = 0
    """The length of the intervals, if their numbering shows it."""
    second_pass: Mask | None = None
    """The rows in the second pass of the repeated autumn hour, if the file marks them."""
    day_counts: Array | None = None
    """The days that each row's bill covers, or -1, if the file has a column of them."""

    @staticmethod
    def of(stamps: Stamps, heading: str) -> "RowTimes":
        return RowTimes(stamps, None, heading, side_of(heading))

    def taken(self, rows: Array) -> "RowTimes":
        return replace(
            self,
            stamps=self.stamps.taken(rows),
            ends=self.ends.taken(rows) if self.ends else None,
            second_pass=None if self.second_pass is None else self.second_pass[rows],
            day_counts=None if self.day_counts is None else self.day_counts[rows],
        )


def read_times(table: TextTable, columns: TimeColumns, binding: BindingKeys) -> RowTimes | None:
    """The time of each row, or None if the table has no dates."""
    by_side = _paired(_columns_by_side(columns), only_dates=not columns.stamps and not columns.clocks)
    if not by_side:
        return _hours_of_year(table, columns, binding)
    side = next(iter(by_side))
    stamps = _read_stamps(by_side[side], table, columns, binding)
    ends = _read_stamps(by_side["end"], table, columns, binding) if side != "end" and "end" in by_side else None
    stamps = replace(stamps, findings=(*stamps.findings, *_other_date_warnings(by_side[side][0], columns, table)))
    heading, clock = " ".join(column.heading for column in by_side[side]), by_side[side][-1]
    if ends and not side and np.array_equal(ends.wall_times, stamps.wall_times):
        side, ends = "end", None
    elif ends and len(by_side["end"]) > 1 and side_of(by_side["end"][0].heading) != "end":
        ends = replace(ends, days=np.full_like(ends.days, ABSENT))
    side = side or side_of(heading) or table.publisher.side
    if not ends and (binding.stamps or side) == "start" and not binding.every:
        ends = _ends_by_duration(stamps, table)
    times = RowTimes(stamps, ends, heading, side, clock.name in columns.numbered)
    if "interval" in columns.parts and times.numbered and not ends:
        times = _with_parts_of_hours(times, columns.parts["interval"], table, binding)
    if marks := table.headed(table.publisher.repeated_hour):
        times = replace(times, second_pass=marks.where(lambda text: text.lower() in ("y", "true")))
    if days := next((column for column in table.columns if _counts_days(column.name)), None):
        times = replace(times, day_counts=_whole_numbers(days.mapped(_without_zero_decimals), r"[0-9]{1,3}"))
    if stamps.zoned.all() and (standard := _standard_time_zone(clock)):
        return replace(times, zone=standard.zone, doubt=standard.doubt)
    return _with_zone(times, table, columns, binding)


def _ends_by_duration(starts: Stamps, table: TextTable) -> Stamps | None:
    """The ends that a column of durations gives. Without it, rows that were lost could pass for longer intervals."""
    for column in table.columns:
        is_duration = words(column.name) & {"duration", "length"} and set(column.texts) - {""} <= _DURATIONS.keys()
        if is_duration and any(column.texts) and (starts.clocks > 0).any():
            seconds = column.filled_down().integers(_DURATIONS.__getitem__)
            ends = replace(starts, clocks=np.maximum(starts.clocks, 0) + seconds)
            # Durations that never lead to the next row are those of something else.
            return ends if np.isin(ends.wall_times, starts.wall_times).any() else None
    return None


def _counts_days(heading: str) -> bool:
    return "days" in words(heading) and words(heading) <= _DAY_COUNT_WORDS


def _without_zero_decimals(text: str) -> str:
    return re.sub(r"[.,]0+$", "", text)


def _with_parts_of_hours(times: RowTimes, column: Column, table: TextTable, binding: BindingKeys) -> RowTimes:
    """The times at which the numbered parts of numbered hours end."""
    parts, hours = _whole_numbers(column, r"0?[1-9]|1[0-2]"), times.stamps.clocks
    shown = {side for side, hour in (("start", 0), ("end", DAY)) if (hours == hour).any()}
    side = "end" if table.publisher.parts_of_hour else binding.stamps or times.side
    if len(sides := {side} if binding.stamps else ({side} | shown) - {""}) != 1:
        message = f"nothing shows whether the hours in {table.name} are numbered by their starts or by their ends"
        raise LeafwiseError(error("ambiguous-time", message, hint="set stamps: start or stamps: end"))
    step = HOUR // (table.publisher.parts_of_hour or int(parts.max()))
    clocks = hours - (HOUR if sides == {"end"} else 0) + parts * step
    days = np.where((parts < 0) | (parts * step > HOUR), ABSENT, times.stamps.days)
    return replace(times, stamps=replace(times.stamps, days=days, clocks=clocks), side="end", step=step)


def _paired(by_side: dict[str, list[Column]], only_dates: bool) -> dict[str, list[Column]]:
    """The columns to read, without one of two that do not bound an interval: one instant may be on two clocks."""
    first = next(iter(by_side), "end")
    if first == "end" or "end" not in by_side:
        return by_side
    heading, end_heading = (" ".join(column.heading for column in by_side[side]) for side in (first, "end"))
    if not first and (words(heading) & BILL_WORDS or words(end_heading) & READ_WORDS) and only_dates:
        return {"end": by_side["end"]}
    zone, end_zone = zone_in(heading), zone_in(end_heading)
    if not end_zone or zone == end_zone:
        return by_side
    return {first: by_side[first]} if first and zone else {"end": by_side["end"]}


def _standard_time_zone(column: Column) -> NamedZone | None:
    """The zone whose standard time, such as EST, every cell names."""
    endings = {_BEFORE_ZONE.sub("", text) for text in column.texts if text}
    named = zone_in(endings.pop()) if len(endings) == 1 else None
    return named if named and named.doubt else None


def _columns_by_side(columns: TimeColumns) -> dict[str, list[Column]]:
    """The columns that give the starts, the times of no stated side, and the ends, in that order of preference."""
    by_side = {side: chosen for side in ("start", "", "end") if (chosen := _side_columns(columns, side))}
    # A column that gives the billing period beside each reading has few distinct cells. So has one of ends that are
    # mostly left open, but only in a table of dates.
    variety = {side: math.prod(len(column.texts) for column in chosen) for side, chosen in by_side.items()}
    varied = {
        side: chosen
        for side, chosen in by_side.items()
        if 2 * variety[side] >= max(variety.values()) or len(chosen) > 1
    }
    only_dates = not columns.stamps and not columns.clocks
    return by_side if only_dates and next(iter(by_side), None) in varied else varied


def _side_columns(columns: TimeColumns, side: str) -> list[Column]:
    """The column, or the date and time columns, that give one side of each interval."""

    def best(candidates: list[Column], *sides: str) -> list[Column]:
        for preferred in sides:
            if fitting := [column for column in candidates if side_of(column.heading) == preferred]:
                return [max(fitting, key=lambda column: (_has_utc_offsets(column), len(column.texts)))]
        return []

    if stamp := best(columns.stamps, side):
        return stamp
    clock = best(columns.clocks, side)
    if clock and columns.stamps and not (side == "end" and best(columns.stamps, "start")):
        return []
    most = most_distinct(columns.dates)
    dates = [column for column in columns.dates if 2 * len(column.texts) >= most]
    if clock and (day := best(dates, side, "", "start", "end") or best(columns.stamps, "start")):
        return day + clock
    return [] if columns.stamps or columns.clocks else best(columns.dates, side)


def _other_date_warnings(chosen: Column, columns: TimeColumns, table: TextTable) -> Iterator[Diagnostic]:
    """Warns of each other column that could as well date the rows, and gives different dates."""
    for other in columns.stamps if chosen in columns.stamps else columns.dates:
        alike = side_of(other.heading) == side_of(chosen.heading) and 2 * len(other.texts) > len(chosen.texts)
        is_copy = other.texts == chosen.texts and np.array_equal(other.codes, chosen.codes)
        if alike and not is_copy and not _has_utc_offsets(chosen):
            message = f"{table.name} is dated by its column {quoted(chosen.name)}, and not by {quoted(other.name)}"
            yield warning("assumed-time", message, hint="if that is wrong, take the column out of the file")


def _has_utc_offsets(column: Column) -> bool:
    def has_offset(text: str) -> bool:
        clock = parse_clock(split_stamp(text)[1])
        return clock is not None and clock.offset is not None

    return column.mostly(has_offset) or bool(words(column.heading) & {"utc", "gmt"})


def _read_stamps(chosen: list[Column], table: TextTable, columns: TimeColumns, binding: BindingKeys) -> Stamps:
    first = chosen[0]
    order = binding.date_order or date_order_in(first.heading)
    # Meters that are read early in each month show the order in only a few dates, perhaps all in another column.
    orders = {shown_order(column.texts) for column in columns.dates} - {""} if len(columns.dates) > 1 else set()
    if table.publisher.date_order == "dmy" or (table.publisher.date_order and first.mostly(lambda text: "/" in text)):
        clue = table.publisher.date_order
    elif len(orders) == 1:
        clue = orders.pop()
    elif columns.stamps or columns.clocks:
        clue = "day"
    else:
        clue = "month" if "month" in words(first.name) else ""
    where = f"column {quoted(first.name)} of {table.name}"
    stamps = parse_stamps(first.texts, where, order, binding.year, clue).taken(first.codes)
    if len(chosen) == 1:
        return stamps
    clocks = parse_stamps(chosen[1].texts, where, "mdy", 2000).taken(chosen[1].codes)
    # Where a spreadsheet merges a day's cells, only the first of its rows has the date.
    latest = np.maximum.accumulate(np.where(first.where(bool), np.arange(len(table)), 0))
    days = np.where(clocks.clocks == ABSENT, ABSENT, stamps.days[latest])
    seconds = clocks.clocks
    if "minute" in columns.parts and chosen[1].name in columns.numbered:
        minutes = _whole_numbers(columns.parts["minute"], r"[0-5]?[0-9]|60")
        # Minutes of an hour 24 show that the hours are numbered by their ends.
        lead = HOUR if ((seconds == DAY) & (minutes > 0)).any() and not (seconds == 0).any() else 0
        days, seconds = np.where(minutes < 0, ABSENT, days), seconds + 60 * minutes - lead
    return with_midnights_carried(replace(stamps, days=days, clocks=seconds, offsets=clocks.offsets), chosen[1])


def _whole_numbers(column: Column, pattern: str) -> Array:
    """Each row's number, or -1 where its cell does not match the pattern."""
    return column.integers(lambda text: int(text) if re.fullmatch(pattern, text) else -1)


def _hours_of_year(table: TextTable, columns: TimeColumns, binding: BindingKeys) -> RowTimes | None:
    """A simulation's hours, numbered from 0 or 1 through a year that has no clock changes."""
    if (column := columns.parts.get("hour")) is None:
        return None
    if binding.year is None:
        message = f"column {quoted(column.name)} of {table.name} counts the hours of a year, but not of which"
        raise LeafwiseError(error("ambiguous-date", message, hint="say which, as in year: 2017"))
    hours = _whole_numbers(column, r"[0-9]{1,4}")
    days = np.where(hours < 0, ABSENT, date(binding.year, 1, 1).toordinal() - EPOCH + hours // 24)
    stamps = Stamps(days, hours * HOUR % DAY, np.full_like(days, ABSENT))
    return _with_zone(RowTimes.of(stamps, column.heading), table, columns, binding)


def _with_zone(times: RowTimes, table: TextTable, columns: TimeColumns, binding: BindingKeys) -> RowTimes:
    """The times with their zone, from a column of zones or offsets, or else from the heading or the title."""
    titles = filter(_ABOUT_TIMES.search, table.title)
    named = next(filter(None, map(zone_in, (times.heading, *titles))), None)
    # EST is in no doubt from a publisher that is known to keep it all year.
    if table.publisher.zone and (not named or (named.doubt and fixed_offset(table.publisher.zone))):
        named = NamedZone(parse_zone(table.publisher.zone))
    if columns.zones and not words(times.heading) & {"utc", "gmt"}:
        column = columns.zones[0]
        fixed = [fixed_offset(text) for text in column.texts]
        zones = {zone_in(text) for text, offset in zip(column.texts, fixed, strict=True) if text and offset is None}
        if len(zones - {None}) > 1 or (zones == {None} and not any(fixed) and not binding.timezone):
            message = f"column {quoted(column.name)} of {table.name} does not name one known time zone"
            hint = "keep to one zone in a file, and give its name, as in timezone: America/New_York"
            raise LeafwiseError(error("bad-timezone", message, hint=hint))
        named = next(filter(None, zones), _standard_time_zone(column) or named)
        offsets = np.array([ABSENT if offset is None else offset for offset in fixed], dtype=np.int64)[column.codes]
        offsets = np.where(times.stamps.zoned, times.stamps.offsets, offsets)
        times = replace(times, stamps=replace(times.stamps, offsets=offsets))
    if named:
        return replace(times, zone=named.zone, doubt=named.doubt)
    if not binding.timezone and not times.stamps.zoned.all() and (unknown := _ZONE_LETTERS.search(times.heading)):
        message = f"{quoted(unknown[1])} in a heading of {table.name} is not one known time zone, and is passed over"
        doubt = warning("ambiguous-time", message, hint="name the zone, as in timezone: America/Halifax")
        findings = (*times.stamps.findings, doubt.about(binding_key="timezone"))
        return replace(times, stamps=replace(times.stamps, findings=findings))
    return times
