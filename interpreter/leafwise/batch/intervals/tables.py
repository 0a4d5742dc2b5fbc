"""A chunk's rows as its customers' series.

Each customer's rows mean what they would in a file of their own. Those who have the same times, and a plain number
in every row, are read together. One who merely lacks some of those is spared the reading of times. Anyone else goes
through the ordinary readers.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
import polars as pl

from leafwise.batch.intervals.chunk_sources import Rows
from leafwise.batch.intervals.customer_series import CustomerSeries, Group
from leafwise.batch.intervals.data_files import FILE, LINE, OVERFULL
from leafwise.batch.intervals.layouts import Binding
from leafwise.batch.intervals.matrices import plain_rows
from leafwise.batch.intervals.patterns import TimePattern, keys_of, numbers_of, rises
from leafwise.batch.intervals.timetables import Timetable
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, quoted
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import words
from leafwise.readers.layouts.detection import table_source
from leafwise.readers.numbers import is_blank
from leafwise.readers.readings import DataSource, Flag, ReadingOrigin, flag_where
from leafwise.readers.series.channel_choice import ChannelChooser
from leafwise.readers.series.from_files import recorded, source_series
from leafwise.readers.series.resampling import with_axis
from leafwise.readers.tables.frames import frame_table
from leafwise.values.exact import Exact
from leafwise.values.fields import EVERYWHERE
from leafwise.values.integers import Array
from leafwise.values.periods import Grid
from leafwise.values.series import Fault, Sample, Series, SeriesSpec

_ABOUT_THE_CUSTOMER = frozenset({"meter", "account", "site", "premise", "name", "class", "address"})
_MOST_PATTERNS = 64
_TRIES = 4

_Span = tuple[int, int]
"""A customer's first row in the chunk, and how many there are."""


@dataclass(frozen=True, eq=False)
class _Member:
    position: int
    name: str
    frame: pl.DataFrame
    span: _Span
    order: Array | slice


@dataclass(frozen=True)
class _Roles:
    value: str
    keys: tuple[str, ...]
    """The columns that must be the same for customers who are read together."""
    own: tuple[str, ...]
    """Those that need only stay the same within each customer."""


class TableReader:
    """Serves chunk after chunk, and keeps what it has learnt of their times."""

    def __init__(self, binding: Binding, wanted: SeriesSpec) -> None:
        self._binding, self._wanted, self._settings = binding, wanted, BindingKeys.of(binding.spec)
        self._roles: _Roles | None = None
        self._patterns: dict[tuple[int, int], TimePattern | None] = {}

    def crowd(self, rows: Rows, picks: Array, ids: list[str]) -> CustomerSeries:
        """Of the chunk's customers at `picks`, whose names are `ids`."""
        spans = list(zip(rows.bounds[picks].tolist(), np.diff(rows.bounds)[picks].tolist(), strict=True))
        groups = list(self._together(rows.frame, spans, ids))
        alone = set(range(len(picks))).difference(*(group.positions.tolist() for group in groups))
        for at in sorted(alone):
            if spans[at][1]:
                read = partial(self._series, rows.frame.slice(*spans[at]), self._origin(ids[at]))
                groups.append(Group.of_one(at, read))
            else:
                groups.append(Group.without(at, (self._absent(ids[at]),)))
        return CustomerSeries.of(self._binding.origin, ids, groups, bool(self._wanted.axis))

    def _origin(self, customer: str) -> str:
        return f"{self._binding.origin} for customer {quoted(customer)}"

    def _absent(self, customer: str) -> Fault:
        message = f"{self._wanted.name}: {self._binding.origin} has no readings for customer {quoted(customer)}"
        hint = "add them, or take the customer out of the table; names must match exactly, so 007 is not 7"
        found = error("missing-customer", message, self._binding.spec.span, hint)
        return Fault("missing", EVERYWHERE, lambda _: found)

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
        return table_source(table, self._settings, self._wanted.zone)

    def _series(self, frame: pl.DataFrame, origin: str) -> Series:
        source, wanted = self._source(frame), self._wanted
        series = source_series([source], origin, self._settings, wanted, source.findings, wanted.unit)
        return with_axis(series, origin, wanted)

    def _together(self, frame: pl.DataFrame, spans: list[_Span], ids: list[str]) -> Iterator[Group]:
        present = [at for at, (_, count) in enumerate(spans) if count]
        for at in present[:: len(present) // _TRIES + 1]:
            self._roles = self._roles or self._roles_in(frame.slice(*spans[at]))
        if not (roles := self._roles) or not present:
            return
        keys = keys_of(frame, (*roles.keys, OVERFULL) if OVERFULL in frame.columns else roles.keys)
        own = [frame[name] for name in roles.own]
        alike: dict[tuple[int, int], list[tuple[int, Array]]] = defaultdict(list)
        for at in present:
            if all(column.slice(*spans[at]).n_unique() == 1 for column in own):
                times = keys.slice(*spans[at]).to_numpy()
                alike[len(times), int(times.sum())].append((at, times))
        for signature, candidates in alike.items():
            # Learning a list of times costs as much as reading two customers.
            if signature not in self._patterns and len(candidates) > 1:
                at, times = candidates[0]
                self._learn(signature, times, frame.slice(*spans[at]), roles.value)
        values, scale = numbers_of(frame[roles.value], self._settings.decimal, self._binding.separator)
        values = values.alias(roles.value)
        patterns = sorted(filter(None, self._patterns.values()), key=lambda pattern: len(pattern.keys))
        for signature, candidates in alike.items():
            pattern, members, rows = self._patterns.get(signature), [], []
            for at, times in candidates:
                fits = ((each, each.rows_of(times)) for each in ([pattern] if pattern else patterns))
                if fit := next(((each, order) for each, order in fits if order is not None), None):
                    member = _Member(at, ids[at], frame, spans[at], fit[1])
                    cells = values.slice(*spans[at])
                    if pattern and not cells.has_nulls() and _is_sound(row := cells.to_numpy()[member.order]):
                        members.append(member)
                        rows.append(row)
                    else:
                        yield from self._with_gaps(fit[0].timetable, member, cells, scale)
            if pattern and members:
                numbers = plain_rows(np.stack(rows))[0].scaled(scale)
                sample = partial(self._sample, pattern.timetable, numbers, members)
                yield Group(np.array([member.position for member in members]), sample)

    def _with_gaps(self, timetable: Timetable, member: _Member, cells: pl.Series, scale: Fraction) -> Iterator[Group]:
        """Nothing unless all that is amiss is rows that are absent, or cells that are blank."""
        rows = np.arange(len(cells))[member.order] if isinstance(member.order, slice) else member.order
        kept = np.flatnonzero(rows >= 0)
        cells = cells.gather(rows := rows[kept])
        numbers = cells.fill_null(0).to_numpy()
        blank = cells.is_null().to_numpy() | ~np.isfinite(numbers)
        texts = member.frame[cells.name].gather(member.span[0] + rows[blank]).cast(pl.String).fill_null("")
        if blank.all() or rises(numbers[~blank]) or not all(is_blank(text.strip()) for text in texts.unique()):
            return
        own = replace(member, order=rows)
        readings = timetable.ones.readings.taken(kept)
        exact = plain_rows(np.where(blank, 0, numbers)[None])[0].moved(lambda array: array[0]).scaled(scale)
        readings = replace(
            readings,
            numbers=(exact * readings.numbers).multiplied_out(),
            flags=readings.flags | flag_where(blank, Flag.EMPTY),
            origin=partial(self._place, own),
        )
        yield Group.of_one(
            own.position, partial(recorded, readings, self._origin(own.name), self._settings, self._wanted)
        )

    def _place(self, member: _Member, position: int) -> ReadingOrigin:
        row = member.frame.row(member.span[0] + int(np.arange(member.span[1])[member.order][position]), named=True)
        file, cell = self._binding.files[row[FILE]], row[self._roles.value] if self._roles else None
        return ReadingOrigin(f"row {row[LINE]} of {file}", Span(file, row[LINE]), "" if cell is None else str(cell))

    def _sample(self, timetable: Timetable, numbers: Exact, members: list[_Member], grid: Grid) -> Sample:
        """The faults are everyone's, but each customer's error cites that customer's own rows."""

        def explain(rank: int, customer: int) -> Diagnostic:
            readings = replace(timetable.ones.readings, origin=partial(self._place, members[customer]))
            own = replace(timetable.ones, origin=self._origin(members[customer].name), readings=readings)
            return own.sample(grid).faults[rank].explain(0)

        sample = timetable.sample(numbers, grid)
        faults = (replace(fault, explain=partial(explain, rank)) for rank, fault in enumerate(sample.faults))
        return replace(sample, faults=tuple(faults))

    def _roles_in(self, frame: pl.DataFrame) -> _Roles | None:
        try:
            source = self._source(frame)
            chosen = ChannelChooser(source, self._settings, self._wanted, self._wanted.unit).channels()
        except LeafwiseError:
            return None
        names = {name.strip(): name for name in frame.columns if name not in (FILE, LINE, OVERFULL)}
        if self._wanted.axis or chosen[0].column not in names:
            return None
        measured = {channel.column for channel in source.channels if "multiplier" not in words(channel.column)}
        rest = [name for plain, name in names.items() if plain not in measured]
        picked_by = self._settings.locations or (self._settings.column and self._settings.column not in measured)
        own = tuple(name for name in rest if words(name) & _ABOUT_THE_CUSTOMER and not picked_by)
        return _Roles(names[chosen[0].column], tuple(name for name in rest if name not in own), own)

    def _learn(self, signature: tuple[int, int], keys: Array, rows: pl.DataFrame, value: str) -> None:
        def read(numbers: Array) -> Series:
            return self._series(rows.with_columns(pl.Series(value, numbers)), self._binding.origin)

        if len(self._patterns) >= _MOST_PATTERNS:
            del self._patterns[next(iter(self._patterns))]
        timetable = Timetable.of(read, len(keys))
        self._patterns[signature] = TimePattern.of(keys, timetable) if timetable else None


def _is_sound(row: Array) -> bool:
    return bool(np.isfinite(row.sum())) and not rises(row)
