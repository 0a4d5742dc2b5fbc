"""Values that change by date, such as monthly auction prices or each bill's usage, from a file."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta, tzinfo
from fractions import Fraction
from functools import partial

import numpy as np

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import USAGE_WORDS, words
from leafwise.readers.files import DataFile, Files
from leafwise.readers.layouts.channels import source_of
from leafwise.readers.layouts.detection import data_files, require_rows, untabled_source
from leafwise.readers.layouts.interval_tables import dated_rows
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Channel, DataSource, Flag, Readings, flag_where, join_readings
from leafwise.readers.series.channel_choice import ChannelChooser, at_location
from leafwise.readers.series.data_errors import with_input_name
from leafwise.readers.series.from_files import file_patterns
from leafwise.readers.series.registers import differences, register_findings
from leafwise.readers.tables.file_types import read_table
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.bill_periods import SHORTEST_CYCLE, are_firsts, closes_bills, periods_closed
from leafwise.readers.times.interval_lengths import add_steps, includes_last_day
from leafwise.readers.times.row_times import RowTimes, read_times
from leafwise.readers.times.stamps import ABSENT, EPOCH
from leafwise.readers.times.time_columns import time_columns
from leafwise.values.dated import Dated
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, MONTH, local_time
from leafwise.values.series import SeriesSpec
from leafwise.values.units import POWER

_KEYS = ("file", "column", "location", "unit", "sheet", "year", "date_order", "decimal", "stamps", "running_total")
_LONGEST_CYCLE = 100
_USAGE_WORDS = USAGE_WORDS - {"value", "quantity"} | {"kwh", "therms", "ccf", "reading"}
# The layouts of dated data.
_BY_BILL = "usage by bill"
_SIDE_UNSAID = "values beside dates that may start or end them"
_FOR_EVER = 10**6


def open_dated(binding: Mapping, spec: SeriesSpec, files: Files) -> tuple[Dated[Fraction], str, tuple[Diagnostic, ...]]:
    """The values in base units, where they come from, and what was assumed.

    A date whose cell is empty, unreadable or in conflict has no value, so it blocks only the bills that need it.
    """
    try:
        binding.allow(*_KEYS)
        settings, patterns = BindingKeys.of(binding), file_patterns(binding)
        parts, findings, layouts = [], list[Diagnostic](), set()
        for file in data_files(patterns, files):
            source = _source(file, settings, spec.zone)
            chooser = ChannelChooser(source, settings, replace(spec, step=None, axis=None), spec.unit)
            for channel in chooser.channels():
                parts.append(_in_base_units(channel, spec, file.name))
            findings += [*source.findings, *chooser.findings]
            layouts.add(source.layout)
        if not parts:
            raise LeafwiseError(error("unknown-layout", f"there is no file in {listed(patterns)}", hint="name a table"))
        origin, readings = f"{listed(patterns, most=3)}, {channel.name}", join_readings(parts)
        if settings.running_total in ("yes", "net"):
            readings = differences(readings, channel.unit or spec.unit, settings.running_total, origin)
    except LeafwiseError as problem:
        raise with_input_name(problem, spec.name).at(binding.span) from None

    is_usage = spec.unit.dimension.accumulates and bool(words(channel.column) & _USAGE_WORDS)
    by_bill = _BY_BILL in layouts or _has_billing_periods(readings, spec)
    if (
        is_usage
        and not settings.stamps
        and _SIDE_UNSAID in layouts
        and _are_cycles(np.diff(np.unique(readings.starts)))
    ):
        message = f"each date in {origin} is taken to start its bill, though nothing says so"
        findings.append(warning("assumed-time", message, hint="set stamps: start, or stamps: end for read dates"))
    # A value that is dated only by its start holds until the next one starts.
    starts = np.append(np.unique(readings.starts), _FOR_EVER)
    following = starts[np.searchsorted(starts, readings.starts, side="right")]
    readings = in_time_order(replace(readings, ends=np.where(readings.ends == _FOR_EVER, following, readings.ends)))
    findings += [*readings.findings, *_skipped_rows(readings, spec.name)]
    if spec.unit.dimension.accumulates and not settings.running_total:
        try:
            findings += register_findings(readings, origin, channel)
        except LeafwiseError as problem:
            raise with_input_name(problem, spec.name).at(binding.span) from None

    usable = readings.usable()
    # A bill whose usage cannot be read still has its read dates.
    edges = [*readings.starts.tolist(), *readings.ends.tolist()] if by_bill else usable.ends.tolist()
    values: dict[int, Fraction | None] = {edge: None for edge in edges if edge != _FOR_EVER}
    values |= dict(zip(usable.starts.tolist(), usable.numbers.fractions().tolist(), strict=True))
    days = sorted(values)
    dated = Dated(tuple(map(_date, days)), tuple(values[day] for day in days), by_bill)
    return dated, origin, tuple(dict.fromkeys(findings))


def open_read_dates(binding: Mapping, zone: tzinfo, files: Files) -> list[date]:
    """The dates on which the bills in a file start and end."""
    try:
        binding.allow("file", "location", "sheet", "year", "date_order")
        settings, days = BindingKeys.of(binding), set[int]()
        for file in data_files(file_patterns(binding), files):
            source = _source(file, settings, zone, only_dates=True)
            groups = [at_location(source, source.channels, location) for location in settings.locations]
            for channel in groups[0] if groups else source.channels:
                readings = channel.read()
                assert isinstance(readings, Readings)
                days |= {*readings.starts.tolist(), *readings.ends.tolist()}
    except LeafwiseError as problem:
        raise problem.at(binding.span) from None
    return [_date(day) for day in sorted(days - {_FOR_EVER})]


def _has_billing_periods(readings: Readings, spec: SeriesSpec) -> bool:
    """Whether rows that give their own ends are bills. Calendar months may as well be those of a standing value."""
    is_measured = spec.unit.dimension.accumulates or spec.unit.dimension == POWER
    if not is_measured or not _are_cycles(readings.ends - readings.starts):
        return False
    return not are_firsts(np.append(readings.starts, readings.ends))


def _are_cycles(lengths: Array) -> bool:
    return bool(len(lengths) and np.median(lengths) >= SHORTEST_CYCLE and lengths.max() <= _LONGEST_CYCLE)


def _in_base_units(channel: Channel, spec: SeriesSpec, file: str) -> Readings:
    unit, readings = channel.unit or spec.unit, channel.read()
    if not spec.unit.accepts(unit):
        message = f"{spec.name} is in {spec.unit}, but {quoted(channel.column)} in {file} is in {unit}"
        raise LeafwiseError(error("unit-mismatch", message, hint=f"give it in {spec.unit}"))
    assert isinstance(readings, Readings)
    return replace(readings, numbers=readings.numbers.scaled(unit.factor))


def _source(file: DataFile, settings: BindingKeys, zone: tzinfo, only_dates: bool = False) -> DataSource:
    """Its readings run between days, counted from 1970, and not between instants."""
    if source := untabled_source(file, settings, by_bill=True):
        channels = (replace(channel, read=partial(_by_days, channel, zone, file.name)) for channel in source.channels)
        return replace(source, layout=_BY_BILL, channels=tuple(channels))
    table = require_rows(read_table(file, settings.sheet))
    if only_dates:
        table = replace(table, columns=(*table.columns, Column("any value", ["0"], np.zeros(len(table), np.int32))))
    source = _table_source(table, settings, only_dates)
    if not source.channels:
        message = f"{table.name} has no column of numbers"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "give it one beside the dates"))
    return source


def _by_days(channel: Channel, zone: tzinfo, file: str) -> Readings:
    """Readings that each cover a bill, from the midnight nearest to its start to that nearest to its end."""
    readings = channel.read()
    if not isinstance(readings, Readings) or np.median(readings.ends - readings.starts) < SHORTEST_CYCLE * DAY:
        message = f"{file} has a reading for each interval, and not for each bill"
        raise LeafwiseError(error("unknown-layout", message, Span(file), "bind it to an input that has a time step"))

    def days(instants: Array) -> Array:
        return np.array([local_time(instant + DAY // 2, zone).toordinal() - EPOCH for instant in instants.tolist()])

    return replace(readings, starts=days(readings.starts), ends=days(readings.ends))


def _table_source(table: TextTable, settings: BindingKeys, only_dates: bool) -> DataSource:
    columns = time_columns(table)
    given = read_times(table, columns, settings)
    if given is None or ((columns.stamps or columns.clocks) and not closes_bills(given, settings)):
        message = f"{table.name} has no column of months or dates, with one row for each"
        hint = "give it a column such as month, with 2017-05, or effective or read date, with 2017-05-01"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), hint))
    table, times, findings = dated_rows(table, given, columns.names, settings)
    if settings.running_total in ("yes", "net") and not times.side:
        settings = replace(settings, stamps="end")
    are_ends = not times.ends and not times.stamps.monthly and (settings.stamps or times.side) == "end"
    are_reads = closes_bills(times, settings) or (are_ends and only_dates)
    if are_ends and not are_reads:
        message = f"the dates in {table.name} end their periods, but are too few or too close together to be bills'"
        hint = "add each bill's start or its days; or, for daily readings, give the input a time step"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), hint))

    def read(cells: Readings) -> Readings:
        assert cells.rows is not None
        row_times = times.taken(cells.rows)
        starts, unopened = row_times.stamps.days, np.zeros(len(cells), dtype=bool)
        if are_reads:
            starts, ends, unopened, assumptions = periods_closed(row_times, settings, table.name)
        else:
            ends, assumptions = _ends(row_times, table.name)
        flags = cells.flags | flag_where(ends <= starts, Flag.UNREADABLE)
        row_findings = (*cells.findings, *row_times.stamps.findings, *assumptions)
        return replace(cells, starts=starts, ends=ends, flags=flags, findings=row_findings).where(~unopened)

    is_unsaid = not (times.side or times.ends or are_firsts(times.stamps.days))
    layout = _BY_BILL if are_reads else _SIDE_UNSAID if is_unsaid else "dated values"
    return replace(source_of(table, columns.names, times.stamps.days, settings, read), layout=layout, findings=findings)


def _ends(times: RowTimes, file: str) -> tuple[Array, list[Diagnostic]]:
    days = times.stamps.days
    if times.ends:
        last, given = times.ends.days, times.ends.days != ABSENT
        if times.ends.monthly:
            return np.where(given, add_steps(last * given * DAY, MONTH, 1) // DAY, _FOR_EVER), []
        return np.where(given, last + includes_last_day(days[given], last[given]), _FOR_EVER), []
    month_ends = add_steps(days * DAY, MONTH, 1) // DAY
    firsts = are_firsts(days)
    if times.stamps.monthly or (firsts and "month" in words(times.heading)):
        return month_ends, []
    # A spreadsheet turns 2017-05 into 2017-05-01, and May's price must not pass for June's.
    if firsts and not times.side and 2 * np.isin(month_ends, days).sum() >= len(days) > 1:
        message = f"each date in {file} is the first of a month, so its value is taken for that month only"
        return month_ends, [
            note("assumed-time", message, hint="for values that hold until the next, head it effective")
        ]
    return np.full_like(days, _FOR_EVER), []


def _skipped_rows(readings: Readings, name: str) -> Iterator[Diagnostic]:
    for position in np.flatnonzero(readings.flagged(Flag.INVALID))[:10].tolist():
        row = readings.origin(position)
        why = "is less than the total before" if readings.flags[position] & Flag.FALLEN else "cannot be read"
        why = "differs from another row for that date" if readings.flags[position] & Flag.CONFLICT else why
        message = (
            f"{name} has no value from {_date(readings.starts[position])}: {quoted(row.text)} at {row.where} {why}"
        )
        yield warning("skipped-data", message, row.span, "mend the row")


def _date(day: int) -> date:
    return date(1970, 1, 1) + timedelta(days=int(day))
