"""Class profiles: a value for each month, kind of day and time of day, which follows the local clock."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial

import numpy as np

from leafwise.diagnostics import LeafwiseError, Span, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import side_of, words
from leafwise.readers.layouts.channels import source_of
from leafwise.readers.readings import DataSource, Readings
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import DAY_NAMES, name_number, parse_clock
from leafwise.readers.times.interval_lengths import commonest
from leafwise.readers.times.time_columns import TimeColumns, month_number
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, Period, grid

_DAY_TYPES = {
    r"w(ee)?k ?days?|wd|work(ing)? ?days?|business ?days?": range(5),
    r"w(ee)?k ?e?nds?(\W*(and|or)?\W*holidays?)?|we": range(5, 7),
    r"sun(day)?s?\W*(and|or)?\W*hol(iday)?s?": range(6, 7),
    r"all( days)?|every ?day|daily": range(7),
    r"hol(iday)?s?": range(0),
}


@dataclass(frozen=True, eq=False)
class Profile:
    slots: Readings
    keys: Array
    """A sorted number for each month, day of the week and time of day that has a row."""
    rows: Array
    """The row of `slots` for each key."""
    step: int

    def over(self, period: Period, zone: tzinfo) -> Readings:
        times = grid(period, zone, self.step)
        days = np.array([(day.month - 1) * 7 + day.weekday() for day in times.dates])
        needed = days[times.day_numbers] * DAY + times.minutes * 60
        first_keys = np.searchsorted(self.keys, needed)
        # Two rows for one slot are enough to show a conflict; a slot with none is a gap.
        counts = np.searchsorted(self.keys, needed, side="right") - first_keys
        positions = np.repeat(np.arange(len(times)), counts)
        within = np.arange(len(positions)) - np.repeat(np.cumsum(counts) - counts, counts)
        readings = self.slots.taken(self.rows[first_keys[positions] + within])
        return replace(readings, starts=times.edges[positions], ends=times.edges[positions + 1])


def weekdays(text: str) -> range | None:
    """The days of the week, Monday being 0, that a kind of day stands for."""
    text = text.lower().replace("_", " ")[:40].rstrip(".")
    for spelling, days in _DAY_TYPES.items():
        if re.fullmatch(spelling, text.replace("-", " ")):
            return days
    ends = [name_number(word.strip().removesuffix("s"), DAY_NAMES) for word in re.split(r"-|–| to ", text)]
    first, last = ends[0], ends[-1]
    return None if first is None or last is None or len(ends) > 2 or first > last else range(first, last + 1)


def profile_source(table: TextTable, columns: TimeColumns, binding: BindingKeys) -> DataSource | None:
    """The table's channels, or None if it is not a class profile."""
    day_types, months = day_type_column(table), columns.parts.get("month")
    if not columns.clocks or not (day_types or months):
        return None
    clock = min(columns.clocks, key=lambda column: side_of(column.heading) == "end")
    timed = clock.where(parse_clock)
    if months:
        timed &= months.where(month_number)
    rows = np.flatnonzero(timed)
    if not len(rows):
        return None
    seconds = clock.integers(lambda text: time.seconds if (time := parse_clock(text)) else 0)[rows]
    if months:
        in_months = months.integers(lambda text: month_number(text) or 0)[rows, None] == np.arange(1, 13)
    else:
        in_months = np.ones((len(rows), 12), bool)
    table, day_types = table.taken(rows), day_types and day_types.taken(rows)
    days = _weekday_masks(day_types, table)
    step = binding.every or commonest(np.diff(np.unique(seconds))) or HOUR
    if HOUR % step or step % 60:
        message = f"the times of day in {table.name} are not an hour, or an even part of one, apart"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "give a row for each hour"))
    stated_side = binding.stamps or side_of(clock.heading)
    starts = seconds - step if _times_are_ends(seconds, step, stated_side, table) else seconds

    findings = []
    if not days.any(axis=1).all():
        message = f"the holiday rows of {table.name} are not used: a holiday counts as its day of the week"
        findings.append(warning("skipped-data", message))
    weekday_bits = days @ (1 << np.arange(7))
    slots = (in_months.argmax(axis=1) * 128 + weekday_bits) * 2 * DAY + seconds
    time_names = columns.names | ({day_types.name} if day_types else set())
    source = source_of(table, time_names, slots, binding, partial(_profile, starts, step, in_months, days, table))
    return replace(source, layout="class profile", findings=tuple(findings))


def day_type_column(table: TextTable) -> Column | None:
    by_cells = (column for column in table.columns if column.mostly(lambda text: weekdays(text) is not None))
    by_name = (column for column in table.columns if words(column.name) in ({"day", "type"}, {"daytype"}))
    return next(by_cells, None) or next(by_name, None)


def _weekday_masks(day_types: Column | None, table: TextTable) -> Array:
    """For each row, whether it holds on each day of the week."""
    if day_types is None:
        return np.ones((len(table), 7), dtype=bool)
    spans = [weekdays(text) for text in day_types.texts]
    if None in spans:
        row = int((day_types.codes == spans.index(None)).argmax())
        message = f"{table.where(row)} has {quoted(day_types[row])}, which is not a kind of day"
        hint = "write Weekday, Weekend, a day such as Saturday, or days such as Mon-Fri"
        raise LeafwiseError(error("bad-cell", message, table.span(row), hint))
    return np.array([[day in (span or ()) for day in range(7)] for span in spans])[day_types.codes]


def _times_are_ends(seconds: Array, step: int, side: str, table: TextTable) -> bool:
    """Whether the times end their intervals."""
    sides = {side} - {""}
    if seconds.min() == 0:
        sides.add("start")
    elif seconds.max() == DAY:
        sides.add("end")
    if len(sides) != 1 or seconds.max() - seconds.min() > DAY - step:
        message = f"the times of day in {table.name} do not show whether they start or end their intervals"
        hint = "number the hours 0 to 23 for their starts, or 1 to 24 for their ends, under a heading that agrees"
        raise LeafwiseError(error("ambiguous-time", message, Span(table.files[0]), hint))
    return sides == {"end"}


def _profile(starts: Array, step: int, months: Array, days: Array, table: TextTable, cells: Readings) -> Profile:
    assert cells.rows is not None
    starts = starts[cells.rows]
    if len(starts) > 2 * 12 * 7 * DAY // step:
        message = f"{table.name} has far more rows than a profile has months, days and times"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "give each row its full date"))
    rows, month, day = np.nonzero(months[cells.rows][:, :, None] & days[cells.rows][:, None, :])
    keys = (month * 7 + day) * DAY + starts[rows]
    order = np.argsort(keys, kind="stable")
    slots = replace(cells, starts=starts, ends=starts + step, rows=None)
    return Profile(slots, keys[order], rows[order], step)
