"""Finds the columns of a table that hold readings, their units, and the readings that are marked as estimates."""

import re
from itertools import pairwise

import numpy as np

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
from leafwise.readers.numbers import is_blank, is_numeral, unit_after
from leafwise.readers.publishers import is_headed
from leafwise.readers.tables.table import Column, TextTable
from leafwise.values.currencies import SIGNS
from leafwise.values.integers import Mask
from leafwise.values.units import Unit, parse_unit

OWNER_WORDS = frozenset({"meter", "account", "customer", "site", "premise", "stratum", "class", "mpan", "nmi", "esiid"})
PLACE_WORDS = frozenset({"location", "zone", "node", "pnode", "bus", "hub"})
REMARK_WORDS = frozenset(
    {"note", "notes", "quality", "status", "flag", "flags", "estimated", "estimate", "comment", "qual"}
)
_IDENTIFIERS = OWNER_WORDS | {"uid", "ptid", "number", "no", "zip", "code", "channel", "index", "unnamed"}
_MEASURES = USAGE_WORDS | PRICE_WORDS | {"demand", "reading", "generation", "export", "received", "volume"}
_METER_READ = frozenset({"meter", "read", "current", "present", "previous", "prior", "start", "end"})
_UNITS = frozenset({"unit", "units", "uom"})
_ESTIMATED = re.compile(r"(?i)(?<!not )(?<!non-)\b(estimat\w*|est|interpolated|substituted?)\b")


def value_columns(table: TextTable, time_names: set[str], binding: BindingKeys) -> list[Column]:
    """The columns of numbers that are measurements, leaving out the time columns."""

    def holds_data(column: Column) -> bool:
        heading, stated = words(column.name), unit_in(column.heading)
        if column.name.casefold() == binding.column.casefold() and not is_headed(column.name, table.publisher.measure):
            return True
        if not stated and _describes_rows(column):
            return False
        if is_empty(column):
            is_measure = heading == {"value"} or heading & (_MEASURES - PRICE_WORDS - {"value"})
            return bool(stated or (is_measure and not heading & REMARK_WORDS))
        return column.mostly(is_numeral, among=_is_filled)

    values = [column for column in table.columns if column.name not in time_names and holds_data(column)]
    # A report may have a column for each market, and fill only one.
    prices = [column for column in values if "price" in words(column.name) and not words(column.name) & COMPONENT_WORDS]
    spare = [] if all(map(is_empty, prices)) or binding.column else list(filter(is_empty, prices))
    return [column for column in values if column not in spare]


def passed_over(table: TextTable, time_names: set[str], used: list[Column]) -> tuple[tuple[str, str], ...]:
    """Each column with numbers that is read neither as times nor for one of the `used` purposes, and the reason."""
    reasons = []
    for column in (column for column in table.columns if column not in used):
        if is_headed(column.name, table.publisher.ignored):
            reason = "the publisher's bookkeeping"
        elif column.name in time_names:
            continue
        else:
            reason = "headed like a name or a remark" if _describes_rows(column) else "mostly not numbers"
        if any(map(is_numeral, column.texts)):
            reasons.append((column.name, reason))
    return tuple(reasons)


def is_empty(column: Column) -> bool:
    return all(map(is_blank, column.texts))


def _is_filled(text: str) -> bool:
    return not is_blank(text)


def _describes_rows(column: Column) -> bool:
    heading = words(column.name)
    if (heading & COST_WORDS and "estimated" in heading) or ({"meter", "read"} <= heading <= _METER_READ):
        return False
    names_something = heading & (_IDENTIFIERS | REMARK_WORDS | PLACE_WORDS | _UNITS) and not heading & _MEASURES
    return bool(names_something or heading & {"version", "address", "id"})


def unit_columns(others: list[Column]) -> list[Column]:
    return [column for column in others if words(column.name) & _UNITS and column.mostly(exact_unit, _is_filled)]


def own_unit_columns(table: TextTable, values: list[Column], units: list[Column]) -> dict[Column, Column]:
    """Where there are several columns of units, the one that stands beside each column of readings."""
    ordered = [column for column in table.columns if column in values or column in units]
    if ordered[0] in units:
        ordered.reverse()
    return {left: right for left, right in pairwise(ordered) if left in values and right in units}


def measured_columns(values: list[Column]) -> list[Column]:
    """The columns that a unit given outside the heading is for: the readings, and not the weather beside them."""
    measured = [column for column in values if not words(column.name) & ASIDE_WORDS]
    measured = [column for column in measured if not is_empty(column)] or measured
    return [column for column in measured if words(column.name) & _MEASURES] or measured


def stated_unit(column: Column, table: TextTable) -> Unit | None:
    unit = unit_in(column.heading)
    if unit is None and (unit := unit_after(column.texts)) and unit.text == "%":
        # Among percentages, a bare 0.18 may well be 18%, so they do not speak for it.
        bare = (text for text in column.texts if is_numeral(text) and "%" not in text and text.strip("0.,"))
        unit = None if any(bare) else unit
    heading = words(column.name)
    published = "$/MWh" if heading == {"lbmp"} else table.publisher.unit_of(column.name)
    if published and (unit is None or is_headed(column.name, table.publisher.misnamed)):
        return parse_unit(published)
    if unit is None and heading & COST_WORDS:
        return next((parse_unit(sign) for sign in SIGNS if _is_mostly_signed(column, sign)), None)
    return unit


def _is_mostly_signed(column: Column, sign: str) -> bool:
    return column.mostly(lambda text: sign in text)


def unit_in_title(table: TextTable) -> Unit | None:
    lines = [line for line in table.title if words(line) & _UNITS or re.search(r"[(\[]|\bin\b", line)]
    units = set(map(unit_in, lines)) - {None}
    return units.pop() if len(units) == 1 else None


def estimated_rows(columns: list[Column], size: int) -> Mask:
    flagged = np.zeros(size, dtype=bool)
    for column in columns:
        heading = words(column.name)
        if heading & {"estimated", "estimate"}:
            flagged |= column.where(lambda text: text.lower() in ("y", "yes", "true", "1", "e", "*", "x"))
        if heading & (REMARK_WORDS | {"type", "read", "source"}):
            flagged |= column.where(lambda text: text == "E" or _ESTIMATED.search(text))
    return flagged
