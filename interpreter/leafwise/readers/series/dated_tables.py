"""Values that change by date, such as monthly auction prices, from a table."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

import numpy as np

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import words
from leafwise.readers.files import Files
from leafwise.readers.layouts.channels import ChannelCells, channels_of
from leafwise.readers.layouts.detection import data_files, require_rows
from leafwise.readers.layouts.interval_tables import dated_rows
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Channel, DataSource, Flag, Readings, flag_where, join_readings
from leafwise.readers.series.channel_choice import ChannelChooser
from leafwise.readers.series.data_errors import with_input_name
from leafwise.readers.series.from_files import file_patterns
from leafwise.readers.tables.file_types import read_table
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.interval_lengths import add_steps, includes_last_day
from leafwise.readers.times.row_times import RowTimes, read_times
from leafwise.readers.times.stamps import ABSENT
from leafwise.readers.times.time_columns import time_columns
from leafwise.values.dated import Dated
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, MONTH
from leafwise.values.series import SeriesSpec

_KEYS = ("file", "column", "location", "unit", "sheet", "year", "date_order", "decimal")
_FOR_EVER = 10**6


def open_dated(binding: Mapping, spec: SeriesSpec, files: Files) -> tuple[Dated[Fraction], str, tuple[Diagnostic, ...]]:
    """The values in base units, where they come from, and what was assumed.

    A date whose cell is empty, unreadable or in conflict has no value, so it blocks only the bills that need it.
    """
    try:
        binding.allow(*_KEYS)
        settings, patterns = BindingKeys.of(binding), file_patterns(binding)
        parts, findings, column = [], list[Diagnostic](), ""
        for file in data_files(patterns, files):
            source = _source(require_rows(read_table(file, settings.sheet)), settings)
            chooser = ChannelChooser(source, settings, replace(spec, step=None, axis=None), spec.unit)
            for channel in chooser.channels():
                parts.append(_in_base_units(channel, spec, file.name))
                column = channel.name
            findings += [*source.findings, *chooser.findings]
        if not parts:
            raise LeafwiseError(error("unknown-layout", f"there is no file in {listed(patterns)}", hint="name a table"))
    except LeafwiseError as problem:
        raise with_input_name(problem, spec.name).at(binding.span) from None

    readings = join_readings(parts)
    # A value that is dated only by its start holds until the next one starts.
    starts = np.append(np.unique(readings.starts), _FOR_EVER)
    following = starts[np.searchsorted(starts, readings.starts, side="right")]
    readings = in_time_order(replace(readings, ends=np.where(readings.ends == _FOR_EVER, following, readings.ends)))
    findings += [*readings.findings, *_skipped_rows(readings, spec.name)]

    usable = readings.usable()
    values: dict[int, Fraction | None] = {end: None for end in usable.ends.tolist() if end != _FOR_EVER}
    values |= dict(zip(usable.starts.tolist(), usable.numbers.fractions().tolist(), strict=True))
    days = sorted(values)
    dated = Dated(tuple(map(_date, days)), tuple(values[day] for day in days))
    return dated, f"{listed(patterns, most=3)}, {column}", tuple(dict.fromkeys(findings))


def _in_base_units(channel: Channel, spec: SeriesSpec, file: str) -> Readings:
    unit, readings = channel.unit or spec.unit, channel.read()
    if not spec.unit.accepts(unit):
        message = f"{spec.name} is in {spec.unit}, but {quoted(channel.column)} in {file} is in {unit}"
        raise LeafwiseError(error("unit-mismatch", message, hint=f"give it in {spec.unit}"))
    assert isinstance(readings, Readings)
    return replace(readings, numbers=readings.numbers.scaled(unit.factor))


def _source(table: TextTable, settings: BindingKeys) -> DataSource:
    """Its readings run between days, counted from 1970, and not between instants."""
    columns = time_columns(table)
    times = None if columns.stamps or columns.clocks else read_times(table, columns, settings)
    if times is None or times.side == "end":
        message = f"{table.name} has no column of months or starting dates, with one row for each"
        hint = "give it a column such as month, with 2017-05, or effective, with 2017-05-01"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), hint))
    table, times, findings = dated_rows(table, times, columns.names, settings)
    dates = times

    def read(cells: ChannelCells) -> Readings:
        row_dates = dates.taken(cells.rows)
        ends, assumptions = _ends(row_dates, table.name)
        flags = cells.flags | flag_where(ends <= row_dates.stamps.days, Flag.UNREADABLE)
        return Readings(
            row_dates.stamps.days,
            ends,
            cells.numbers,
            flags,
            cells.origin,
            cells.findings + row_dates.stamps.findings + assumptions,
        )

    channels = tuple(channels_of(table, columns.names, times.stamps.days, settings, read))
    if not channels:
        message = f"{table.name} has no column of numbers"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "give it one beside the dates"))
    return DataSource(table.name, "dated values", channels, findings)


def _ends(times: RowTimes, file: str) -> tuple[Array, tuple[Diagnostic, ...]]:
    days = times.stamps.days
    if times.ends:
        last, given = times.ends.days, times.ends.days != ABSENT
        if times.ends.monthly:
            return np.where(given, add_steps(last * given * DAY, MONTH, 1) // DAY, _FOR_EVER), ()
        return np.where(given, last + includes_last_day(days[given], last[given]), _FOR_EVER), ()
    month_ends = add_steps(days * DAY, MONTH, 1) // DAY
    firsts = all(_date(day).day == 1 for day in days.tolist())
    if times.stamps.monthly or (firsts and "month" in words(times.heading)):
        return month_ends, ()
    # A spreadsheet turns 2017-05 into 2017-05-01, and May's price must not pass for June's.
    if firsts and not times.side and 2 * np.isin(month_ends, days).sum() >= len(days) > 1:
        message = f"each date in {file} is the first of a month, so its value is taken for that month only"
        return month_ends, (
            note("assumed-time", message, hint="for values that hold until the next, head it effective"),
        )
    return np.full_like(days, _FOR_EVER), ()


def _skipped_rows(readings: Readings, name: str) -> Iterator[Diagnostic]:
    for position in np.flatnonzero(readings.flagged(Flag.INVALID))[:10].tolist():
        row = readings.origin(position)
        why = "differs from another row for that date" if readings.flags[position] & Flag.CONFLICT else "cannot be read"
        message = (
            f"{name} has no value from {_date(readings.starts[position])}: {quoted(row.text)} at {row.where} {why}"
        )
        yield warning("skipped-data", message, row.span, "mend the row")


def _date(day: int) -> date:
    return date(1970, 1, 1) + timedelta(days=int(day))
