"""Tables whose rows are dated: meter exports, NYISO's prices, and the like."""

import re
from datetime import tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import folded, unit_in
from leafwise.readers.layouts.channels import ChannelCells, channels_of, value_columns
from leafwise.readers.numbers import is_numeral
from leafwise.readers.readings import DataSource, Readings, join_readings
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.clock_changes import BlanksAndZeros
from leafwise.readers.times.interval_lengths import DISPATCH, commonest
from leafwise.readers.times.intervals import TimeContext, to_intervals
from leafwise.readers.times.row_times import RowTimes, is_nyiso
from leafwise.readers.times.stamps import ABSENT
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR

_SUMMARY = re.compile(
    r"(?i)\W*(grand |sub-?|daily |monthly )?(totals?|sum|average|avg|mean|max(imum)?|min(imum)?|peak)\b"
)


def interval_source(
    table: TextTable, times: RowTimes, taken: frozenset[str], settings: BindingKeys, zone: tzinfo | None
) -> DataSource:
    table, times, findings = dated_rows(table, times, taken, settings)
    context = TimeContext(table.name, settings, zone, is_nyiso(table))

    def read(cut: ChannelCells) -> Readings:
        untimed = Readings(cut.rows, cut.rows, cut.numbers, cut.flags, cut.origin, cut.findings)
        own, parts = times.taken(cut.rows), []
        for picks in _of_one_step(own, table.file_numbers[cut.rows]):
            part = untimed.taken(picks)
            parts.append(
                to_intervals(own.taken(picks), BlanksAndZeros.of(part.numbers, part.flags), context).applied(part)
            )
        return join_readings(parts)

    slots = times.stamps.wall_times - np.where(times.stamps.zoned, times.stamps.offsets, 0)
    channels = tuple(channels_of(table, taken, slots, settings, read))
    return DataSource(table.name, "NYISO prices" if context.nyiso else "interval table", channels, findings)


def dated_rows(
    table: TextTable, times: RowTimes, taken: frozenset[str], settings: BindingKeys
) -> tuple[TextTable, RowTimes, tuple[Diagnostic, ...]]:
    """Leaves out totals, footnotes and rows with no readable time. A reading lost this way shows as a gap."""
    dated = times.stamps.days != ABSENT
    summaries = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if column.name in taken or len(column.texts) < 50:
            summary = column.where(_SUMMARY.match)
            summaries |= summary if column.name in taken else summary & ~dated
    dated &= ~summaries
    if dated.all():
        return table, times, ()
    if not dated.any():
        message = f"no row of {table.name} has a date that can be read"
        raise LeafwiseError(error("unknown-layout", message, table.span(0), "write times like 2017-11-01 00:00"))

    kept = table.taken(np.flatnonzero(dated))
    values = [table.columns[kept.columns.index(column)] for column in value_columns(kept, taken, settings)]
    names = {folded(column.name) for column in table.columns}
    undated = np.flatnonzero(~dated & ~summaries)
    lost, headed = np.zeros(len(undated), dtype=bool), np.zeros(len(undated), dtype=bool)
    for column in values:
        cells = column.taken(undated)
        lost |= cells.where(is_numeral)
        headed |= cells.where(lambda text: not is_numeral(text) and (unit_in(text) or folded(text) in names))
    if len(headings := undated[headed & ~lost & (undated < np.flatnonzero(dated)[-1])]):
        message = f"{table.where(headings[0])} starts another table, whose headings differ from the first"
        hint = "put each table in a file of its own"
        raise LeafwiseError(error("unknown-layout", message, table.span(headings[0]), hint))
    findings = []
    if len(rows := undated[lost]):
        message = f"{table.where(rows[0])} is left out, having no time that can be read: "
        message += quoted(", ".join(table.cells(rows[0])))
        message += f"; so it is with {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
        findings.append(warning("skipped-data", message, table.span(rows[0]), "mend the time, if it is a reading"))
    return kept, times.taken(np.flatnonzero(dated)), tuple(findings)


def _of_one_step(times: RowTimes, files: Array) -> list[Array]:
    """The rows in groups, since one file may have hours and the next five minutes."""
    steps = np.minimum(np.abs(np.diff(times.stamps.wall_times)), DAY)
    inside = (files[1:] == files[:-1]) & (steps > 0)
    usual = commonest(steps[inside])
    if times.ends or files[0] == files[-1] or not usual:
        return [np.arange(len(files))]
    by_file = np.full(files.max() + 1, usual)
    for number in np.unique(files[1:][inside & (steps != usual)]).tolist():
        rows = slice(*np.searchsorted(files, [number, number + 1]))
        step = commonest(np.diff(np.unique(times.stamps.wall_times[rows])))
        # A file of a few rows may be all gaps, and one of dispatch intervals may end in longer look-ahead ones.
        if step <= HOUR and rows.stop - rows.start >= 23 and (step == HOUR or usual != DISPATCH or times.side):
            by_file[number] = step
    return [np.flatnonzero(by_file[files] == step) for step in np.unique(by_file[files])]
