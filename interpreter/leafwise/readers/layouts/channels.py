"""Splits a table into channels: one for each column of readings in each series."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

from leafwise import limits
from leafwise.diagnostics import Diagnostic, listed, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import COMPONENT_WORDS, PRICE_WORDS, exact_unit, unit_in, words
from leafwise.readers.files import check_count
from leafwise.readers.layouts.column_roles import (
    OWNER_WORDS,
    REMARK_WORDS,
    estimated_rows,
    measured_columns,
    own_unit_columns,
    passed_over,
    stated_unit,
    unit_columns,
    unit_in_title,
    value_columns,
)
from leafwise.readers.layouts.series_names import RowGroup, naming_columns, row_groups
from leafwise.readers.numbers import Numerals, is_blank, parse_numerals
from leafwise.readers.publishers import is_headed
from leafwise.readers.readings import (
    WHOLE_PRICE,
    Channel,
    DataSource,
    Flag,
    ReadingOrigin,
    Readings,
    RecurringReadings,
    flag_where,
)
from leafwise.readers.tables.blocks import BLOCK_HEADING
from leafwise.readers.tables.table import Column, TextTable, distinct_rows
from leafwise.values.integers import Array
from leafwise.values.units import Unit

_ONE_OR_BLANK = re.compile(r"(1([.,]0*)?)?")

_Timer = Callable[[Readings], Readings | RecurringReadings]
"""Gives a channel's untimed readings their times, by their `rows`."""


def source_of(table: TextTable, time_names: set[str], slots: Array, binding: BindingKeys, timer: _Timer) -> DataSource:
    """The table's channels. Rows of the same time share their number in `slots`."""
    publisher, values = table.publisher, value_columns(table, time_names, binding)
    others = [column for column in table.columns if column.name not in time_names and column not in values]
    units = unit_columns(others)
    measures = [
        column for column in others if column.name == BLOCK_HEADING or is_headed(column.name, publisher.measure)
    ]
    text_columns = [
        column for column in others if column not in (*units, *measures) and not words(column.name) & REMARK_WORDS
    ]
    own_units = own_unit_columns(table, values, units) if len(units) > 1 else {}
    row_units = [column.mapped(_unit_spelling).filled_down() for column in units]
    kinds = [*measures, *row_units]
    names, identifiers = naming_columns(text_columns, kinds, slots, publisher, binding.locations)
    count = len(distinct_rows([*(identifiers or names[:1]), *names[1:], *kinds], len(table))[0])
    check_count(count * len(values), f"the list of series in {table.name}", limits.SERIES_IN_FILE)

    row_flags = flag_where(table.overfull, Flag.OVERFULL) | flag_where(
        estimated_rows(others, len(table)), Flag.ESTIMATED
    )
    unused = [column for column in text_columns if column not in (*names, *identifiers)]
    read = _cell_reader(table, binding, row_flags, tuple(_ignored_column_warnings(table, unused)), timer)
    stated = {column: stated_unit(column, table) for column in values}
    measured, title_unit = measured_columns(values), unit_in_title(table)
    constants = tuple(column.texts[0] for column in text_columns if len(column.texts) == 1 and column.texts[0])
    has_price = any(words(column.name) & PRICE_WORDS for column in values)

    def channel(group: RowGroup, column: Column) -> Channel:
        rows, measure = group.rows, group.kind[0] if measures else ""
        row_unit = next(filter(None, map(unit_in, (*group.names, measure))), title_unit)
        if column in own_units:
            row_unit = exact_unit(row_units[units.index(own_units[column])][rows[0]])
            # Beside a column of finer readings, a dash for both the number and its unit is no reading at all.
            kept = rows[~(column.where(is_blank) & own_units[column].where(is_blank))[rows]]
            rows = kept if len(kept) else rows
        elif units:
            row_unit = None if own_units else exact_unit(row_units[0][rows[0]])
        unit = stated[column] or (row_unit if column in measured or column in own_units else None)
        if units and row_unit and (measured == [column] or column in own_units) and row_unit != unit:
            unit = None  # The heading and the row disagree.
        is_component = is_headed(measure, publisher.components) or is_headed(column.name, publisher.components)
        is_component |= has_price and bool(words(column.name) & COMPONENT_WORDS)
        keeps_name = not measure or ("price" in words(column.name) and not is_component)
        tags = (
            *constants,
            *group.names,
            *((measure, column.name, " / ".join((*group.names, measure))) if measure else ()),
        )
        part_of = WHOLE_PRICE if is_component else group.part_of
        return Channel(
            column.name if keeps_name else measure, unit, partial(read, column, unit, rows), group.label, tags, part_of
        )

    channels = tuple(
        channel(group, column) for group in row_groups(names, identifiers, kinds, slots) for column in values
    )
    unread = passed_over(table, time_names, [*values, *names, *identifiers])
    return DataSource(table.name, publisher.layout, channels, passed_over=unread)


def _unit_spelling(text: str) -> str:
    """One spelling for each unit. A row with no reading often has no unit either."""
    return "" if is_blank(text) else str(exact_unit(text) or text)


def _cell_reader(
    table: TextTable, binding: BindingKeys, row_flags: Array, findings: tuple[Diagnostic, ...], timer: _Timer
) -> Callable[[Column, Unit | None, Array], Readings | RecurringReadings]:
    """A function that reads some rows of a column. Each column's numbers are parsed once."""

    @cache
    def numerals(column: Column, unit: Unit | None) -> Numerals:
        where = f"column {quoted(column.name)} of {table.name}"
        return parse_numerals(column.texts, where, binding.decimal, table.separator, unit, len(table))

    def read(column: Column, unit: Unit | None, rows: Array) -> Readings | RecurringReadings:
        parsed, codes = numerals(column, unit), column.codes[rows]
        numbers = parsed.numbers.moved(lambda array: array[codes])
        flags = parsed.flags[codes] | row_flags[rows]

        def origin(position: int) -> ReadingOrigin:
            row = int(rows[position])
            return ReadingOrigin(table.where(row), table.span(row), column[row])

        cells = Readings.untimed(numbers, flags, origin, parsed.findings + findings)
        return timer(replace(cells, rows=rows))

    return read


def _ignored_column_warnings(table: TextTable, unused: list[Column]) -> Iterator[Diagnostic]:
    for column in unused:
        if words(column.name) & OWNER_WORDS and len(owners := [text for text in column.texts if text]) > 1:
            message = f"{table.name} has rows for {column.name} {listed(owners, most=3)}, which are read as one series"
            yield warning("assumed-column", message, hint=f"if they are not one, set location: {owners[0]}")
    for column in table.columns:
        if "multiplier" in words(column.name) and not all(map(_ONE_OR_BLANK.fullmatch, column.texts)):
            message = f"column {quoted(column.name)} of {table.name} is not applied: the readings are taken as they are"
            yield warning("assumed-unit", message, hint="if they are not multiplied yet, do so in the file")
