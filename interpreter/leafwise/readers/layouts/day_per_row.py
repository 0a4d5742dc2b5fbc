"""Tables with a row for each day and a column for each time of day, turned into a row for each reading."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from leafwise.readers.column_headings import side_of, unit_in, words
from leafwise.readers.tables.header_row import FEWEST_HOUR_COLUMNS
from leafwise.readers.tables.table import Column, TextEncoder, TextTable
from leafwise.readers.times.date_formats import has_clock, hour_heading, hour_number, without_unit

_SUMMARIES = frozenset({"total", "sum", "min", "minimum", "max", "maximum", "avg", "average", "mean", "peak", "daily"})


def unpivot_days(table: TextTable) -> TextTable:
    """Any other table is returned as it is."""
    if len(table.columns) <= FEWEST_HOUR_COLUMNS:
        return table
    readings, times = _by_number(table) or _by_clock(table)
    others = [column for column in table.columns if column not in readings]
    # Beside a time of day, numbered columns are meters or customers.
    if len(readings) < FEWEST_HOUR_COLUMNS or any(
        c.mostly(has_clock) and not words(c.name) & _SUMMARIES for c in others
    ):
        return table
    summaries = [column for column in others if words(column.name) & _SUMMARIES]

    coder = TextEncoder()
    cells = np.stack([coder.codes(column.texts)[column.codes] for column in readings], axis=1).reshape(-1)
    totals = [column for column in summaries if words(column.name) & {"total", "sum"}]
    units = {unit_in(c.heading) for c in readings} - {None} or {unit_in(c.heading) for c in totals} - {None}
    values = Column("value", list(coder), cells, str(units.pop()) if len(units) == 1 else "")
    kept = replace(table, columns=tuple(column for column in others if column not in summaries))
    kept = kept.taken(np.repeat(np.arange(len(table)), len(readings)))
    return replace(kept, columns=(*kept.columns, replace(times, codes=np.tile(times.codes, len(table))), values))


def _by_number(table: TextTable) -> tuple[list[Column], Column] | None:
    """Columns such as `kWh 1` to `kWh 96`, and the number of each."""
    runs: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in table.columns:
        if found := re.fullmatch(r"(\D{0,20})([0-9]{1,3})(\D{0,20})", column.name):
            runs[f"{found[1]} {found[3]}".lower()][column] = found[2]
    run = max(runs.values(), key=len, default={})
    hours = len(run) <= 25 and all(hour_heading(column.name) is not None for column in run)
    if len(run) < 24 or hours:
        return None
    whole_day = any(len(run) in (24 * each, 25 * each) for each in (1, 2, 4, 12))
    return list(run) if whole_day else [], Column.of("interval", run.values())


def _by_clock(table: TextTable) -> tuple[list[Column], Column]:
    """Columns such as `HE 1` or `00:15`, and the time of each."""
    columns = [column for column in table.columns if hour_heading(column.name) is not None]
    spelt = [without_unit(column.name) for column in columns]
    side = side_of(columns[0].name) if columns else ""
    if all(hour_number(text) is not None for text in spelt):
        return columns, Column.of(f"hour {side}".strip(), (str(hour_number(text)) for text in spelt))
    texts = [text if hour_number(text) is None else f"{hour_number(text)}:00" for text in spelt]
    return columns, Column.of(f"time {side}".strip(), texts)
