"""Finds the columns of a table that hold dates, times of day and time zones."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from leafwise.readers.column_headings import HOUR_WORDS, READ_WORDS, TIME_WORDS, date_order_in, side_of, unit_in, words
from leafwise.readers.publishers import is_headed
from leafwise.readers.tables.table import Column, TextTable, distinct_rows
from leafwise.readers.times.date_formats import (
    MONTH_NAMES,
    has_clock,
    hour_number,
    is_time,
    name_number,
    respelt_number,
    split_range,
    split_stamp,
)
from leafwise.readers.times.time_zones import fixed_offset, zone_in

BOOKKEEPING_WORDS = frozenset(
    {
        "updated",
        "created",
        "modified",
        "revised",
        "revision",
        "published",
        "downloaded",
        "exported",
        "received",
        "due",
        "paid",
        "next",
    }
    | {"generated", "printed"}
)
_EARLIER_WORDS = frozenset({"previous", "prev", "prior", "last"})
_OFFSET_WORDS = frozenset({"offset", "utc", "gmt", "time", "local", "hours"})
_NUMERIC_TIME_WORDS = TIME_WORDS | {"epoch", "unix", "ts", "dt", "interval", "stamp"}
_PART_OF_HOUR_WORDS = frozenset({"interval", "subinterval", "quarter", "qtr", "qh", "period"})
_HOUR_RANGE = re.compile(r"([0-9]{1,2}) ?[-–] ?([0-9]{1,2})")
_PARTS = {"year": "year", "yr": "year", "month": "month", "mo": "month", "day": "day", "minute": "minute"}


@dataclass(eq=False)
class TimeColumns:
    """A table's time columns by kind, respelt so that each cell is a date, a time of day or both."""

    stamps: list[Column] = field(default_factory=list)
    dates: list[Column] = field(default_factory=list)
    clocks: list[Column] = field(default_factory=list)
    zones: list[Column] = field(default_factory=list)
    parts: dict[str, Column] = field(default_factory=dict)
    """Year, month, day and minute, where each has its own column; `hour` where that counts through a year; and
    `interval` where that numbers the parts of each hour."""
    names: set[str] = field(default_factory=set)
    """The names of all the columns that are about time, and so hold no readings."""
    numbered: set[str] = field(default_factory=set)
    """The names of the clock columns that the file gives as numbered hours or intervals."""

    def add(self, column: Column) -> None:
        """Files the column under its kind, if it is about time."""
        if _is_zone_column(column):
            self.zones.append(column)
            self.names.add(column.name)
            return
        heading = words(column.name)
        times, is_duration = self._as_times(column), heading & {"duration", "length"}
        if times or is_duration:
            self.names.add(column.name)
        if times and not is_duration and not heading & BOOKKEEPING_WORDS:
            by_kind = {"stamp": self.stamps, "date": self.dates, "clock": self.clocks}
            for side in _split_ranges(times):
                by_kind[_kind(side)].append(side)
        elif part := _date_part(column):
            self.parts[part] = column
            self.names.add(column.name)
        elif heading & HOUR_WORDS and column.mostly(str.isdigit):
            self.parts["hour"] = column
            self.names.add(column.name)

    def _as_times(self, column: Column) -> Column | None:
        """The column respelt as dates or times of day, or None if it holds neither."""
        heading = words(column.name)
        if heading & HOUR_WORDS and column.mostly(_HOUR_RANGE.fullmatch):
            column = column.mapped(lambda text: _HOUR_RANGE.sub(r"\1:00-\2:00", text))
        if column.mostly(is_time):
            return column
        if heading & (HOUR_WORDS | {"time"}) and _is_hhmm(column):
            return column.mapped(lambda text: f"{text[:-2] or 0}:{text[-2:]:0>2}" if text.isdigit() else text)
        if heading & (HOUR_WORDS | {"time"}) and column.mostly(lambda text: hour_number(text) is not None):
            self.numbered.add(column.name)
            return column.mapped(lambda text: "" if (hour := hour_number(text)) is None else f"{hour}:00")
        if heading & _NUMERIC_TIME_WORDS and not _date_part(column):
            return _from_bare_numbers(column)
        return None


def time_columns(table: TextTable) -> TimeColumns:
    columns = TimeColumns()
    publisher = table.publisher
    for column in table.columns:
        if is_headed(column.name, publisher.ignored) or is_headed(column.name, publisher.repeated_hour):
            columns.names.add(column.name)
        elif not unit_in(column.heading) or column.mostly(is_time):
            columns.add(column)
    has_times_of_day = bool(columns.clocks or columns.stamps)
    if not has_times_of_day and (intervals := next(filter(None, map(_numbered_intervals, table.columns)), None)):
        columns.clocks.append(intervals)
        columns.numbered.add(intervals.name)
        columns.names |= columns.numbered

    # Beside a date and a time of day, a stamp that seldom changes is about something else.
    distinct_times = min(most_distinct(columns.dates) * most_distinct(columns.clocks), len(table))
    columns.stamps = [column for column in columns.stamps if 4 * len(column.texts) > distinct_times]

    # A year and a month beside the hours are a profile's, and make no date.
    parts = columns.parts
    parts_make_date = "month" in parts and ("day" in parts or ("year" in parts and not columns.clocks))
    if parts_make_date and not columns.dates and not columns.stamps:
        columns.dates.append(_date_from_parts(parts, len(table)))
    if has_times_of_day and columns.numbered and (interval := _parts_of_hours(table, columns)):
        columns.parts["interval"] = interval
        columns.names.add(interval.name)
    if not columns.stamps and not columns.clocks:
        columns.dates = list(map(_with_read_side, columns.dates))
    return columns


def _with_read_side(column: Column) -> Column:
    """A read date closes its bill, and the read date before opens it."""
    heading = words(column.name)
    if not heading & READ_WORDS or side_of(column.heading) or heading & {"month", "year"}:
        return column
    return replace(column, detail=f"{column.detail} {'start' if heading & _EARLIER_WORDS else 'end'}".strip())


def _parts_of_hours(table: TextTable, columns: TimeColumns) -> Column | None:
    """The column that numbers the halves, quarters or twelfths of each numbered hour, counted from 1."""
    hours = [*columns.dates, *columns.clocks]
    for column in table.columns:
        if not words(column.name) & _PART_OF_HOUR_WORDS or column.name in columns.names:
            continue
        if table.publisher.parts_of_hour:
            return column
        parts = {text: int(text.lstrip("Q")) for text in column.texts if re.fullmatch(r"Q?[0-9]{1,9}", text)}
        numbers = sorted(set(parts.values()))
        if len(numbers) in (2, 4, 6, 12) and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1:
            # A column of time-of-use periods has such numbers too, but only one in each hour.
            hour_count, part_count = (len(distinct_rows(keys, len(table))[0]) for keys in (hours, [*hours, column]))
            if 4 * part_count > 3 * len(numbers) * hour_count:
                counted = {text: str(number + 1 - numbers[0]) for text, number in parts.items()}
                return column.mapped(defaultdict(str, counted).__getitem__)
    return None


def most_distinct(columns: list[Column]) -> int:
    """The greatest number of distinct cells that any of the columns has."""
    return max((len(column.texts) for column in columns), default=0)


def _is_zone_column(column: Column) -> bool:
    heading = words(column.name)
    names_offset = "offset" in heading and heading <= _OFFSET_WORDS
    names_zone = bool(heading & {"timezone", "tz"}) or {"time", "zone"} <= heading
    return (names_offset or names_zone) and not column.mostly(lambda text: is_time(text) and fixed_offset(text) is None)


def month_number(text: str) -> int | None:
    if re.fullmatch(r"(0?[1-9]|1[0-2])(\.0)?", text):
        return int(text.removesuffix(".0"))
    position = name_number(text, MONTH_NAMES)
    return None if position is None else position + 1


def _date_part(column: Column) -> str:
    """`year`, `month`, `day` or `minute`, if the column holds that alone."""
    heading = words(column.name)
    if len(heading) != 1 or not (part := _PARTS.get(min(heading))):
        return ""
    is_part = month_number if part == "month" else lambda text: text.isdigit() and len(text) <= 4
    return part if column.mostly(is_part) else ""


def _numbered_intervals(column: Column) -> Column | None:
    """The half hours, quarter hours or five minutes of a day, numbered from 1, as the times at which they end."""
    if not words(column.name) & {"interval", "period"} or not column.mostly(str.isdigit):
        return None
    numbers = {text: int(text) for text in column.texts if re.fullmatch(r"[0-9]{1,3}", text)}
    last = max(numbers.values(), default=0)
    minutes = next((length for length in (60, 30, 15, 5) if last * length in (24 * 60, 25 * 60)), None)
    if minutes is None or min(numbers.values()) != 1:
        return None
    ends = {text: "{}:{:02}".format(*divmod(number * minutes, 60)) for text, number in numbers.items()}
    return replace(column.mapped(lambda text: ends.get(text, "")), detail="end")


def _is_hhmm(column: Column) -> bool:
    """Whether the column's whole numbers are times of day such as 15 and 2315."""
    numbers = list(filter(str.isdigit, column.texts))
    are_times = all(re.fullmatch(r"[0-2]?[0-9]?[0-5]?[05]", text) and int(text[-2:]) < 60 for text in numbers)
    return are_times and max(map(int, numbers), default=0) >= 100 and column.mostly(str.isdigit)


def _from_bare_numbers(column: Column) -> Column | None:
    """The column respelt, if it gives times as bare numbers: 20170713, Unix time or a serial date."""
    if not column.mostly(lambda text: is_time(respelt_number(text))):
        return None
    respelt = column.mapped(respelt_number)
    return respelt if _kind(respelt) != "clock" or "time" in words(column.name) else None


def _split_ranges(column: Column) -> list[Column]:
    """A column of ranges as a column of starts and one of ends. Any other column stays as it is."""
    if not column.mostly(lambda text: len(split_range(text)) == 2):
        return [column]
    starts = column.mapped(lambda text: "".join(split_range(text)[:1]))
    ends = column.mapped(lambda text: "".join(split_range(text)[1:]))
    # The heading may name a zone, or the order of a date's parts, but each half has a side of its own.
    says_more = zone_in(column.heading) or date_order_in(column.heading)
    detail = " ".join(word for word in column.heading.split() if not side_of(word)) if says_more else ""
    return [replace(starts, name="start", detail=detail), replace(ends, name="end", detail=detail)]


def _kind(column: Column) -> str:
    if column.mostly(lambda text: not split_stamp(text)[0]):
        return "clock"
    return "stamp" if any(map(has_clock, column.texts)) else "date"


def _date_from_parts(parts: dict[str, Column], size: int) -> Column:
    present = [name for name in ("year", "month", "day") if name in parts]
    first_rows, codes = distinct_rows([parts[name] for name in present], size)

    def text(row: int) -> str:
        cells = {name: parts[name][row] for name in present}
        month = month_number(cells["month"])
        if not month or not all(cells.values()):
            return ""
        cells["month"] = MONTH_NAMES[month - 1]
        return " ".join(cells.values())

    # In order of first appearance, as in any column: a date with no year takes it from those before.
    order = np.argsort(first_rows)
    column = Column.of("date" if "day" in parts else "month", map(text, first_rows[order].tolist()))
    return replace(column, codes=column.codes[np.argsort(order)][codes])
