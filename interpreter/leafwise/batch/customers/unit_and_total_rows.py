"""The rows of a user's table that are no customer's: units under the headings, and totals and notes at the foot."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, note, quoted, warning
from leafwise.readers.column_headings import exact_unit, folded
from leafwise.readers.numbers import is_blank, parse_numerals
from leafwise.readers.tables.table import Column, TextTable
from leafwise.values.integers import Array

_SUMMARY = re.compile(
    r"((grand|class|overall|annual|sub)[ -]?)?(totals?|sum|average|avg|mean|count|all customers)"
    r"( ?[:(=-] ?.*| (of|for|all) .*| [0-9,]+ \w+| customers| bills)?"
)
_NOTE = re.compile(
    r"(sources?|notes?|disclaimer|filters?( applied)?) ?:.*|page [0-9]+( of [0-9]+)?|(data )?as of .*|end of .*"
    r"|(report )?(generated|exported|printed|created|prepared|run)( (on|by|at|from|for) |:| [0-9]).*|confidential"
    r"|\(?[0-9,]+ (row|record|customer|account|bill)(s|\(s\))?\b.*|[*#†]+ ?[^\W\d]+( .*)?"
    r"|[-=_*`~]{2,}.*|(©|copyright ).*"
)
_CAPTION = re.compile(r"units?|id|text|name|no\.?|number|#|date|yes/no|y/n|[ymd]{2,4}([/.-][ymd]{2,4}){2}")
_MOST_FOOTER_ROWS = 30


def without_margins(table: TextTable, keys: Sequence[int]) -> tuple[TextTable, list[Diagnostic]]:
    """The table's own rows, and a finding for each that is left out.

    `keys` are the positions of the columns that every row must fill: the customer, or else a bill's dates.
    """
    if len(table) > 1 and (units := _units(table.cells(0), keys)):
        columns = tuple(
            replace(column, detail=unit or column.detail) for column, unit in zip(table.columns, units, strict=True)
        )
        table = replace(table, columns=columns).taken(np.arange(1, len(table)))
    findings = {row: _total_note(table, row) for row in _labelled_totals(table, keys)}
    last = len(table) - 1
    while last > 0 and len(table) - last <= _MOST_FOOTER_ROWS:
        if last not in findings and not (_is_note(table, last, keys) or _adds_up(table, last, keys)):
            break
        last -= 1
    for row in range(last + 1, len(table)):
        if row not in findings:
            is_total = _is_summary(table.columns[keys[0]][row]) or _adds_up(table, row, keys)
            findings[row] = _total_note(table, row) if is_total else _footer_warning(table, row)
    if findings:
        table = table.taken(np.delete(np.arange(len(table)), list(findings)))
    return table, [findings[row] for row in sorted(findings)]


def _units(cells: list[str], keys: Sequence[int]) -> list[str]:
    """The unit of each column, if this is a row of units; otherwise nothing."""
    texts = [cell.strip("()[] ") for cell in cells]
    units = [text if position not in keys and exact_unit(text) else "" for position, text in enumerate(texts)]
    are_captions = [is_blank(text) or bool(_CAPTION.fullmatch(folded(text))) for text in texts]
    is_plain = all(unit or is_caption for unit, is_caption in zip(units, are_captions, strict=True))
    return units if is_plain and (any(units) or not any(texts[key] for key in keys)) else []


def _labelled_totals(table: TextTable, keys: Sequence[int]) -> list[int]:
    """The rows that say that they are totals: in place of their keys, or beside keys that are blank."""
    is_keyless = np.all([table.columns[key].where(lambda text: not text or _is_summary(text)) for key in keys], axis=0)
    labelled = [
        row
        for row in np.flatnonzero(is_keyless).tolist()
        if any(_is_summary(cell) or folded(cell).endswith(" total") for cell in table.cells(row))
    ]
    return [row for row in labelled if len(keys) > 1 or not _may_be_customer(table, row, keys[0])]


def _may_be_customer(table: TextTable, row: int, key: int) -> bool:
    """A customer may be called Total, but has no figure that is the sum of the others'."""
    name = folded(table.columns[key][row])
    if not name or name.startswith(("sub", "grand")):
        return False
    others = np.delete(np.arange(len(table)), row)
    return not any(
        _is_sum(column, row, rows, table.separator) for column in table.columns for rows in (others, others[:row])
    )


def _is_summary(text: str) -> bool:
    return not text[-1:].isdigit() and bool(_SUMMARY.fullmatch(folded(text)))


def _is_note(table: TextTable, row: int, keys: Sequence[int]) -> bool:
    """Whether a row at the foot is words about the table, and no customer or bill with blank cells."""
    cells = table.cells(row)
    text, is_alone = next(filter(None, cells), ""), sum(map(bool, cells)) == 1
    if len(keys) > 1:
        has_dates = all(re.search("[0-9]", cells[key]) for key in keys)
        return not has_dates and (is_alone or bool(_NOTE.fullmatch(folded(text))))
    if not (name := cells[keys[0]]):
        return is_alone and " " in text
    names = [table.columns[keys[0]][above] for above in range(min(row, _MOST_FOOTER_ROWS))]
    if _NOTE.fullmatch(folded(name)) or _SUMMARY.fullmatch(folded(name)):
        return not (_NOTE.fullmatch(folded(names[0])) or _SUMMARY.fullmatch(folded(names[0])))
    is_set_apart = row > 1 and table.lines[row] - table.lines[row - 1] > table.lines[1] - table.lines[0]
    return is_alone and (_is_phrase(name, names, bool(is_set_apart)) or (len(cells) > 1 and _is_unlike(name, names)))


def _is_unlike(text: str, names: list[str]) -> bool:
    """Whether a row that lacks the cells of the others also lacks the form of their names."""
    if 2 * sum(" " in name for name in names) >= len(names):
        return False
    are_codes = len(names) > 1 and all(re.search("[0-9]", name) for name in names if " " not in name)
    return len(text.split()) > 2 or (are_codes and (" " in text or not re.search("[0-9]", text)))


def _is_phrase(text: str, names: list[str], is_set_apart: bool) -> bool:
    """Whether the text reads as a phrase, where most of the customers' names do not."""
    words = re.findall(r"[^\W\d_]{2,}", text) if " " in text else []
    are_codes = 2 * sum(" " not in name and bool(re.search("[0-9]", name)) for name in names) >= len(names)
    if len(words) > 1 and (are_codes or is_set_apart):
        return True
    return _is_sentence(text) and 2 * sum(map(_is_sentence, names)) <= len(names) - 1


def _is_sentence(text: str) -> bool:
    return ": " in text or (len(text.split()) > 2 and sum(word.islower() for word in text.split()) > 1)


def _adds_up(table: TextTable, row: int, keys: Sequence[int]) -> bool:
    """Whether a row has no keys, and figures that are the sums of those above them."""
    cells = table.cells(row)
    if row < 2 or any(cells[key] for key in keys):
        return False
    filled = (column for column in table.columns if column[row])
    return all(_is_sum(column, row, np.arange(row), table.separator) for column in filled)


def _is_sum(column: Column, row: int, rows: Array, separator: str) -> bool:
    """Whether the cell in `row` is the sum of those in two or more `rows`."""
    try:
        numerals = parse_numerals(column.texts, column.name, separator=separator)
    except LeafwiseError:
        return False
    numbers, counts = numerals.numbers.fractions(), np.bincount(column.codes[rows], minlength=len(column.texts))
    total = sum((number * count for number, count in zip(numbers, counts.tolist(), strict=True)), Fraction())
    return len(rows) > 1 and not numerals.flags[column.codes[row]] and bool(numbers[column.codes[row]] == total)


def _total_note(table: TextTable, row: int) -> Diagnostic:
    return note("skipped-data", f"{table.where(row)} is a total, and is left out", table.span(row))


def _footer_warning(table: TextTable, row: int) -> Diagnostic:
    message = f"{table.where(row)}, {quoted(next(filter(None, table.cells(row)), ''))}, is taken for a footer"
    return warning("skipped-data", f"{message} and left out", table.span(row), "if it is to be billed, move it up")
