"""Class profiles: a value for each month, kind of day and time of day, which follows the local clock."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial

import numpy as np

from leafwise.diagnostics import LeafwiseError, Span, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import side_of, words
from leafwise.readers.layouts.channels import ChannelCells, channels_of
from leafwise.readers.readings import DataSource, Readings
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import DAY_NAMES, name_number, parse_clock
from leafwise.readers.times.interval_lengths import commonest
from leafwise.readers.times.time_columns import TimeColumns, month_number
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, Period, grid

_KINDS = {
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
    """In order: a number for each month, day of the week and time of day that has a row."""
    rows: Array
    step: int

    def over(self, period: Period, zone: tzinfo) -> Readings:
        times = grid(period, zone, self.step)
        days = np.array([(day.month - 1) * 7 + day.weekday() for day in times.dates])
        wanted = days[times.day_numbers] * DAY + times.minutes * 60
        firsts = np.searchsorted(self.keys, wanted)
        # Two rows for one slot are enough to show a conflict; a slot with none is a gap.
        counts = np.searchsorted(self.keys, wanted, side="right") - firsts
        positions = np.repeat(np.arange(len(times)), counts)
        within = np.arange(len(positions)) - np.repeat(np.cumsum(counts) - counts, counts)
        readings = self.slots.taken(self.rows[firsts[positions] + within])
        return replace(readings, starts=times.edges[positions], ends=times.edges[positions + 1])


def weekdays(text: str) -> range | None:
    """The days of the week, Monday being 0, that a kind of day stands for."""
    text = text.lower().replace("_", " ")[:40].rstrip(".")
    for spelling, days in _KINDS.items():
        if re.fullmatch(spelling, text.replace("-", " ")):
            return days
    ends = [name_number(word.strip().removesuffix("s"), DAY_NAMES) for word in re.split(r"-|–| to ", text)]
    first, last = ends[0], ends[-1]
    return None if first is None or last is None or len(ends) > 2 or first > last else range(first, last + 1)


def profile_source(table: TextTable, found: TimeColumns, settings: BindingKeys) -> DataSource | None:
    """None if the table is not a profile."""
    kinds = next((c for c in table.columns if c.mostly(lambda text: weekdays(text) is not None)), None)
    kinds = kinds or next((c for c in table.columns if words(c.name) in ({"day", "type"}, {"daytype"})), None)
    months = found.parts.get("month")
    if not found.clocks or not (kinds or months):
        return None
    clock = min(found.clocks, key=lambda column: side_of(column.heading) == "end")
    timed = clock.where(parse_clock)
    if months:
        timed &= months.where(month_number)
    rows = np.flatnonzero(timed)
    if not len(rows):
        return None
    seconds = np.array([(parse_clock(text) or (0,))[0] for text in clock.texts])[clock.codes][rows]
    month_numbers = np.array([month_number(t) or 0 for t in months.texts])[months.codes][rows] if months else None
    table, kinds = table.taken(rows), kinds and kinds.taken(rows)
    days = _days(kinds, table)
    step = settings.every or commonest(np.diff(np.unique(seconds))) or HOUR
    if HOUR % step or step % 60:
        message = f"the times of day in {table.name} are not an hour, or an even part of one, apart"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "give a row for each hour"))
    starts = seconds - step * _ends(seconds, step, settings.stamps or side_of(clock.heading), table)
    in_months = np.ones((len(rows), 12), bool) if month_numbers is None else month_numbers[:, None] == np.arange(1, 13)

    findings = []
    if not days.any(axis=1).all():
        message = f"the holiday rows of {table.name} are not used: a holiday counts as its day of the week"
        findings.append(warning("skipped-data", message))
    slots = (in_months.argmax(axis=1) * 128 + days @ (1 << np.arange(7))) * 2 * DAY + seconds
    taken = found.names | ({kinds.name} if kinds else set())
    channels = channels_of(table, taken, slots, settings, partial(_profile, starts, step, in_months, days, table))
    return DataSource(table.name, "class profile", tuple(channels), tuple(findings))


def _days(kinds: Column | None, table: TextTable) -> Array:
    """For each row, whether it holds on each day of the week."""
    if kinds is None:
        return np.ones((len(table), 7), dtype=bool)
    spans = [weekdays(text) for text in kinds.texts]
    if None in spans:
        row = int((kinds.codes == spans.index(None)).argmax())
        message = f"{table.where(row)} has {quoted(kinds[row])}, which is not a kind of day"
        hint = "write Weekday, Weekend, a day such as Saturday, or days such as Mon-Fri"
        raise LeafwiseError(error("bad-cell", message, table.span(row), hint))
    return np.array([[day in (span or ()) for day in range(7)] for span in spans])[kinds.codes]


def _ends(seconds: Array, step: int, side: str, table: TextTable) -> bool:
    """Whether the times end their intervals."""
    seen = "start" if seconds.min() == 0 else "end" if seconds.max() == DAY else ""
    if (seen and side and seen != side) or not (seen or side) or seconds.max() - seconds.min() > DAY - step:
        message = f"the times of day in {table.name} do not show whether they start or end their intervals"
        hint = "number the hours 0 to 23 for their starts, or 1 to 24 for their ends, under a heading that agrees"
        raise LeafwiseError(error("ambiguous-time", message, Span(table.files[0]), hint))
    return (seen or side) == "end"


def _profile(starts: Array, step: int, months: Array, days: Array, table: TextTable, cut: ChannelCells) -> Profile:
    starts = starts[cut.rows]
    if len(starts) > 2 * 12 * 7 * DAY // step:
        message = f"{table.name} has far more rows than a profile has months, days and times"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "give each row its full date"))
    rows, month, day = np.nonzero(months[cut.rows][:, :, None] & days[cut.rows][:, None, :])
    keys = (month * 7 + day) * DAY + starts[rows]
    order = np.argsort(keys, kind="stable")
    slots = Readings(starts, starts + step, cut.numbers, cut.flags, cut.origin, cut.findings)
    return Profile(slots, keys[order], rows[order], step)
