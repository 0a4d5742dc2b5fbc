"""Tables with a row for each day and a column for each time of day, turned into a row for each reading."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from leafwise.readers.column_headings import side_of, unit_in, words
from leafwise.readers.tables.header_row import FEWEST_HOUR_COLUMNS
from leafwise.readers.tables.table import Column, TextEncoder, TextTable
from leafwise.readers.times.date_formats import has_clock, hour_heading, hour_number, without_unit
from leafwise.values.units import Unit

_SUMMARIES = frozenset({"total", "sum", "min", "minimum", "max", "maximum", "avg", "average", "mean", "peak", "daily"})


def unpivot_days(table: TextTable) -> TextTable:
    """The table with a row for each reading, if it has a row for each day. Any other table is returned as it is."""
    if len(table.columns) <= FEWEST_HOUR_COLUMNS:
        return table
    readings, times = _numbered_columns(table) or _clock_columns(table)
    others = [column for column in table.columns if column not in readings]
    # Beside a time of day, numbered columns are meters or customers.
    have_times = (column.mostly(has_clock) for column in others if not words(column.name) & _SUMMARIES)
    if len(readings) < FEWEST_HOUR_COLUMNS or any(have_times):
        return table
    summaries = day_summaries(others)

    encoder = TextEncoder()
    cells = np.stack([encoder.recode(column) for column in readings], axis=1).reshape(-1)
    totals = [column for column in summaries if words(column.name) & {"total", "sum"}]
    units = _units(readings) or _units(totals)
    values = Column("value", list(encoder), cells, str(units.pop()) if len(units) == 1 else "")
    kept = replace(table, columns=tuple(column for column in others if column not in summaries))
    kept = kept.taken(np.repeat(np.arange(len(table)), len(readings)))
    return replace(kept, columns=(*kept.columns, replace(times, codes=np.tile(times.codes, len(table))), values))


def day_summaries(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if words(column.name) & _SUMMARIES]


def _units(columns: list[Column]) -> set[Unit]:
    return {unit for column in columns if (unit := unit_in(column.heading))}


def _numbered_columns(table: TextTable) -> tuple[list[Column], Column] | None:
    """Columns such as `kWh 1` to `kWh 96`, and the number of each."""
    runs: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in table.columns:
        if match := re.fullmatch(r"(\D{0,20})([0-9]{1,3})(\D{0,20})", column.name):
            runs[f"{match[1]} {match[3]}".lower()][column] = match[2]
    run = max(runs.values(), key=len, default={})
    are_hours = len(run) <= 25 and all(hour_heading(column.name) is not None for column in run)
    if len(run) < 24 or are_hours:
        return None
    whole_day = any(len(run) in (24 * per_hour, 25 * per_hour) for per_hour in (1, 2, 4, 12))
    return list(run) if whole_day else [], Column.of("interval", run.values())


def _clock_columns(table: TextTable) -> tuple[list[Column], Column]:
    """Columns such as `HE 1` or `00:15`, and the time of each."""
    columns = [column for column in table.columns if hour_heading(column.name) is not None]
    names = [without_unit(column.name) for column in columns]
    side = side_of(columns[0].name) if columns else ""
    if all(hour_number(text) is not None for text in names):
        return columns, Column.of(f"hour {side}".strip(), (str(hour_number(text)) for text in names))
    texts = [text if hour_number(text) is None else f"{hour_number(text)}:00" for text in names]
    return columns, Column.of(f"time {side}".strip(), texts)
