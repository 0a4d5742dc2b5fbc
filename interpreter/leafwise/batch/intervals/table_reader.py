"""A chunk's rows as its customers' series.

Each customer's rows mean what they would in a file of their own. Reading times is the slow part, so that is done once
for all who have the same. Their numbers then go through the ordinary checks and resampling, with a row for each.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
import polars as pl

from leafwise.batch.intervals.chunk_sources import ChunkRows
from leafwise.batch.intervals.customer_series import CustomerSeries, Group, read_together
from leafwise.batch.intervals.data_files import FILE, LINE, OVERFULL
from leafwise.batch.intervals.layouts import CustomerBinding
from leafwise.batch.intervals.shared_times import SharedTimes, time_keys
from leafwise.diagnostics import LeafwiseError, Span, error, has_errors, quoted
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import words
from leafwise.readers.layouts.detection import table_source
from leafwise.readers.numbers import array_numbers, is_blank, plain_cells
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import DataSource, Flag, ReadingOrigin, Readings, flag_where
from leafwise.readers.series.channel_choice import ChannelChooser
from leafwise.readers.series.from_files import channel_series, source_series
from leafwise.readers.series.resampling import with_axis
from leafwise.readers.tables.frames import frame_table
from leafwise.values.fields import EVERYWHERE
from leafwise.values.integers import Array
from leafwise.values.series import Fault, Series, SeriesSpec

_ABOUT_THE_CUSTOMER = frozenset({"meter", "account", "site", "premise", "name", "class", "address"})
_SHAREABLE_FLAGS = np.uint16(Flag.BY_ORDER | Flag.COUNTED | Flag.MOVED | Flag.ESTIMATED)
_MOST_SHARED_TIMES = 64
_TRIES = 4

_Signature = tuple[int, int]
"""The count and the sum of a customer's time keys."""


@dataclass(frozen=True, eq=False)
class _Customer:
    name: str
    chunk: pl.DataFrame
    first_row: int
    row_count: int

    @property
    def frame(self) -> pl.DataFrame:
        return self.chunk.slice(self.first_row, self.row_count)

    def cells(self, column: pl.Series) -> pl.Series:
        return column.slice(self.first_row, self.row_count)


@dataclass(frozen=True, eq=False)
class _Match:
    """A customer whose times have been read already."""

    customer: _Customer
    times: SharedTimes
    rows: Array | slice
    """The customer's row for each of those times, or -1 for a gap."""
    column: pl.Series
    """The `plain_cells` of the whole chunk."""
    scale: Fraction

    @cached_property
    def values(self) -> pl.Series:
        return self.customer.cells(self.column)


@dataclass(frozen=True)
class _ColumnRoles:
    value: str
    shared: tuple[str, ...]
    """The columns that must be the same for customers who are read together."""
    personal: tuple[str, ...]
    """The columns that need only stay the same within each customer."""


class TableReader:
    """Serves chunk after chunk, and keeps the times that it has read."""

    def __init__(self, binding: CustomerBinding, spec: SeriesSpec) -> None:
        self._binding, self._spec, self._settings = binding, spec, BindingKeys.of(binding.node)
        self._roles: _ColumnRoles | None = None
        self._times: dict[_Signature, SharedTimes | None] = {}

    def read(self, rows: ChunkRows, positions: Array, ids: list[str]) -> CustomerSeries:
        """The series of the chunk's customers at `positions`, whose names are `ids`."""
        extents = zip(ids, rows.bounds[positions].tolist(), np.diff(rows.bounds)[positions].tolist(), strict=True)
        customers = [_Customer(name, rows.frame, first, count) for name, first, count in extents]
        matches = dict(self._matches(rows.frame, customers))

        def read_one(position: int) -> Series:
            series = self._read_with_gaps(matches[position]) if position in matches else None
            return series or self._read_in_full(customers[position])

        def read_several(members: list[int]) -> Series:
            first = matches[members[0]]
            return self._series(first, first.times.readings, _matrix([matches[member] for member in members]))

        groups: list[Group] = []
        complete: dict[SharedTimes, list[int]] = defaultdict(list)
        for position, customer in enumerate(customers):
            match = matches.get(position)
            if match and customer.row_count == len(match.times.keys) and not match.values.has_nulls():
                complete[match.times].append(position)
            elif customer.row_count:
                groups.append(Group.of_one(position, read_one))
            else:
                groups.append(Group.failed(position, (self._no_readings(customer.name),)))
        for members in complete.values():
            groups += read_together(members, read_several, read_one)
        # Warnings come in this order: those of whole groups, and then single customers' as the table lists them.
        groups.sort(key=lambda group: (len(group.positions) == 1, group.positions[0]))
        return CustomerSeries.of(self._binding.origin, ids, groups, bool(self._spec.axis))

    def _read_in_full(self, customer: _Customer) -> Series:
        source, spec = self._source(customer.frame), replace(self._spec, customer=customer.name)
        series = source_series([source], self._binding.origin, self._settings, spec, source.findings, spec.unit)
        return with_axis(series, spec.name_data(self._binding.origin), spec)

    def _read_with_gaps(self, match: _Match) -> Series | None:
        """None if a cell holds something other than a plain number or a blank."""
        rows = np.arange(len(match.values))[match.rows] if isinstance(match.rows, slice) else match.rows
        present = rows >= 0
        cells = match.values.gather(rows[present])
        values = cells.fill_null(0).to_numpy()
        blank = cells.is_null().to_numpy() | ~np.isfinite(values)
        texts = match.customer.frame[cells.name].gather(rows[present][blank]).cast(pl.String).fill_null("")
        if blank.all() or not all(is_blank(text.strip()) for text in texts.unique()):
            return None
        readings = match.times.readings.where(present)
        readings = replace(readings, flags=readings.flags | flag_where(blank, Flag.EMPTY))
        return self._series(replace(match, rows=rows[present]), readings, np.where(blank, 0, values))

    def _series(self, match: _Match, readings: Readings, values: Array) -> Series:
        """The series of these values at these times. Its findings cite the rows of the matched customer."""
        spec = replace(self._spec, customer=match.customer.name)
        numbers, _ = array_numbers(values)
        readings = replace(readings, numbers=numbers.scaled(match.scale), origin=partial(self._origin, match))
        channel, name = replace(match.times.channel, read=lambda: readings), spec.name_data(self._binding.origin)
        return replace(channel_series([channel], name, self._settings, spec, match.times.findings), origin=name)

    def _origin(self, match: _Match, position: int) -> ReadingOrigin:
        row = match.customer.frame.row(int(np.arange(len(match.values))[match.rows][position]), named=True)
        file, cell = self._binding.files[row[FILE]], row[match.values.name]
        return ReadingOrigin(f"row {row[LINE]} of {file}", Span(file, row[LINE]), "" if cell is None else str(cell))

    def _no_readings(self, customer: str) -> Fault:
        cause = f"{self._spec.name}: {self._binding.origin} has no readings"
        hint = "add them, or take the customer out of the table; names must match exactly, so 007 is not 7"
        finding = error("missing-customer", f"{cause} for customer {quoted(customer)}", self._binding.node.span, hint)
        return Fault("missing", EVERYWHERE, lambda _: finding.about(self._spec.name, customer=customer, cause=cause))

    def _source(self, frame: pl.DataFrame) -> DataSource:
        binding = self._binding
        numbers, files = np.unique(frame[FILE].to_numpy(), return_inverse=True)
        table = frame_table(frame.drop(FILE, LINE, OVERFULL, strict=False), binding.origin)
        table = replace(
            table,
            files=tuple(binding.files[number] for number in numbers),
            file_numbers=files,
            lines=frame[LINE].to_numpy(),
            overfull=frame[OVERFULL].fill_null(False).to_numpy() if OVERFULL in frame.columns else table.overfull,
            title=binding.title,
            separator=binding.separator,
        )
        return table_source(table, self._settings, self._spec.zone)

    def _matches(self, chunk: pl.DataFrame, customers: list[_Customer]) -> Iterator[tuple[int, _Match]]:
        present = [customer for customer in customers if customer.row_count]
        for customer in present[:: len(present) // _TRIES + 1]:
            self._roles = self._roles or self._column_roles(customer.frame)
        if not (roles := self._roles) or not present:
            return
        alike = _by_signature(chunk, customers, roles)
        for signature, candidates in alike.items():
            if signature not in self._times and len(candidates) > 1:
                position, keys = candidates[0]
                if len(self._times) >= _MOST_SHARED_TIMES:
                    del self._times[next(iter(self._times))]
                self._times[signature] = self._read_times(customers[position].frame, keys, roles.value)
        values, scale = plain_cells(chunk[roles.value], self._settings.decimal, self._binding.separator)
        values = values.alias(roles.value)
        shortest_first = sorted(filter(None, self._times.values()), key=lambda times: len(times.keys))
        for signature, candidates in alike.items():
            same = self._times.get(signature)
            for position, keys in candidates:
                for times in [same] if same else shortest_first:
                    if (rows := times.rows_of(keys)) is not None:
                        yield position, _Match(customers[position], times, rows, values, scale)
                        break

    def _column_roles(self, frame: pl.DataFrame) -> _ColumnRoles | None:
        """None if a customer's series is not plainly one column of their rows."""
        if self._settings.less:
            return None
        try:
            source = self._source(frame)
            chosen = ChannelChooser(source, self._settings, self._spec, self._spec.unit).channels()
        except LeafwiseError:
            return None
        names = {name.strip(): name for name in frame.columns if name not in (FILE, LINE, OVERFULL)}
        if self._spec.axis or chosen[0].column not in names:
            return None
        measured = {channel.column for channel in source.channels if "multiplier" not in words(channel.column)}
        rest = [name for stripped, name in names.items() if stripped not in measured]
        picks_rows = self._settings.locations or (self._settings.column and self._settings.column not in measured)
        personal = tuple(name for name in rest if words(name) & _ABOUT_THE_CUSTOMER and not picks_rows)
        return _ColumnRoles(names[chosen[0].column], tuple(name for name in rest if name not in personal), personal)

    def _read_times(self, frame: pl.DataFrame, keys: Array, value_column: str) -> SharedTimes | None:
        """None unless each row is plainly one reading, whatever its number."""
        try:
            # At a clock change, a blank or a zero can decide a row's time. Times that are shared must rest on neither.
            source = self._source(frame.with_columns(pl.lit(1).alias(value_column)))
            chooser = ChannelChooser(source, self._settings, self._spec, self._spec.unit)
            channel, *other_channels = chooser.channels()
            readings = channel.read()
        except LeafwiseError:
            return None
        if other_channels or channel.column != value_column.strip() or not isinstance(readings, Readings):
            return None
        readings, findings = in_time_order(readings), (*source.findings, *chooser.findings)
        if readings.rows is None or len(readings) != len(keys) or (readings.flags & ~_SHAREABLE_FLAGS).any():
            return None
        if has_errors((*findings, *readings.findings)):
            return None
        rows = slice(None) if (np.diff(readings.rows) == 1).all() else readings.rows
        return SharedTimes(keys.copy(), rows, readings, channel, findings)


def _matrix(matches: list[_Match]) -> Array:
    """A row of values for each customer. Where their rows follow on in order, nothing is copied."""
    first, count = matches[0], len(matches)
    start, length = first.customer.first_row, first.customer.row_count
    follow_on = [match.customer.first_row for match in matches] == list(range(start, start + count * length, length))
    if follow_on and all(isinstance(match.rows, slice) for match in matches):
        return first.column.slice(start, count * length).to_numpy().reshape(count, length)
    return np.stack([match.values.to_numpy()[match.rows] for match in matches])


def _by_signature(
    chunk: pl.DataFrame, customers: list[_Customer], roles: _ColumnRoles
) -> dict[_Signature, list[tuple[int, Array]]]:
    """The position and the time keys of each customer whose rows are one series."""
    all_keys = time_keys(chunk, (*roles.shared, OVERFULL) if OVERFULL in chunk.columns else roles.shared)
    personal = [chunk[name] for name in roles.personal]
    alike = defaultdict(list)
    for position, customer in enumerate(customers):
        if customer.row_count and all(customer.cells(column).n_unique() == 1 for column in personal):
            keys = customer.cells(all_keys).to_numpy()
            alike[len(keys), int(keys.sum())].append((position, keys))
    return alike
