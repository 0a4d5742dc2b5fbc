"""Which columns of a table are about time."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from leafwise.readers.column_headings import HOUR_WORDS, TIME_WORDS, unit_in, words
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
from leafwise.readers.times.time_zones import fixed_offset

_BOOKKEEPING = frozenset(
    {"updated", "created", "modified", "revised", "revision", "published", "downloaded", "exported", "received"}
)
_NUMBERED = TIME_WORDS | {"epoch", "unix", "ts", "dt", "interval", "stamp"}
_HOUR_RANGE = re.compile(r"([0-9]{1,2}) ?[-–] ?([0-9]{1,2})")
_PARTS = {"year": "year", "yr": "year", "month": "month", "mo": "month", "day": "day", "minute": "minute"}


@dataclass(frozen=True, eq=False)
class TimeColumns:
    """A table's columns of times by kind, respelt so that each is a date, a time of day or both."""

    stamps: list[Column]
    dates: list[Column]
    clocks: list[Column]
    parts: dict[str, Column]
    """Year, month, day and minute, where each has its own column, and `hour` where that counts through a year."""
    zones: list[Column]
    names: frozenset[str]
    """Every column that is not data, because it is about time."""
    numbered: frozenset[str]
    """The clocks that were numbers of hours."""


def time_columns(table: TextTable) -> TimeColumns:
    kinds: dict[str, list[Column]] = {"stamp": [], "date": [], "clock": [], "zone": []}
    parts, names, numbered = {}, set(), set()
    for column in table.columns:
        said = words(column.name)
        if unit_in(column.heading) and not column.mostly(is_time):
            continue
        offset = "offset" in said and said <= {"offset", "utc", "gmt", "time", "local", "hours"}
        if (offset or said & {"timezone", "tz"} or {"time", "zone"} <= said) and not column.mostly(_is_dated):
            kinds["zone"].append(column)
            names.add(column.name)
            continue
        if said & HOUR_WORDS and column.mostly(_HOUR_RANGE.fullmatch):
            column = column.mapped(lambda text: _HOUR_RANGE.sub(r"\1:00-\2:00", text))
        respelt = column if column.mostly(is_time) else None
        if not respelt and said & (HOUR_WORDS | {"time"}) and (respelt := _hours(column)):
            numbered.add(column.name)
        if not respelt and said & _NUMBERED and not _part(column):
            respelt = _numbers(column)
        if respelt or said & {"duration", "length"}:
            names.add(column.name)
        if respelt and not said & (_BOOKKEEPING | {"duration", "length"}):
            for each in _ends(respelt):
                kinds[_kind(each)].append(each)
        elif part := _part(column) or ("hour" if said & HOUR_WORDS and column.mostly(str.isdigit) else ""):
            parts[part] = column
            names.add(column.name)
    if not kinds["clock"] and not kinds["stamp"]:
        kinds["clock"] = [*filter(None, map(_numbered_intervals, table.columns))][:1]
        numbered |= {column.name for column in kinds["clock"]}
        names |= numbered
    # Beside a date and a time of day, a stamp that seldom changes is about something else.
    slots = math.prod(max((len(column.texts) for column in kinds[kind]), default=0) for kind in ("date", "clock"))
    kinds["stamp"] = [column for column in kinds["stamp"] if 4 * len(column.texts) > min(slots, len(table))]
    # A year and a month beside the hours are a profile's, and make no date.
    dated = "month" in parts and ("day" in parts or ("year" in parts and not kinds["clock"]))
    if dated and not kinds["date"] and not kinds["stamp"]:
        kinds["date"].append(_composed(parts, len(table)))
    return TimeColumns(
        kinds["stamp"], kinds["date"], kinds["clock"], parts, kinds["zone"], frozenset(names), frozenset(numbered)
    )


def _is_dated(text: str) -> bool:
    return is_time(text) and fixed_offset(text) is None


def month_number(text: str) -> int | None:
    if re.fullmatch(r"(0?[1-9]|1[0-2])(\.0)?", text):
        return int(text.removesuffix(".0"))
    position = name_number(text, MONTH_NAMES)
    return None if position is None else position + 1


def _part(column: Column) -> str:
    said = words(column.name)
    part = _PARTS.get(min(said), "") if len(said) == 1 else ""
    test = month_number if part == "month" else lambda text: text.isdigit() and len(text) <= 4
    return part if part and column.mostly(test) else ""


def _hours(column: Column) -> Column | None:
    if not column.mostly(lambda text: hour_number(text) is not None):
        return None
    return column.mapped(lambda text: "" if (hour := hour_number(text)) is None else f"{hour}:00")


def _numbered_intervals(column: Column) -> Column | None:
    """The half hours, quarter hours or five minutes of a day, numbered from 1, as the times at which they end."""
    if not words(column.name) & {"interval", "period"} or not column.mostly(str.isdigit):
        return None
    numbers = {text: int(text) for text in column.texts if re.fullmatch(r"[0-9]{1,3}", text)}
    last = max(numbers.values(), default=0)
    minutes = next((m for m in (60, 30, 15, 5) if last * m in (24 * 60, 25 * 60)), None)
    if minutes is None or min(numbers.values()) != 1:
        return None
    ends = {text: "{}:{:02}".format(*divmod(number * minutes, 60)) for text, number in numbers.items()}
    return replace(column.mapped(lambda text: ends.get(text, "")), detail="end")


def _numbers(column: Column) -> Column | None:
    """Times that are written as bare numbers, which only their heading tells from data."""
    cells = column.sample()
    military = cells and all(re.fullmatch(r"[0-2]?[0-9]?[0-5]?[05]", cell) and int(cell[-2:]) < 60 for cell in cells)
    if military and words(column.name) & (HOUR_WORDS | {"time"}) and max(map(int, cells)) >= 100:
        return column.mapped(lambda text: f"{text[:-2] or 0}:{text[-2:]:0>2}" if text.isdigit() else text)
    if not column.mostly(lambda text: is_time(respelt_number(text))):
        return None
    respelt = column.mapped(respelt_number)
    return respelt if _kind(respelt) != "clock" or "time" in words(column.name) else None


def _ends(column: Column) -> list[Column]:
    if not column.mostly(lambda text: len(split_range(text)) == 2):
        return [column]
    return [
        replace(column.mapped(lambda text, n=n: (*split_range(text), "", "")[n]), name=name, detail="")  # type: ignore[misc]
        for n, name in enumerate(("start", "end"))
    ]


def _kind(column: Column) -> str:
    if column.mostly(lambda text: not split_stamp(text)[0]):
        return "clock"
    return "stamp" if any(map(has_clock, column.texts)) else "date"


def _composed(parts: dict[str, Column], size: int) -> Column:
    present = [name for name in ("year", "month", "day") if name in parts]
    firsts, codes = distinct_rows([parts[name] for name in present], size)

    def text(row: int) -> str:
        cells = {name: parts[name][row] for name in present}
        month = month_number(cells["month"])
        return " ".join((cells | {"month": MONTH_NAMES[month - 1]}).values()) if month and all(cells.values()) else ""

    # In order of first appearance, as in any column: a date with no year takes it from those before.
    order = np.argsort(firsts)
    column = Column.of("date" if "day" in parts else "month", map(text, firsts[order].tolist()))
    return replace(column, codes=column.codes[np.argsort(order)][codes])
