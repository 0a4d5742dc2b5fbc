"""Tables whose rows are dated: meter exports, NYISO's prices, and the like."""

import re
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import folded, unit_in
from leafwise.readers.layouts.channels import source_of
from leafwise.readers.layouts.column_roles import value_columns
from leafwise.readers.numbers import is_numeral
from leafwise.readers.readings import DataSource, Readings, join_readings
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.interval_lengths import DISPATCH, commonest
from leafwise.readers.times.intervals import TimeContext, with_times
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamps import ABSENT
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR

_SUMMARY = re.compile(
    r"(?i)\W*(grand |sub-?|daily |monthly )?(totals?|sum|average|avg|mean|max(imum)?|min(imum)?|peak)\b"
)


def interval_source(
    table: TextTable, times: RowTimes, time_names: set[str], binding: BindingKeys, zone: tzinfo | None
) -> DataSource:
    table, times, findings = dated_rows(table, times, time_names, binding)
    context = TimeContext(table.name, binding, zone, table.publisher.dispatch)

    def read(cells: Readings) -> Readings:
        assert cells.rows is not None
        channel_times = times.taken(cells.rows)
        groups = _group_by_step(channel_times, table.file_numbers[cells.rows])
        return join_readings([with_times(cells.taken(group), channel_times.taken(group), context) for group in groups])

    slots = times.stamps.wall_times - np.where(times.stamps.zoned, times.stamps.offsets, 0)
    return replace(source_of(table, time_names, slots, binding, read), findings=findings)


def dated_rows(
    table: TextTable, times: RowTimes, time_names: set[str], binding: BindingKeys
) -> tuple[TextTable, RowTimes, tuple[Diagnostic, ...]]:
    """The table without totals, footnotes and rows with no readable time. A reading lost so shows as a gap."""
    dated = times.stamps.days != ABSENT
    summaries = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if column.name in time_names:
            summaries |= column.where(_SUMMARY.match)
        elif len(column.texts) < 50:
            summaries |= column.where(_SUMMARY.match) & ~dated
    dated &= ~summaries
    if dated.all():
        return table, times, ()
    if not dated.any():
        message = f"no row of {table.name} has a date that can be read"
        raise LeafwiseError(error("unknown-layout", message, table.span(0), "write times like 2017-11-01 00:00"))

    dated_positions = np.flatnonzero(dated)
    kept = table.taken(dated_positions)
    values = [table.columns[kept.columns.index(column)] for column in value_columns(kept, time_names, binding)]
    findings = _check_undated(table, values, np.flatnonzero(~dated & ~summaries), dated_positions[-1])
    return kept, times.taken(dated_positions), findings


def _check_undated(table: TextTable, values: list[Column], undated: Array, last_dated: int) -> tuple[Diagnostic, ...]:
    """Refuses a second table's headings among the undated rows, and warns of those that hold a number."""
    names = {folded(column.name) for column in table.columns}
    has_number, has_heading = np.zeros(len(undated), dtype=bool), np.zeros(len(undated), dtype=bool)
    for column in values:
        cells = column.taken(undated)
        has_number |= cells.where(is_numeral)
        has_heading |= cells.where(lambda text: not is_numeral(text) and (unit_in(text) or folded(text) in names))
    if len(headings := undated[has_heading & ~has_number & (undated < last_dated)]):
        message = f"{table.where(headings[0])} starts another table, whose headings differ from the first"
        hint = "put each table in a file of its own"
        raise LeafwiseError(error("unknown-layout", message, table.span(headings[0]), hint))
    if not len(rows := undated[has_number]):
        return ()
    row_text = quoted(", ".join(table.cells(rows[0])))
    message = f"{table.where(rows[0])} is left out, having no time that can be read: {row_text}"
    if len(rows) > 1:
        message += f"; so it is with {counted(len(rows) - 1, 'more row')}"
    return (warning("skipped-data", message, table.span(rows[0]), "mend the time, if it is a reading"),)


def _group_by_step(times: RowTimes, files: Array) -> list[Array]:
    """The rows grouped by their step, since one file may have hours and the next five minutes."""
    steps = np.minimum(np.abs(np.diff(times.stamps.wall_times)), DAY)
    same_file = (files[1:] == files[:-1]) & (steps > 0)
    usual = commonest(steps[same_file])
    if times.ends or times.step or files[0] == files[-1] or not usual:
        return [np.arange(len(files))]
    by_file = np.full(files.max() + 1, usual)
    for number in np.unique(files[1:][same_file & (steps != usual)]).tolist():
        rows = slice(*np.searchsorted(files, [number, number + 1]))
        step = commonest(np.diff(np.unique(times.stamps.wall_times[rows])))
        # A file of a few rows may be all gaps, and one of dispatch intervals may end in longer look-ahead ones.
        if step <= HOUR and rows.stop - rows.start >= 23 and (step == HOUR or usual != DISPATCH or times.side):
            by_file[number] = step
    return [np.flatnonzero(by_file[files] == step) for step in np.unique(by_file[files])]
