"""Reads NEM12, the format in which Australia's market passes interval data."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error, quoted
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import exact_unit
from leafwise.readers.files import check_count
from leafwise.readers.numbers import parse_numerals
from leafwise.readers.readings import Channel, DataSource, Flag, ReadingOrigin, Readings
from leafwise.readers.tables.table import Column
from leafwise.readers.times.date_formats import parse_day
from leafwise.readers.times.stamps import EPOCH
from leafwise.readers.times.time_zones import offsets
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, parse_zone
from leafwise.values.series import Label

_MARKET_TIME = "+10:00"
_OPENING = re.compile(r'"?100"?[,;\t] ?"?NEM12|"?200"?[,;\t][^\n]*\n"?300"?[,;\t] ?"?[0-9]{8}\b')
# A suffix is named from the grid's side: E is energy that the grid exports to the customer.
_DIRECTIONS = {"E": "delivered", "B": "received"}
# The first letter of a quality method: actual, variable, estimated, substituted, finally substituted, or null.
_QUALITIES = {"A": 0, "V": 0, "E": Flag.ESTIMATED, "S": Flag.ESTIMATED, "F": Flag.ESTIMATED, "N": Flag.EMPTY}


@dataclass(frozen=True, eq=False)
class _Day:
    line: int
    day: int
    """Days since 1970."""
    values: list[str]
    flags: Array


def is_nem12(data: bytes) -> bool:
    head = data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe\r\n ")
    return bool(_OPENING.match(head.decode("latin-1")))


def nem12_source(text: str, file: str, binding: BindingKeys) -> DataSource:
    """A channel for each suffix of each NMI."""
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    check_count(text.count(separator), file)
    streams: dict[tuple[str, str, str], list[_Day]] = defaultdict(list)
    days: list[_Day] = []
    count = 0
    for line, record in enumerate(text.split("\n"), 1):
        cells = [cell.strip('" \r') for cell in record.split(separator)] + [""] * 9
        if cells[0] == "200":
            if not re.fullmatch(r"[1-9][0-9]?", cells[8]) or 60 % int(cells[8]):
                raise _bad_record(f"gives {quoted(cells[8])} as the minutes in an interval", file, line)
            days, count = streams[cells[1], cells[4], cells[7].lower()], DAY // 60 // int(cells[8])
        elif cells[0] == "300" and count:
            days.append(_day(cells, count, file, line))
        elif cells[0] == "400" and days:
            _mark_quality(days[-1], cells, file, line)
        elif cells[0] not in ("", "100", "500", "900"):
            raise _bad_record(f"is a record of kind {quoted(cells[0])}, which has no place there", file, line)

    check_count(len(streams), f"the list of series in {file}", limits.SERIES_IN_FILE)
    channels = []
    for (nmi, suffix, unit), stream in ((key, stream) for key, stream in streams.items() if stream):
        direction = _DIRECTIONS.get(suffix[:1].upper(), "")
        read = partial(_readings, stream, file, separator, binding)
        holds = "energy received from the customer" if direction == "received" else ""
        column = f"{suffix} ({direction})" if direction else suffix
        channels.append(Channel(column, exact_unit(unit), read, Label(nmi), holds=holds))
    if not channels:
        raise LeafwiseError(error("unknown-layout", f"{file} has no readings", Span(file), "download it again"))
    return DataSource(file, "NEM12", tuple(channels))


def _day(cells: list[str], count: int, file: str, line: int) -> _Day:
    day = parse_day(cells[1], "ymd")
    if not day or not day.year or not day.day:
        raise _bad_record(f"has {quoted(cells[1])} for its date", file, line)
    quality = "".join(cells[count + 2 : count + 3])
    if not re.fullmatch(r"[AVESFN]([0-9]{2})?", quality):
        raise _bad_record(f"does not have {count} readings and then their quality", file, line)
    flags = np.full(count, _QUALITIES[quality[0]], dtype=np.uint16)
    return _Day(line, date(day.year, day.month, day.day).toordinal() - EPOCH, cells[2 : count + 2], flags)


def _mark_quality(day: _Day, cells: list[str], file: str, line: int) -> None:
    first, last = (int(cell) if re.fullmatch(r"[0-9]{1,4}", cell) else 0 for cell in cells[1:3])
    if not 0 < first <= last <= len(day.flags) or cells[3][:1] not in _QUALITIES:
        raise _bad_record("does not give some of the day's intervals and their quality", file, line)
    day.flags[first - 1 : last] = _QUALITIES[cells[3][0]]


def _bad_record(fault: str, file: str, line: int) -> LeafwiseError:
    message = f"line {line} of {file} {fault}"
    return LeafwiseError(error("bad-cell", message, Span(file, line), "download the file again"))


def _readings(days: list[_Day], file: str, separator: str, binding: BindingKeys) -> Readings:
    zone = binding.timezone or parse_zone(_MARKET_TIME)
    counts = np.array([len(day.values) for day in days])
    lengths = np.repeat(DAY // counts, counts)
    wall_times = np.concatenate([day.day * DAY + np.arange(0, DAY, DAY // len(day.values)) for day in days])
    starts = wall_times - offsets(wall_times, zone)[0]
    cells = Column.of("", (value for day in days for value in day.values))
    parsed = parse_numerals(cells.texts, file, binding.decimal, separator, uses=len(starts))
    lines = np.repeat([day.line for day in days], counts)

    def origin(position: int) -> ReadingOrigin:
        line = int(lines[position])
        return ReadingOrigin(f"line {line} of {file}", Span(file, line), cells[position])

    flags = parsed.flags[cells.codes] | np.concatenate([day.flags for day in days])
    numbers = parsed.numbers.moved(lambda array: array[cells.codes])
    return Readings(starts, starts + lengths, numbers, flags, origin, parsed.findings, zone)
