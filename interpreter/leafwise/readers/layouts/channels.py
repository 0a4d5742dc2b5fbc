"""Splits a table into channels: finds the columns of readings, and the columns that tell series apart."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from leafwise import limits
from leafwise.diagnostics import Diagnostic, listed, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import (
    ASIDE_WORDS,
    COMPONENT_WORDS,
    COST_WORDS,
    PRICE_WORDS,
    USAGE_WORDS,
    exact_unit,
    unit_in,
    words,
)
from leafwise.readers.files import check_count
from leafwise.readers.numbers import Numerals, is_blank, is_numeral, parse_numerals, unit_after
from leafwise.readers.publishers import is_nyiso
from leafwise.readers.readings import Channel, Flag, ReadingOrigin, Readings, RecurringReadings, flag_where
from leafwise.readers.tables.table import Column, TextTable, distinct_rows
from leafwise.values.currencies import SIGNS
from leafwise.values.exact import Exact
from leafwise.values.integers import Array, Mask
from leafwise.values.series import Label
from leafwise.values.units import Unit, parse_unit

_OWNERS = frozenset({"meter", "account", "customer", "site", "premise", "stratum", "class", "mpan", "nmi", "esiid"})
_IDENTIFIERS = _OWNERS | {"uid", "ptid", "number", "no", "zip", "code", "channel", "index", "unnamed"}
_MEASURES = USAGE_WORDS | {"demand", "reading", "generation", "export", "received"}
_PLACES = frozenset({"location", "zone", "node", "pnode", "bus", "hub"})
_FLOWS = frozenset({"channel", "direction", "flow", "register"})
_UNITS = frozenset({"unit", "units", "uom"})
_REMARKS = frozenset(
    {"note", "notes", "quality", "status", "flag", "flags", "estimated", "estimate", "comment", "qual"}
)
_TIME_OF_USE = re.compile(r"(?i)\b((on|off|mid|part)[-_ ]?peak|shoulder)\b|^(peak|on|off)$")
_ONE_OR_BLANK = re.compile(r"(1([.,]0*)?)?")
_ESTIMATED = re.compile(r"(?i)(?<!not )(?<!non-)\b(estimat\w*|est|interpolated|substituted?)\b")


@dataclass(frozen=True, eq=False)
class ChannelCells:
    """One column's cells in the rows of one series."""

    rows: Array
    numbers: Exact
    flags: Array
    origin: Callable[[int], ReadingOrigin]
    findings: tuple[Diagnostic, ...]


def value_columns(table: TextTable, time_names: set[str], binding: BindingKeys) -> list[Column]:
    """The columns of numbers that are measurements, leaving out the time columns."""

    def holds_data(column: Column) -> bool:
        heading, stated = words(column.name), unit_in(column.heading)
        if column.name.casefold() == binding.column.casefold():
            return True
        describes = heading & (_IDENTIFIERS | _REMARKS | _PLACES | _UNITS) and not heading & (_MEASURES | PRICE_WORDS)
        if not stated and (describes or heading & {"version", "address", "id"}):
            return False
        cells = [cell for cell in column.sample() if not is_blank(cell)]
        if not cells:
            return bool(stated or heading & _MEASURES)
        return 2 * sum(map(is_numeral, cells)) >= len(cells)

    return [column for column in table.columns if column.name not in time_names and holds_data(column)]


def channels_of(
    table: TextTable,
    time_names: set[str],
    slots: Array,
    binding: BindingKeys,
    reader: Callable[[ChannelCells], Readings | RecurringReadings],
) -> Iterator[Channel]:
    """A channel for each column of readings in each series. Rows of the same time share their number in `slots`."""
    values = value_columns(table, time_names, binding)
    others = [column for column in table.columns if column.name not in time_names and column not in values]
    units = next((column for column in others if words(column.name) & _UNITS and column.mostly(exact_unit)), None)
    text_columns = [column for column in others if column is not units and not words(column.name) & _REMARKS]
    names, identifiers = _naming_columns(text_columns, units, slots)
    keys = [*(identifiers or names[:1]), *names[1:]]
    if units and len(units.texts) > 1:
        units = _filled_down(units.mapped(lambda text: str(exact_unit(text) or text)))
        keys.append(units)
    row_flags = flag_where(table.overfull, Flag.OVERFULL) | flag_where(_estimated(others, len(table)), Flag.ESTIMATED)
    unused = [column for column in text_columns if column not in (*names, *identifiers)]
    findings = tuple(_ignored_column_warnings(table, unused))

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

        return reader(ChannelCells(rows, numbers, flags, origin, parsed.findings + findings))

    stated = {column: _stated_unit(column, table) for column in values}
    title_unit = _unit_in_title(table)
    # A unit that is given outside the heading is that of the readings, and not of the weather beside them.
    measured = [column for column in values if not words(column.name) & ASIDE_WORDS]
    measured = [column for column in measured if words(column.name) & (_MEASURES | PRICE_WORDS)] or measured
    constants = tuple(column.texts[0] for column in text_columns if len(column.texts) == 1 and column.texts[0])
    first_rows, groups = distinct_rows(keys, len(table))
    check_count(len(first_rows) * len(values), f"the list of series in {table.name}", limits.SERIES_IN_FILE)
    parts = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    for first, rows in zip(first_rows.tolist(), parts, strict=True):
        label = _label(names, identifiers, rows)
        row_names = [column[first] for column in names]
        named_unit = next(filter(None, map(unit_in, row_names)), title_unit)
        row_unit = exact_unit(units[first]) if units else named_unit
        for column in values:
            unit = stated[column] or (row_unit if column in measured else None)
            if units and row_unit and measured == [column] and row_unit != unit:
                unit = None  # The heading and the row disagree.
            yield Channel(column.name, unit, partial(read, column, unit, rows), label, (*constants, *row_names))


def _filled_down(column: Column) -> Column:
    """The column with each empty cell taking the one above. A row with no reading often has no unit either."""
    filled = column.where(bool)
    latest = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), filled.argmax()))
    return column.taken(latest)


def _naming_columns(columns: list[Column], units: Column | None, slots: Array) -> tuple[list[Column], list[Column]]:
    """The columns that name a series, its location first; and the one that has its PTID, if any."""
    size = len(slots)
    identifiers = [column for column in columns if "ptid" in words(column.name)][:1]
    places = _PLACES | {"name"} if identifiers else _PLACES
    rest = [column for column in columns if column not in identifiers]
    # On-peak and off-peak rows are one series, whatever their column is called.
    plain = [column for column in rest if not column.mostly(_TIME_OF_USE.search)]
    located = [column for column in plain if words(column.name) & places]
    names = sorted(located, key=lambda column: (-len(column.texts), not column.mostly(str.isupper)))[:1]
    if identifiers and not names:
        names = identifiers
    names += [column for column in plain if words(column.name) & _FLOWS and len(column.texts) > 1]

    # Any other column names a series if it tells apart rows that have the same time.
    candidates = [column for column in rest if column not in names and 1 < len(column.texts) <= size // 2]
    if not candidates:
        return names, identifiers
    time_column = Column("", [""] * size, np.unique(slots, return_inverse=True)[1])
    known = [time_column, *identifiers, units] if units else [time_column, *identifiers]

    def count_distinct(columns: list[Column]) -> int:
        return len(distinct_rows([*known, *columns], size)[0])

    distinct = count_distinct(names)
    for column in sorted(candidates, key=lambda column: (not words(column.name) & _OWNERS, len(column.texts))):
        if distinct < size and (with_column := count_distinct([*names, column])) > 1.1 * distinct:
            names, distinct = [*names, column], with_column
    return names, identifiers


def _label(names: list[Column], identifiers: list[Column], rows: Array) -> Label | None:
    if not names:
        return None
    # A bus that was renamed keeps its PTID, and goes by its latest name.
    spellings = [names[0].texts[code] for code in np.unique(names[0].codes[rows]).tolist()]
    numbers = [column[rows[0]].removesuffix(".0") for column in identifiers]
    name = " / ".join(column[rows[-1]] for column in names) or "".join(numbers)
    aliases = (*numbers, *spellings) if len(names) == 1 else ()
    return Label(name, tuple(alias for alias in aliases if alias not in (name, "")))


def _stated_unit(column: Column, table: TextTable) -> Unit | None:
    unit = unit_in(column.heading)
    if unit is None and (unit := unit_after(column.sample())) and unit.text == "%":
        # Among percentages, a bare 0.18 may well be 18%, so they do not speak for it.
        bare = (text for text in column.texts if is_numeral(text) and "%" not in text and text.strip("0.,"))
        unit = None if any(bare) else unit
    heading = words(column.name)
    if unit is None and heading & (COMPONENT_WORDS | {"lbmp"}) and (is_nyiso(table) or heading == {"lbmp"}):
        return parse_unit("$/MWh")
    if unit is None and heading & COST_WORDS:
        return next((parse_unit(sign) for sign in SIGNS if _is_mostly_signed(column, sign)), None)
    return unit


def _is_mostly_signed(column: Column, sign: str) -> bool:
    return column.mostly(lambda text: sign in text)


def _unit_in_title(table: TextTable) -> Unit | None:
    lines = [line for line in table.title if words(line) & _UNITS or re.search(r"[(\[]|\bin\b", line)]
    units = set(map(unit_in, lines)) - {None}
    return units.pop() if len(units) == 1 else None


def _estimated(columns: list[Column], size: int) -> Mask:
    flagged = np.zeros(size, dtype=bool)
    for column in columns:
        heading = words(column.name)
        if heading & {"estimated", "estimate"}:
            flagged |= column.where(lambda text: text.lower() in ("y", "yes", "true", "1", "e", "*", "x"))
        if heading & (_REMARKS | {"type", "read", "source"}):
            flagged |= column.where(lambda text: text == "E" or _ESTIMATED.search(text))
    return flagged


def _ignored_column_warnings(table: TextTable, unused: list[Column]) -> Iterator[Diagnostic]:
    for column in unused:
        if words(column.name) & _OWNERS and len(owners := [text for text in column.texts if text]) > 1:
            message = f"{table.name} has rows for {column.name} {listed(owners, most=3)}, which are read as one series"
            yield warning("assumed-column", message, hint="if they are not one, put each in a file of its own")
    for column in table.columns:
        if "multiplier" in words(column.name) and not all(map(_ONE_OR_BLANK.fullmatch, column.texts)):
            message = f"column {quoted(column.name)} of {table.name} is not applied: the readings are taken as they are"
            yield warning("assumed-unit", message, hint="if they are not multiplied yet, do so in the file")
