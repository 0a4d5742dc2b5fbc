"""The numbers and dates in the cells of a user's table, however a spreadsheet spelt them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, quoted
from leafwise.readers.numbers import Numerals, parse_numerals
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import respelt_number
from leafwise.readers.times.stamps import ABSENT, EPOCH, parse_stamps
from leafwise.values.currencies import SIGNS
from leafwise.values.integers import Array
from leafwise.values.numbers import NUMBER, full_text

DATE_HINT = "write the dates as year-month-day, as in 2017-11-01"

_BARE = re.compile(rf"[-+]?{NUMBER}")
_FIGURE = re.compile(
    rf"([-+({SIGNS} \u2212]{{0,4}}[0-9.,][0-9.,'\u2019\s]{{0,30}}(?<!\s)[)-]?)(\s*[A-Za-z%¢{SIGNS}].*)?"
)
_NO_SIGNS = str.maketrans("", "", SIGNS)
_AMBIGUOUS = re.compile(r"[^0-9]*[1-9][0-9]{0,2}[.,][0-9]{3}\)?")


def is_bare_number(text: str) -> bool:
    """Whether it is a number with no unit."""
    return bool(_BARE.fullmatch(text))


def cells_of(column: Column, rows: Array | slice = slice(None)) -> list[str]:
    texts: list[str] = np.array(column.texts, dtype=object)[column.codes[rows]].tolist()
    return texts


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if re.fullmatch(rf"[-+]?{NUMBER}(/[0-9]+)?", text) else text


def plain_numbers(column: Column, table: TextTable) -> tuple[Column, dict[int, Diagnostic], tuple[Diagnostic, ...]]:
    """Without thousands separators or decimal commas. A cell that could mean two numbers fails its own row."""
    if table.separator in ("", ",") and all(map(is_bare_number, filter(None, column.texts))):
        return column, {}, ()
    parts = {text: match for text in column.texts if (match := _FIGURE.fullmatch(text))}
    parts = {text: match for text, match in parts.items() if not re.match(r"[eE][-+0-9]", match[2] or "")}
    where, ambiguous = f"column {quoted(column.name)} of {table.name}", set[str]()
    hint = "write it with a point for decimals and no thousands separator, in every row"
    try:
        read = _numerals(parts.values(), where, table.separator)
    except LeafwiseError:
        ambiguous = {text for text, match in parts.items() if _AMBIGUOUS.fullmatch(match[1])}
        ambiguous = {text for text in ambiguous if "," in text or table.separator not in ("", ",")}
        parts = {text: match for text, match in parts.items() if text not in ambiguous}
        read = _numerals(parts.values(), where, table.separator)
    plain = {}
    for (text, match), number, mark in zip(parts.items(), read.numbers.fractions(), read.flags, strict=True):
        if not mark:
            sign = next((character for character in match[1] if character in SIGNS), "")
            plain[text] = f"{sign}{full_text(number)}{match[2] or ''}"
    row_errors = {
        row: error(
            "ambiguous-decimal", f"in {where}, {quoted(column[row])} could mean two numbers", table.span(row), hint
        )
        for row in np.flatnonzero(column.where(ambiguous.__contains__)).tolist()
    }
    assumptions = tuple(replace(finding, hint=f"if that is wrong, {hint}") for finding in read.findings)
    return column.mapped(lambda text: plain.get(text, text)), row_errors, assumptions


def _numerals(figures: Iterable[re.Match[str]], where: str, separator: str) -> Numerals:
    texts = [figure[1].translate(_NO_SIGNS).strip() for figure in figures]
    return parse_numerals(texts, where, separator=separator)


def parse_days(texts: Sequence[str], table: TextTable, order: str = "", *, strict: bool = True) -> Array:
    """Each text's date in days since 1970, or ABSENT. Raises if the day could be the month, unless `order` says.

    Unless `strict`, a month stands for its first day, and a time of day is passed over.
    """
    try:
        stamps = parse_stamps([respelt_number(text) for text in texts], table.name, order)
    except LeafwiseError as problem:
        message = problem.diagnostics[0].message
        raise LeafwiseError(error("ambiguous-date", message, Span(table.files[0]), DATE_HINT)) from None
    is_no_day = stamps.monthly | (stamps.clocks > 0)
    return np.where(is_no_day & strict, ABSENT, stamps.days).astype(np.int32)


def date_of(days_since_1970: int) -> date:
    return date.fromordinal(EPOCH + int(days_since_1970))


def plain_dates(column: Column, table: TextTable) -> Column:
    """As year-month-day. A cell that is no plain date, or whose day may be its month, is left to fail as it is."""
    try:
        days = zip(column.texts, parse_days(column.texts, table).tolist(), strict=True)
    except LeafwiseError:
        return column
    return column.mapped({text: text if day == ABSENT else str(date_of(day)) for text, day in days}.__getitem__)
